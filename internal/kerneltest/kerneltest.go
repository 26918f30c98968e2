// Package kerneltest stands in for the GoNB kernel in tests: like the kernel, it
// reads a named pipe with a single gob decoder.
package kerneltest

import (
	"encoding/gob"
	"errors"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"slices"
	"sync"
	"testing"
)

// MIMEType and Message have the shape of GoNB's own types.
type (
	MIMEType string
	Message  struct {
		Data      map[MIMEType]any
		Metadata  map[string]any
		DisplayID string
	}
)

// Text returns the message's text of one MIME type, or "".
func (m Message) Text(mime MIMEType) string {
	text, _ := m.Data[mime].(string)
	return text
}

// Kernel collects what a program displays.
type Kernel struct {
	// Pipe is the value for GONB_PIPE.
	Pipe string

	mutex    sync.Mutex
	messages []Message
}

// Start runs a kernel until the test ends, and fails the test if it receives
// something that it cannot decode.
func Start(t testing.TB) *Kernel {
	t.Helper()
	if runtime.GOOS == "windows" {
		t.Skip("GoNB needs named pipes")
	}
	gob.Register(map[string]int{})
	k := &Kernel{Pipe: filepath.Join(t.TempDir(), "pipe")}
	if out, err := exec.Command("mkfifo", k.Pipe).CombinedOutput(); err != nil {
		t.Fatalf("mkfifo: %v: %s", err, out)
	}
	// Holding the writing end too keeps the pipe open from one program to the next.
	pipe, err := os.OpenFile(k.Pipe, os.O_RDWR, 0)
	if err != nil {
		t.Fatal(err)
	}
	failed := make(chan error, 1)
	go func() {
		failed <- k.read(pipe)
		_, _ = io.Copy(io.Discard, pipe) // a writer must not hang after a fault
	}()
	t.Cleanup(func() {
		select {
		case err := <-failed:
			t.Errorf("the kernel could not decode a message: %v", err)
		default:
		}
		pipe.Close()
	})
	return k
}

// Attach starts a kernel that receives what this process displays.
func Attach(t testing.TB) *Kernel {
	t.Helper()
	k := Start(t)
	t.Setenv("GONB_PIPE", k.Pipe)
	return k
}

func (k *Kernel) read(pipe io.Reader) error {
	decoder := gob.NewDecoder(pipe)
	for {
		var message Message
		if err := decoder.Decode(&message); err != nil {
			return err
		}
		if len(message.Data) == 0 {
			return errors.New("it is empty")
		}
		k.mutex.Lock()
		k.messages = append(k.messages, message)
		k.mutex.Unlock()
	}
}

// Messages returns every message so far.
func (k *Kernel) Messages() []Message {
	k.mutex.Lock()
	defer k.mutex.Unlock()
	return slices.Clone(k.messages)
}

// Outputs returns what a notebook would hold: each update replaces the message
// that it updates.
func (k *Kernel) Outputs() (outputs []Message) {
	for _, message := range k.Messages() {
		i := slices.IndexFunc(outputs, func(earlier Message) bool { return earlier.DisplayID == message.DisplayID })
		if message.DisplayID != "" && i >= 0 {
			outputs[i] = message
		} else {
			outputs = append(outputs, message)
		}
	}
	return outputs
}
