package problems

import (
	"math"
	"slices"
)

// Case is a test problem.
type Case struct {
	// Name is the problem's usual short name, such as "hs77".
	Name string
	// Source says where the problem was published.
	Source string
	// Model states the problem in AMPL, with its standard start.
	Model string
	// Minima holds the objective at each known local minimizer, lowest first.
	Minima []float64
}

// IsMinimum reports whether objective is one of the known minima, to five digits.
func (c Case) IsMinimum(objective float64) bool {
	const digits = 1e-5
	return slices.ContainsFunc(c.Minima, func(minimum float64) bool {
		return math.Abs(objective-minimum) <= digits*max(1, math.Abs(minimum))
	})
}

// Run is a row of a paper's table: a problem, a start, and how codes fared from it.
type Run struct {
	Case
	// Start replaces the problem's standard start, unless it is nil.
	Start []float64
	// Published holds the table's counts under the names of its columns, with
	// [Failed] where a code did not converge. A blank entry is left out.
	Published map[string]int
}

// Failed stands in [Run.Published] for a run that did not converge.
const Failed = -1
