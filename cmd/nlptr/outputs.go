package main

import (
	"errors"
	"flag"
	"fmt"
	"os"
	"path/filepath"

	"github.com/nlptr-go/nlptr/display"
	"github.com/nlptr-go/nlptr/nlptr"
)

// outputs names the files to write. An empty name asks for none.
type outputs struct {
	run, report string
}

func (out *outputs) addFlags(flags *flag.FlagSet) {
	flags.StringVar(&out.run, "save", "", "save the run as JSON in this `file`")
	flags.StringVar(&out.report, "report", "", "write the run and its figures as one HTML page in this `file`")
}

// check finds, before a long solve, an output that has nowhere to go or would replace an input.
func (out *outputs) check(inputs []string) error {
	if out.run != "" && filepath.Clean(out.run) == filepath.Clean(out.report) {
		return fmt.Errorf("--save and --report both name %s", out.run)
	}
	return errors.Join(checkOutput(out.run, inputs), checkOutput(out.report, inputs))
}

func checkOutput(path string, inputs []string) error {
	if path == "" {
		return nil
	}
	if folder, err := os.Stat(filepath.Dir(path)); err != nil || !folder.IsDir() {
		return fmt.Errorf("cannot write %s: there is no folder %s", path, filepath.Dir(path))
	}
	existing, err := os.Stat(path)
	if err == nil && existing.IsDir() {
		return fmt.Errorf("cannot write %s: it is a folder", path)
	}
	for _, input := range inputs {
		if source, err := os.Stat(input); err == nil && os.SameFile(existing, source) {
			return fmt.Errorf("cannot write %s: it is an input", path)
		}
	}
	return nil
}

// write tries each file, so that one that fails does not lose the other.
func (out *outputs) write(result *nlptr.Result, problem *nlptr.Problem) error {
	var runErr, reportErr error
	if out.run != "" {
		runErr = result.Save(out.run)
	}
	if out.report != "" {
		reportErr = display.Report(result, problem).Save(out.report)
	}
	return errors.Join(runErr, reportErr)
}
