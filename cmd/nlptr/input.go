package main

import (
	"flag"
	"fmt"
	"strings"

	"github.com/nlptr-go/nlptr/nlptr"
)

// input is what the flags add to a problem's file.
type input struct {
	start []float64
}

func (in *input) addFlags(flags *flag.FlagSet) {
	flags.Func("start", "start from `v,v,...`: a value for each variable, in the file's order", in.setStart)
}

func (in *input) setStart(list string) error {
	in.start = nil
	for field := range strings.SplitSeq(list, ",") {
		value, err := parseNumber(field)
		if err != nil {
			return err
		}
		in.start = append(in.start, value)
	}
	return nil
}

// load reads a model, the first of files, with its data files.
func (in *input) load(files []string) (*nlptr.Problem, error) {
	problem, err := nlptr.Load(files[0])
	if err != nil {
		return nil, err
	}
	if in.start != nil {
		if len(in.start) != len(problem.Start) {
			return nil, fmt.Errorf("--start has %d values, but %s has %d variables", len(in.start), files[0], len(problem.Start))
		}
		problem.Start = in.start
	}
	return problem, nil
}
