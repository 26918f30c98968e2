package nlptr

import (
	"slices"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/optimize"
)

// FromGonum converts a gonum problem and its start, to which bounds can then be
// added. Its Status function is not used: stop a solve with a [Hook]. If you add
// nonlinear constraints, also replace Hessian or set it to nil.
func FromGonum(p optimize.Problem, start []float64) *Problem {
	problem := &Problem{Start: slices.Clone(start), Objective: p.Func, Gradient: p.Grad}
	if p.Hess != nil {
		problem.Hessian = func(values, x []float64, weight float64, _ []float64) {
			n := len(x)
			p.Hess(mat.NewSymDense(n, values), x) // which fills the upper triangle
			for i := range n {
				for j := range i + 1 {
					values[i*n+j] = weight * values[j*n+i]
				}
			}
		}
	}
	return problem
}
