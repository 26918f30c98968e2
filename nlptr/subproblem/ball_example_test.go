package subproblem_test

import (
	"fmt"
	"math"

	"gonum.org/v1/gonum/mat"

	"github.com/nlptr-go/nlptr/nlptr/subproblem"
)

// In the hard case the gradient says nothing of the direction that gains most.
func ExampleBall() {
	model := subproblem.Quadratic{Gradient: []float64{0, 2}, Hessian: mat.NewDiagDense(2, []float64{-1, 1})}
	step, err := subproblem.Ball(model, 2)
	if err != nil {
		panic(err)
	}
	fmt.Printf("s = (±%.3f, %.3f), value %.3f, hard case %v\n", math.Abs(step.S[0]), step.S[1], step.Value, step.HardCase)
	// Output: s = (±1.732, -1.000), value -3.000, hard case true
}

func ExampleMoreSorensen() {
	model := subproblem.Quadratic{Gradient: []float64{3, 8}, Hessian: mat.NewDiagDense(2, []float64{-1, 4})}
	step, err := subproblem.MoreSorensen(model, 1, 1e-8)
	if err != nil {
		panic(err)
	}
	fmt.Printf("s = %.3f, λ = %.3f\n", step.S, step.Multiplier)
	// Output: s = [-0.600 -0.800], λ = 6.000
}

func ExampleSteihaug() {
	model := subproblem.Quadratic{Gradient: []float64{1, 2}, Hessian: mat.NewDiagDense(2, []float64{1, 4})}
	step, err := subproblem.Steihaug(model, 10, 1e-10)
	if err != nil {
		panic(err)
	}
	fmt.Printf("s = %.3f after %d products\n", step.S, step.Iterations)
	// Output: s = [-1.000 -0.500] after 2 products
}

// The example (3.4) of Coleman and Hempel's paper.
func ExampleTRSQPF() {
	model := subproblem.Penalty{
		Objective: subproblem.Quadratic{
			Gradient: []float64{-3, 2},
			Hessian:  mat.NewSymDense(2, []float64{-0.5, 1.5, 1.5, -0.5}),
		},
		Residual: []float64{1},
		Jacobian: mat.NewDense(1, 2, []float64{0.5, 1}),
		Mu:       0.01,
	}
	step, err := subproblem.TRSQPF(model, 1, 1e-10)
	if err != nil {
		panic(err)
	}
	fmt.Printf("s = %.4f, λ = %.4f\n", step.S, step.Multiplier)
	// Output: s = [0.1211 -0.9926], λ = 9.5376
}
