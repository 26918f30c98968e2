package expr_test

import (
	"context"
	"fmt"
	"log"

	"github.com/nlptr-go/nlptr/nlptr"
	"github.com/nlptr-go/nlptr/nlptr/expr"
)

// Fit a·exp(-k·t) to data.
func Example() {
	times := []float64{0, 1, 2, 3, 4}
	measured := []float64{5.02, 3.01, 1.86, 1.10, 0.69}

	var m expr.Model
	a, k := m.Var("a", expr.Start(1)), m.Var("k", expr.Lower(0))
	m.Minimize("misfit", expr.SumOver(len(times), func(i int) expr.Expr {
		return a.Mul(expr.Exp(k.Mul(-times[i]))).Sub(measured[i]).Pow(2)
	}))

	problem, err := nlptr.Build(&m)
	if err != nil {
		log.Fatal(err)
	}
	result, err := nlptr.Solve(context.Background(), problem, nil)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%s: a = %.2f, k = %.2f\n", result.Status, a.Value(result.X), k.Value(result.X))
	// Output: optimal: a = 5.01, k = 0.50
}

// Hang a chain of four links between two points. The constraints share a name,
// so they become link[0] to link[3].
func ExampleModel_Vars() {
	const links = 4
	var m expr.Model
	x, y := m.Vars("x", links+1), m.Vars("y", links+1, expr.Start(-0.5))
	for i := range x {
		m.Set(x[i], expr.Start(0.75*float64(i)))
	}
	for i := range links {
		m.AtMost("link", x[i+1].Sub(x[i]).Pow(2).Add(y[i+1].Sub(y[i]).Pow(2)), 1)
	}
	m.Equal("left", x[0], 0)
	m.Equal("right", x[links], 3)
	m.Equal("level", y[0], 0)
	m.Equal("level", y[links], 0)
	m.Minimize("energy", expr.Sum(y...))

	problem, err := nlptr.Build(&m)
	if err != nil {
		log.Fatal(err)
	}
	result, err := nlptr.Solve(context.Background(), problem, nil)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%s: the middle is at x = %.2f\n", result.Status, x[2].Value(result.X))
	fmt.Println(problem.ConstraintNames[2:6])
	// Output:
	// optimal: the middle is at x = 1.50
	// [link[2] link[3] left right]
}
