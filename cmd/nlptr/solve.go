package main

import (
	"errors"

	"github.com/nlptr-go/nlptr/nlptr"
)

func (c command) solve(args []string) (status int, err error) {
	var (
		in          input
		out         outputs
		settings    = nlptr.Settings{Record: nlptr.RecordScalars}
		asJSON, log bool
	)
	flags := newFlags("solve")
	in.addFlags(flags)
	out.addFlags(flags)
	addSettingFlags(flags, &settings, &log)
	flags.BoolVar(&asJSON, "json", false, "print one JSON object; the log then goes to standard error")
	files, err := c.parse(flags, args)
	if err != nil {
		return exitBadInput, err
	}
	if err := out.check(files); err != nil {
		return exitBadInput, err
	}
	if out != (outputs{}) {
		settings.Record = nlptr.RecordSampled
	}
	ctx, stop := c.interruptible()
	defer stop()
	problem, err := in.load(files)
	if err != nil {
		return exitBadInput, err
	}
	show, logTo := printSummary, c.stdout
	if asJSON {
		show, logTo = printResultJSON, c.stderr
	}
	if log {
		settings.Log = logTo
	}

	result, solveErr := nlptr.Solve(ctx, problem, &settings)
	if result == nil {
		return exitBadInput, solveErr
	}
	if err := errors.Join(out.write(result, problem), show(c.stdout, result)); err != nil {
		return exitBadInput, errors.Join(solveErr, err)
	}
	if result.Status != nlptr.Optimal {
		return exitNotOptimal, solveErr
	}
	return exitOK, solveErr
}
