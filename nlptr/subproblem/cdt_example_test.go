package subproblem_test

import (
	"fmt"
	"log"

	"gonum.org/v1/gonum/mat"

	"github.com/nlptr-go/nlptr/nlptr/subproblem"
)

func ExampleBall2D() {
	saddle := subproblem.Quadratic{Gradient: []float64{0.5, 1}, Hessian: mat.NewDiagDense(2, []float64{-2, 1})}
	found, err := subproblem.Ball2D(saddle, 1)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%s: global %.3f, non-global %.3f\n", found.Case, found.Global[0].S, found.NonGlobal.S)
	// Output: nondegenerate: global [-0.959 -0.284], non-global [0.913 -0.408]
}

// The second constraint, |s₁ − 1| ≤ 0.5, cuts off the global minimizer of the
// trust region, and the non-global one wins.
func ExampleCDT_Solve2D() {
	step, err := subproblem.CDT{
		Model:    subproblem.Quadratic{Gradient: []float64{0.5, 1}, Hessian: mat.NewDiagDense(2, []float64{-2, 1})},
		Radius:   1,
		Jacobian: mat.NewDense(1, 2, []float64{1, 0}), Residual: []float64{-1}, Limit: 0.5,
	}.Solve2D()
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%s at %.3f, out of %d candidates\n", step.Branch, step.S, 1+len(step.Rivals))
	// Output: TR non-global at [0.913 -0.408], out of 5 candidates
}

func ExampleCDT_Solve() {
	step, err := subproblem.CDT{
		Model:    subproblem.Quadratic{Gradient: []float64{2, 2, 2}, Hessian: mat.NewDiagDense(3, []float64{1, 1, 1})},
		Radius:   1,
		Jacobian: mat.NewDense(1, 3, []float64{1, 0, 0}), Residual: []float64{-1}, Limit: 0.4,
	}.Solve()
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%s at %.3f with the penalty %.2f\n", step.Branch, step.S, step.Penalty)
	// Output: both binding at [0.600 -0.566 -0.566] with the penalty 10.30
}
