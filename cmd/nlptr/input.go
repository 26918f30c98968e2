package main

import (
	"errors"
	"flag"
	"fmt"
	"strconv"
	"strings"

	"github.com/nlptr-go/nlptr/nlptr"
)

// input is what the flags add to a problem's file.
type input struct {
	start      []float64
	parameters nlptr.Values
}

func (in *input) addFlags(flags *flag.FlagSet) {
	flags.Func("start", "start from `v,v,...`: a value for each variable, in the file's order", in.setStart)
	flags.Func("param", "set a scalar parameter, as `NAME=VALUE`; may be repeated", in.setParameter)
}

// setParameter takes a value that is quoted, or is not a number, as a string.
func (in *input) setParameter(assignment string) error {
	name, value, _ := strings.Cut(assignment, "=")
	name, value = strings.TrimSpace(name), strings.TrimSpace(value)
	if name == "" || value == "" {
		return errors.New("expected NAME=VALUE")
	}
	if in.parameters == nil {
		in.parameters = nlptr.Values{}
	}
	in.parameters[name] = strings.Trim(value, `"'`)
	if number, err := strconv.ParseFloat(plainMinus(value), 64); err == nil {
		in.parameters[name] = number
	}
	return nil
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
	data := []nlptr.Data{in.parameters}
	for _, path := range files[1:] {
		data = append(data, nlptr.DataFile(path))
	}
	problem, err := nlptr.Load(files[0], data...)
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
