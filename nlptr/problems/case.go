package problems

import (
	"math"
	"slices"

	"github.com/nlptr-go/nlptr/nlptr"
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

// Problem returns the problem at its standard start. It panics if Model has been
// changed to text that does not parse.
func (c Case) Problem() *nlptr.Problem {
	problem := nlptr.MustParse(c.Model)
	problem.Name = c.Name
	return problem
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

// Problem returns the problem at the row's start.
func (r Run) Problem() *nlptr.Problem {
	problem := r.Case.Problem()
	if r.Start != nil {
		problem.Start = slices.Clone(r.Start)
	}
	return problem
}

// Failed stands in [Run.Published] for a run that did not converge.
const Failed = -1
