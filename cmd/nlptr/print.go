package main

import (
	"encoding/json"
	"fmt"
	"io"
	"math"
	"strconv"
	"strings"
	"text/tabwriter"
	"unicode"

	"github.com/nlptr-go/nlptr/nlptr"
)

// number is null in JSON unless it is finite.
type number float64

var _ json.Marshaler = number(0)

func (v number) MarshalJSON() ([]byte, error) {
	if math.IsNaN(float64(v)) || math.IsInf(float64(v), 0) {
		return []byte("null"), nil
	}
	return strconv.AppendFloat(nil, float64(v), 'g', -1, 64), nil
}

func numbers(values []float64) []number {
	out := make([]number, len(values))
	for i, v := range values {
		out[i] = number(v)
	}
	return out
}

func printJSON(out io.Writer, value any) error { return json.NewEncoder(out).Encode(value) }

func printResultJSON(out io.Writer, r *nlptr.Result) error {
	return printJSON(out, struct {
		Status           nlptr.Status      `json:"status"`
		Message          string            `json:"message"`
		Method           nlptr.Method      `json:"method"`
		Objective        number            `json:"objective"`
		Violation        number            `json:"violation"`
		Stationarity     number            `json:"stationarity"`
		SecondOrder      nlptr.SecondOrder `json:"second_order"`
		Iterations       int               `json:"iterations"`
		Evaluations      int               `json:"evaluations"`
		Seconds          number            `json:"seconds"`
		Conflict         []string          `json:"conflict,omitempty"`
		X                []number          `json:"x"`
		Multipliers      []number          `json:"multipliers"`
		BoundMultipliers []number          `json:"bound_multipliers"`
		VariableNames    []string          `json:"variable_names"`
		ConstraintNames  []string          `json:"constraint_names"`
	}{
		r.Status, r.Message, r.Method, number(r.Objective), number(r.Violation), number(r.Stationarity), r.SecondOrder,
		r.Iterations, r.Evaluations, number(r.Seconds), conflictNames(r),
		numbers(r.X), numbers(r.Multipliers), numbers(r.BoundMultipliers),
		r.Problem.VariableNames, r.Problem.ConstraintNames,
	})
}

func conflictNames(r *nlptr.Result) (names []string) {
	for _, i := range r.Conflict.Constraints {
		names = append(names, r.Problem.ConstraintNames[i])
	}
	for _, j := range r.Conflict.Bounds {
		names = append(names, r.Problem.VariableNames[j])
	}
	return names
}

func printSummary(out io.Writer, r *nlptr.Result) error {
	table := tabwriter.NewWriter(out, 0, 0, 2, ' ', 0)
	fmt.Fprintf(table, "status\t%s: %s\n", r.Status, printable(r.Message))
	fmt.Fprintf(table, "objective\t%.7g\nviolation\t%.3g\nstationarity\t%.3g\n", r.Objective, r.Violation, r.Stationarity)
	if r.Status == nlptr.Optimal {
		fmt.Fprintf(table, "second order\t%s\n", strings.ReplaceAll(string(r.SecondOrder), "_", " "))
	}
	method := string(r.Method)
	if r.Choice != "" {
		method += " (" + r.Choice + ")"
	}
	fmt.Fprintf(table, "method\t%s\n", method)
	fmt.Fprintf(table, "work\t%d iterations, %d evaluations, %.3g s\n", r.Iterations, r.Evaluations, r.Seconds)
	p := &r.Problem
	printRows(table, "variable", p.VariableNames, r.X, p.Lower, p.Upper, r.BoundMultipliers)
	printRows(table, "constraint", p.ConstraintNames, r.Constraints, p.ConstraintLower, p.ConstraintUpper, r.Multipliers)
	return table.Flush()
}

func printRows(out io.Writer, kind string, names []string, values, lower, upper, multipliers []float64) {
	const mostRows = 20
	count := min(len(values), len(multipliers))
	if count == 0 {
		return
	}
	fmt.Fprintf(out, "\n%s\tvalue\tlower\tupper\tmultiplier\n", kind)
	for i := range min(count, mostRows) {
		fmt.Fprintf(out, "%s\t%.7g\t%.6g\t%.6g\t%.6g\n", printable(names[i]), values[i], lower[i], upper[i], multipliers[i])
	}
	if count > mostRows {
		fmt.Fprintf(out, "... and %d more (--json prints all)\n", count-mostRows)
	}
}

// printable keeps a model's text from moving the cursor or breaking a table.
func printable(text string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsControl(r) {
			return ' '
		}
		return r
	}, text)
}
