package nlptr_test

import (
	"context"
	"fmt"
	"log"
	"math"

	"gonum.org/v1/gonum/optimize"

	"github.com/nlptr-go/nlptr/nlptr"
)

func ExampleSolve() {
	problem := nlptr.MustParse(`
		var x := 2;  var y := 1;
		maximize area: x*y;
		subject to fence: 2*x + y <= 20;
	`)
	result, err := nlptr.Solve(context.Background(), problem, nil)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%s: %.4f at %.4f\n", result.Status, result.Objective, result.X)
	// Output: optimal: 50.0000 at [5.0000 10.0000]
}

// Plain Go functions need no derivatives.
func ExampleProblem() {
	problem := &nlptr.Problem{
		Start:           []float64{0, 0},
		Objective:       func(x []float64) float64 { return math.Hypot(x[0]-3, x[1]-4) },
		Constraints:     func(c, x []float64) { c[0] = x[0]*x[0] + x[1]*x[1] },
		ConstraintUpper: []float64{1},
	}
	result, err := nlptr.Solve(context.Background(), problem, nil)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%s at %.4f\n", result.Status, result.X)
	// Output: optimal at [0.6000 0.8000]
}

func ExampleHook() {
	problem := nlptr.MustParse(`var x := 3; minimize f: x^4;`)
	goodEnough := func(it nlptr.Iteration) error {
		if it.Accepted && it.Objective < 1 {
			return nlptr.ErrStop
		}
		return nil
	}
	result, err := nlptr.Solve(context.Background(), problem, &nlptr.Settings{Hook: goodEnough})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%s after %d steps at %.3f\n", result.Status, result.Iterations, result.X)
	// Output: stopped after 3 steps at [0.889]
}

func ExampleFromGonum() {
	problem := nlptr.FromGonum(optimize.Problem{
		Func: func(x []float64) float64 { return math.Cosh(x[0] - 2) },
	}, []float64{0})
	problem.Upper = []float64{1}
	result, err := nlptr.Solve(context.Background(), problem, nil)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%s at %.4f\n", result.Status, result.X)
	// Output: optimal at [1.0000]
}

func ExampleMultistart() {
	problem := nlptr.MustParse(`var x >= -3, <= 3; minimize f: (x^2 - 1)^2 + x/4;`)
	survey, err := nlptr.Multistart(context.Background(), problem, &nlptr.Starts{Count: 20, Seed: 1}, nil)
	if err != nil {
		log.Fatal(err)
	}
	for _, found := range survey.Minimizers {
		fmt.Printf("f = %.3f at %.3f\n", found.Objective, found.X)
	}
	// Output:
	// f = -0.254 at [-1.030]
	// f = 0.246 at [0.967]
}

func ExampleResult_Sensitivity() {
	problem := nlptr.MustParse(`
		param length := 20;
		var x := 2;  var y := 1;
		maximize area: x*y;
		subject to fence: 2*x + y <= length;
	`)
	result, err := nlptr.Solve(context.Background(), problem, nil)
	if err != nil {
		log.Fatal(err)
	}
	perMetre, err := result.Sensitivity("length")
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("area %+.3f, sides %+.3f\n", perMetre.Objective, perMetre.X)
	// Output: area +5.000, sides [+0.250 +0.500]
}

func ExampleCheckDerivatives() {
	problem := &nlptr.Problem{
		Start:     []float64{2},
		Objective: func(x []float64) float64 { return x[0] * x[0] * x[0] },
		Gradient:  func(g, x []float64) { g[0] = 2 * x[0] * x[0] }, // should be 3x²
	}
	mismatches, err := nlptr.CheckDerivatives(problem, []float64{2})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(mismatches[0])
	// Output: Gradient: the derivative of f by x[0] is given as 8, but differences give 12
}
