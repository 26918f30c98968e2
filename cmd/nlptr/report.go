package main

import (
	"errors"
	"fmt"
	"path/filepath"
	"strings"

	"github.com/nlptr-go/nlptr/nlptr"
)

func (c command) report(args []string) error {
	var out outputs
	flags := newFlags("report")
	flags.StringVar(&out.report, "report", "", "write the page in this `file`, not in RUN.html")
	files, err := c.parse(flags, args)
	if err != nil {
		return err
	}
	if len(files) > 1 {
		return errors.New("report takes one saved run; --report names the page to write")
	}
	if out.report == "" {
		out.report = strings.TrimSuffix(files[0], filepath.Ext(files[0])) + ".html"
	}
	result, err := nlptr.LoadResult(files[0])
	if err != nil {
		return err
	}
	if err := out.check(files); err != nil {
		return err
	}
	if err := out.write(result, nil); err != nil {
		return err
	}
	_, err = fmt.Fprintln(c.stdout, "wrote", out.report)
	return err
}
