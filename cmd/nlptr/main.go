// Command nlptr solves smooth nonlinear optimization problems stated in AMPL
// source (.mod) or in .nl files, and serves as a solver for AMPL and Pyomo.
// Run it with no arguments for its usage.
package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"io"
	"os"
	"os/signal"
	"runtime"
	"slices"
	"strings"
	"syscall"

	"github.com/nlptr-go/nlptr/internal/release"
)

// The exit statuses.
const (
	exitOK         = 0
	exitNotOptimal = 1
	exitBadInput   = 2
)

const usage = `Usage:
  nlptr solve FILE [DATA.dat ...] [flags]   solve a .mod or .nl file
  nlptr info FILE [DATA.dat ...] [flags]    show its size, and its values at the start
  nlptr report RUN.json [--report FILE]     draw a saved run as an HTML page
  nlptr STUB -AMPL [key=value ...]          act as a solver for AMPL or Pyomo
  nlptr -v                                  show the version

"nlptr solve --help" lists the flags, and "nlptr -=" the keys for -AMPL.
The exit status is 0 for an optimum, 1 for any other outcome of a solve, and 2 for bad input.
`

// command is one invocation, with what it takes from its surroundings.
type command struct {
	ctx            context.Context
	stdout, stderr io.Writer
}

func main() {
	os.Exit(command{context.Background(), os.Stdout, os.Stderr}.run(os.Args[1:]))
}

// run returns the exit status.
func (c command) run(args []string) int {
	if len(args) == 0 {
		fmt.Fprint(c.stderr, usage)
		return exitBadInput
	}
	status, err := c.dispatch(args)
	switch {
	case errors.Is(err, flag.ErrHelp):
		return exitOK
	case err != nil:
		fmt.Fprintln(c.stderr, "nlptr:", strings.TrimPrefix(err.Error(), "nlptr: "))
	}
	return status
}

func (c command) dispatch(args []string) (status int, err error) {
	if slices.Contains(args, "-AMPL") {
		return statusOf(c.serveAMPL(args))
	}
	switch args[0] {
	case "solve":
		return c.solve(args[1:])
	case "info":
		return statusOf(c.info(args[1:]))
	case "report":
		return statusOf(c.report(args[1:]))
	case "-v", "--version", "version":
		_, err = fmt.Fprintf(c.stdout, "nlptr %s (%s/%s)\n", release.Version, runtime.GOOS, runtime.GOARCH)
	case "-=":
		listKeys(c.stdout)
	case "-h", "-?", "-help", "--help", "help":
		_, err = fmt.Fprint(c.stdout, usage)
	default:
		err = fmt.Errorf("%q is not a command\n\n%s", args[0], strings.TrimSpace(usage))
	}
	return statusOf(err)
}

func statusOf(err error) (int, error) {
	if err != nil {
		return exitBadInput, err
	}
	return exitOK, nil
}

// interruptible returns a context that the first Ctrl-C cancels, so that a solve
// gives its partial result. A second Ctrl-C ends the process.
func (c command) interruptible() (ctx context.Context, stop func()) {
	ctx, stop = signal.NotifyContext(c.ctx, os.Interrupt, syscall.SIGTERM)
	context.AfterFunc(ctx, stop)
	return ctx, stop
}
