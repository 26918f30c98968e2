package display

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/nlptr-go/nlptr/nlptr"
)

// shortTable is the number of rows that the tables of a run show at first.
const shortTable = 24

// Summary returns a table of how a run ended: the objective, and the variables
// and constraints by name with their limits and multipliers.
func Summary(run *nlptr.Result) *Table {
	if err := checkSolution(run); err != nil {
		return &Table{err: err}
	}
	variables, constraints := variablesOf(run), constraintsOf(run)
	n, m := len(variables.names), len(constraints.names)
	t := NewTable(headline(run), "kind", "name", "value", "lower", "upper", "multiplier", "state")
	t.preface, t.MaxRows, t.generated = outcome(run), shortTable, 1+n+m
	t.generate = func(row int) []any {
		switch {
		case row == 0:
			return []any{choose(run.Problem.Maximize, "maximize", "minimize"), run.Problem.ObjectiveName, run.Objective}
		case row <= n:
			return append([]any{"variable"}, variables.row(row-1)...)
		}
		return append([]any{"constraint"}, constraints.row(row-1-n)...)
	}
	t.shorten = func(limit int) ([]int, string) {
		forVariables := min(n, max((limit-1)/2, limit-1-m))
		rows := appendEnds([]int{0}, 1, 1+n, forVariables)
		notable := constraints.notable(limit - 1 - forVariables)
		for _, i := range notable {
			rows = append(rows, 1+n+i)
		}
		return rows, "the first and last variables" + choose(len(notable) < m, ", and the constraints "+notableRule, "")
	}
	return t
}

// Variables returns a table of a run's variables, with their bounds and the
// bounds' multipliers. Names, if given, select variables: "x" selects x, or all
// of x[1], x[2], ….
func Variables(run *nlptr.Result, names ...string) *Table {
	if err := checkSolution(run); err != nil {
		return &Table{err: err}
	}
	t, _ := variablesOf(run).table("Variables", names)
	return t
}

// Constraints returns a table of a run's constraints, with their limits and
// multipliers. Names select constraints as they do for [Variables]. When there
// are too many to show, it shows the violated ones first, and then those with
// the largest multipliers.
func Constraints(run *nlptr.Result, names ...string) *Table {
	if err := checkSolution(run); err != nil {
		return &Table{err: err}
	}
	t, selected := constraintsOf(run).table("Constraints", names)
	t.shorten = func(limit int) ([]int, string) { return selected.notable(limit), "those " + notableRule }
	return t
}

var errNoResult = errors.New("display: there is no run to show: the result is nil")

// checkSolution makes sure that a run's vectors can be indexed by its names.
func checkSolution(run *nlptr.Result) error {
	if run == nil {
		return errNoResult
	}
	if !variablesOf(run).consistent() || !constraintsOf(run).consistent() {
		return errors.New("display: the result's vectors do not have its problem's size")
	}
	return nil
}

func headline(run *nlptr.Result) string {
	status := strings.ReplaceAll(string(run.Status), "_", " ")
	if run.Problem.Name == "" {
		return "Status: " + status
	}
	return run.Problem.Name + ": " + status
}

var secondOrderVerdicts = map[nlptr.SecondOrder]string{
	nlptr.StrictMinimizer: " The point is a strict local minimizer.",
	nlptr.Degenerate:      " Curvature cannot tell whether the point is the only minimizer nearby.",
	nlptr.NotMinimizer:    " But the point is not a minimizer: a feasible direction curves the wrong way.",
}

// outcome leaves out the time taken, so that a notebook shows the same
// text each time it runs.
func outcome(run *nlptr.Result) []string {
	verdict := secondOrderVerdicts[run.SecondOrder]
	if run.Problem.Maximize {
		verdict = strings.ReplaceAll(verdict, "minimizer", "maximizer")
	}
	return []string{run.Message + verdict, fmt.Sprintf("Method %s%s: %s, %s. Violation %s, stationarity %s.",
		run.Method, choose(run.Settings.AsPublished, " as published", ""),
		counted(run.Iterations, "iteration"), counted(run.Evaluations, "evaluation"),
		formatNumber(run.Violation, 2), formatNumber(run.Stationarity, 2))}
}

func counted(n int, noun string) string {
	return fmt.Sprintf("%d %s%s", n, noun, choose(n == 1, "", "s"))
}

// limited is a run's variables or its constraints: named values between limits.
type limited struct {
	// equal is the state of one whose limits coincide.
	equal                             string
	names                             []string
	values, lower, upper, multipliers []float64
	tolerance                         float64
}

func variablesOf(run *nlptr.Result) limited {
	d := &run.Problem
	return limited{"fixed", d.VariableNames, run.X, d.Lower, d.Upper, run.BoundMultipliers, toleranceOf(run)}
}

func constraintsOf(run *nlptr.Result) limited {
	d := &run.Problem
	return limited{"equality", d.ConstraintNames, run.Constraints, d.ConstraintLower, d.ConstraintUpper, run.Multipliers, toleranceOf(run)}
}

func toleranceOf(run *nlptr.Result) float64 { return cmp.Or(run.Settings.Tolerance, 1e-6) }

func (l limited) consistent() bool {
	n := len(l.names)
	return len(l.values) == n && len(l.lower) == n && len(l.upper) == n && len(l.multipliers) == n
}

// violation returns by how much value i misses its limits, if by more than the
// tolerance. An undefined value misses them infinitely.
func (l limited) violation(i int) float64 {
	if math.IsNaN(l.values[i]) {
		return math.Inf(1)
	}
	if excess := max(l.lower[i]-l.values[i], l.values[i]-l.upper[i]); excess > l.tolerance {
		return excess
	}
	return 0
}

func (l limited) state(i int) string {
	near := func(limit float64) bool {
		return !math.IsInf(limit, 0) && math.Abs(l.values[i]-limit) <= l.tolerance*max(1, math.Abs(limit))
	}
	switch {
	case math.IsNaN(l.values[i]):
		return "undefined"
	case l.violation(i) > 0:
		return "violated by " + formatNumber(l.violation(i), roughDigits)
	case l.lower[i] == l.upper[i]:
		return l.equal
	case near(l.lower[i]):
		return "at lower"
	case near(l.upper[i]):
		return "at upper"
	}
	return ""
}

// row leaves empty a limit that is infinite, and the multiplier where there is
// no limit for it to price.
func (l limited) row(i int) []any {
	row := []any{l.names[i], l.values[i], nil, nil, nil, l.state(i)}
	if !math.IsInf(l.lower[i], -1) {
		row[2], row[4] = l.lower[i], l.multipliers[i]
	}
	if !math.IsInf(l.upper[i], 1) {
		row[3], row[4] = l.upper[i], l.multipliers[i]
	}
	return row
}

const notableRule = "that are most violated or have the largest multipliers"

// notable returns, in the model's order, at most limit indices by notableRule.
func (l limited) notable(limit int) []int {
	return largest(len(l.names), limit, func(i, k int) int {
		return cmp.Or(cmp.Compare(l.violation(i), l.violation(k)), cmp.Compare(math.Abs(l.multipliers[i]), math.Abs(l.multipliers[k])))
	})
}

// largest returns, in rising order, the limit indices below n that compare
// highest. Of equals it takes the first.
func largest(n, limit int, compare func(i, k int) int) []int {
	var best []int // from the highest down
	for i := range n {
		at := len(best)
		for at > 0 && compare(i, best[at-1]) > 0 {
			at--
		}
		if at < limit {
			best = slices.Insert(best[:min(len(best), limit-1)], at, i)
		}
	}
	slices.Sort(best)
	return best
}

// subset returns the members at these indices, skipping any out of range.
func (l limited) subset(indices []int) limited {
	s := limited{equal: l.equal, tolerance: l.tolerance}
	for _, i := range indices {
		if i >= 0 && i < len(l.names) {
			s.names, s.values = append(s.names, l.names[i]), append(s.values, l.values[i])
			s.lower, s.upper = append(s.lower, l.lower[i]), append(s.upper, l.upper[i])
			s.multipliers = append(s.multipliers, l.multipliers[i])
		}
	}
	return s
}

// table lists the members with these names, or all, and returns them too.
func (l limited) table(title string, names []string) (*Table, limited) {
	var indices []int
	for _, name := range names {
		before := len(indices)
		for i, member := range l.names {
			if rest, found := strings.CutPrefix(member, name); found && (rest == "" || rest[0] == '[') {
				indices = append(indices, i)
			}
		}
		if len(indices) == before {
			return &Table{err: fmt.Errorf("display: none of the %s is named %q; they are %s",
				strings.ToLower(title), name, listOf(l.names))}, l
		}
	}
	if len(names) > 0 {
		l = l.subset(indices)
	}
	t := NewTable(title, "name", "value", "lower", "upper", "multiplier", "state")
	t.MaxRows, t.generated, t.generate = shortTable, len(l.names), l.row
	return t, l
}
