package main

import (
	"bytes"
	"errors"
	"flag"
	"fmt"
	"io"
	"os"
	"regexp"
	"strings"

	"github.com/nlptr-go/nlptr/internal/atomicfile"
	"github.com/nlptr-go/nlptr/internal/release"
	"github.com/nlptr-go/nlptr/nlptr"
)

// optionsVariable is where AMPL and Pyomo put a solver's options.
const optionsVariable = "nlptr_options"

// serveAMPL solves STUB.nl and writes STUB.sol. Whatever the outcome of the
// solve, it is no error: AMPL and Pyomo read the .sol file only after exit status 0.
func (c command) serveAMPL(args []string) error {
	stub, options := splitAMPLArguments(args)
	if stub == "" {
		return errors.New("-AMPL needs the name of a .nl file: nlptr STUB -AMPL")
	}
	settings, log := nlptr.Settings{Record: nlptr.RecordScalars}, false
	keys := amplKeys(&settings, &log)
	if err := setKeys(keys, os.Getenv(optionsVariable)); err != nil {
		return fmt.Errorf("in %s: %w", optionsVariable, err)
	}
	if err := setKeys(keys, options); err != nil {
		return err
	}
	if log {
		settings.Log = c.stdout
	}
	ctx, stop := c.interruptible()
	defer stop()
	problem, err := nlptr.Load(stub + ".nl")
	if err != nil {
		return err
	}
	result, err := nlptr.Solve(ctx, problem, &settings)
	if result == nil {
		return err
	}
	var sol bytes.Buffer
	if err := problem.WriteSol(&sol, result); err != nil {
		return err
	}
	if err := atomicfile.Write(stub+".sol", sol.Bytes()); err != nil {
		return err
	}
	_, err = fmt.Fprintf(c.stdout, "nlptr %s: %s, objective %.10g, %d iterations\n", release.Version, result.Status, result.Objective, result.Iterations)
	return err
}

func splitAMPLArguments(args []string) (stub, options string) {
	for _, arg := range args {
		switch {
		case arg == "-AMPL", arg == "-s", arg == "-e": // write a .sol file, echo no options: both hold anyway
		case stub == "":
			stub = strings.TrimSuffix(arg, ".nl")
		default:
			options += " " + arg
		}
	}
	return stub, options
}

// amplKeys returns the keys of -AMPL: the flags of solve that set Settings.
func amplKeys(settings *nlptr.Settings, log *bool) *flag.FlagSet {
	keys := newFlags("-AMPL")
	addSettingFlags(keys, settings, log)
	return keys
}

// setKeys applies options written as key=value or key value, with optional quotes.
func setKeys(keys *flag.FlagSet, options string) error {
	words := regexp.MustCompile(`"[^"]*"|'[^']*'|[^\s=]+`).FindAllString(options, -1)
	for ; len(words) > 0; words = words[2:] {
		key := words[0]
		name := strings.ReplaceAll(strings.ToLower(key), "_", "-")
		switch {
		case name == "wantsol" && len(words) > 1: // every AMPL solver takes it, and with -AMPL it changes nothing
		case keys.Lookup(name) == nil:
			var known strings.Builder
			listKeys(&known)
			return fmt.Errorf("%q is not an option; these are:\n%s", key, strings.TrimRight(known.String(), "\n"))
		case len(words) == 1:
			return fmt.Errorf("the option %s needs a value, as in %[1]s=1", key)
		default:
			if err := keys.Set(name, strings.Trim(words[1], `"'`)); err != nil {
				return fmt.Errorf("invalid value %s for the option %s: %w", words[1], key, err)
			}
		}
	}
	return nil
}

func listKeys(out io.Writer) {
	listFlags(out, amplKeys(new(nlptr.Settings), new(bool)), func(name, value string) string {
		if value == "" {
			value = "1"
		}
		return strings.ReplaceAll(name, "-", "_") + "=" + value
	})
}
