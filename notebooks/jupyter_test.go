package notebooks

import (
	"bufio"
	"crypto/rand"
	"encoding/binary"
	"encoding/json"
	"fmt"
	"io"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"syscall"
	"testing"
	"time"
)

// client drives a real GoNB kernel. It speaks just enough of Jupyter's messages,
// and of ZeroMQ beneath them, that the tests need neither installed.
type client struct {
	t            testing.TB
	shell, iopub socket
}

// cellTimeLimit allows for a cold build cache.
const cellTimeLimit = 5 * time.Minute

// startKernel runs gonb with this clone in its workspace, or skips the test.
func startKernel(t testing.TB) *client {
	for _, tool := range []string{"gonb", "goimports"} {
		if _, err := exec.LookPath(tool); err != nil {
			t.Skipf("%s is not on PATH", tool)
		}
	}
	root, _ := filepath.Abs("..")
	// A socket's path must be short, and a test's own folder has the test's name in it.
	folder, err := os.MkdirTemp("", "kernel")
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { os.RemoveAll(folder) })
	sockets, connection := filepath.Join(folder, "socket"), filepath.Join(folder, "kernel-1.json")
	settings, _ := json.Marshal(map[string]any{"transport": "ipc", "ip": sockets, "key": "",
		"shell_port": 1, "iopub_port": 2, "stdin_port": 3, "control_port": 4, "hb_port": 5})
	if err := os.WriteFile(connection, settings, 0o600); err != nil {
		t.Fatal(err)
	}

	gonb := exec.Command("gonb", "--kernel", connection, "-go_work="+root)
	// As under the set-up script, the kernel is offline and links without symbols.
	gonb.Dir = folder
	gonb.Env = append(os.Environ(), "GOPROXY=off", "GOSUMDB=off", "GOWORK=", "GOFLAGS=-ldflags=-s", "TMPDIR="+folder)
	if err := gonb.Start(); err != nil {
		t.Fatal(err)
	}
	c := &client{t: t}
	t.Cleanup(func() {
		force := time.AfterFunc(10*time.Second, func() { _ = gonb.Process.Kill() })
		defer force.Stop()
		_ = gonb.Process.Signal(syscall.SIGTERM) // unlike a kill, this lets it stop its gopls
		_ = gonb.Wait()
	})
	c.iopub = dial(t, sockets+"-2", "SUB")
	c.iopub.send(0, "\x01") // subscribe to everything
	c.shell = dial(t, sockets+"-1", "DEALER")
	return c
}

// output is an entry below a cell.
type output struct {
	Name, Text, Evalue string
	Data               map[string]string
	Transient          struct {
		ID string `json:"display_id"`
	}
	// updates counts how often it was replaced.
	updates int
}

// execute runs a cell and returns its displays. An error fails the test.
func (c *client) execute(code string) (displays []output) {
	c.t.Helper()
	id := rand.Text()
	header, _ := json.Marshal(map[string]string{"msg_id": id, "msg_type": "execute_request", "version": "5.3"})
	content, _ := json.Marshal(map[string]any{"code": code, "silent": false, "store_history": true, "allow_stdin": false})
	c.shell.send(0, "<IDS|MSG>", "", string(header), "{}", "{}", string(content))
	for {
		kind, parent, content := c.iopub.receiveMessage()
		var o output
		var status struct {
			State string `json:"execution_state"`
		}
		_, _ = json.Unmarshal(content, &o), json.Unmarshal(content, &status) // each kind has only some fields
		switch {
		case parent != id:
		case kind == "error" || o.Name == "stderr":
			c.t.Errorf("%s%s in the cell\n%s", o.Evalue, o.Text, code)
		case kind == "display_data":
			displays = append(displays, o)
		case kind == "update_display_data":
			for k, old := range displays {
				if old.Transient == o.Transient {
					displays[k], displays[k].updates = o, old.updates+1
				}
			}
		case status.State == "idle":
			return displays
		}
	}
}

// socket is one end of a ZeroMQ connection, in the framing of ZMTP 3.0.
type socket struct {
	t      testing.TB
	conn   net.Conn
	reader *bufio.Reader
}

const (
	moreFlag = 1 << iota
	longFlag
	commandFlag
)

func dial(t testing.TB, path, kind string) socket {
	conn, err := net.Dial("unix", path)
	for began := time.Now(); err != nil && time.Since(began) < time.Minute; time.Sleep(50 * time.Millisecond) {
		conn, err = net.Dial("unix", path)
	}
	s := socket{t, conn, bufio.NewReader(conn)}
	s.check(err)
	t.Cleanup(func() { conn.Close() })
	greeting := make([]byte, 64)
	copy(greeting, "\xff\x00\x00\x00\x00\x00\x00\x00\x00\x7f\x03\x00NULL")
	_, err = conn.Write(greeting)
	s.check(err)
	s.read(len(greeting))
	s.send(commandFlag, fmt.Sprintf("\x05READY\x0bSocket-Type\x00\x00\x00%c%s", len(kind), kind))
	s.receive()
	return s
}

func (s socket) check(err error) {
	if err != nil {
		s.t.Fatalf("talking to the kernel: %v", err)
	}
}

func (s socket) send(flags byte, frames ...string) {
	var message []byte
	for k, frame := range frames {
		head := flags | longFlag
		if k < len(frames)-1 {
			head |= moreFlag
		}
		message = append(binary.BigEndian.AppendUint64(append(message, head), uint64(len(frame))), frame...)
	}
	_, err := s.conn.Write(message)
	s.check(err)
}

func (s socket) read(size int) []byte {
	s.check(s.conn.SetReadDeadline(time.Now().Add(cellTimeLimit)))
	content := make([]byte, size)
	_, err := io.ReadFull(s.reader, content)
	s.check(err)
	return content
}

func (s socket) receive() (frames [][]byte) {
	for flags := byte(moreFlag); flags&moreFlag != 0; {
		if flags = s.read(1)[0]; flags&longFlag != 0 {
			frames = append(frames, s.read(int(binary.BigEndian.Uint64(s.read(8)))))
		} else {
			frames = append(frames, s.read(int(s.read(1)[0])))
		}
	}
	return frames
}

// receiveMessage reads a Jupyter message, whose last four frames are its header,
// that of the request that caused it, its metadata and its content.
func (s socket) receiveMessage() (kind, parentID string, content []byte) {
	frames := s.receive()
	frames = frames[len(frames)-4:]
	var header, parent struct {
		ID   string `json:"msg_id"`
		Kind string `json:"msg_type"`
	}
	s.check(json.Unmarshal(frames[0], &header))
	s.check(json.Unmarshal(frames[1], &parent))
	return header.Kind, parent.ID, frames[3]
}
