package nlptr_test

import (
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/nlptr-go/nlptr/nlptr"
)

// chain is Σ (xⱼ − j)² + 1000 with its gradient.
func chain(n int) *nlptr.Problem {
	return &nlptr.Problem{
		Start: make([]float64, n),
		Objective: func(x []float64) float64 {
			sum := 1000.0
			for j, v := range x {
				sum += (v - float64(j)) * (v - float64(j))
			}
			return sum
		},
		Gradient: func(g, x []float64) {
			for j, v := range x {
				g[j] = 2 * (v - float64(j))
			}
		},
	}
}

func TestWrongDerivativesEarnNoVerdict(t *testing.T) {
	unset, swapped, uphill, oneMissing, flat := chain(2), chain(2), chain(2), chain(300), bowl()
	right, rightOfMany := chain(2).Gradient, chain(300).Gradient
	unset.Gradient = func(_, x []float64) { right(make([]float64, 2), x) }
	swapped.Gradient = func(x, g []float64) { right(g, x) }
	uphill.Gradient = func(g, x []float64) { right(g, x); g[1] = -g[1] }
	oneMissing.Gradient = func(g, x []float64) { rightOfMany(g, x); g[217] = 0 }
	flat.Jacobian, flat.Hessian = func(_, _ []float64) {}, nil
	for _, c := range []struct {
		problem *nlptr.Problem
		want    string
	}{
		{unset, "Gradient: the derivative of f by x["},
		{swapped, "Gradient: the derivative of f by x["},
		{uphill, "by x[1] is given as 2, but differences give -2"},
		{oneMissing, "by x[217] is given as 0, but differences give -43"},
		{flat, "Jacobian: the derivative of c[0] by x["},
	} {
		result, err := nlptr.Solve(t.Context(), c.problem, nil)
		if err != nil || result.Status != nlptr.Stalled || !strings.Contains(result.Message, c.want) {
			t.Errorf("want a stall that says %q, got %v and %v", c.want, result, err)
		}
	}
}

func TestRightDerivativesSurviveNoiseCurvatureAndKinks(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	var problems []*nlptr.Problem
	for range 200 {
		p, noise := chain(3), math.Pow(10, -12+8*random.Float64())
		smooth := p.Objective
		p.Start, p.Objective = []float64{0, 1, 2}, func(x []float64) float64 { return smooth(x) + noise*random.NormFloat64() }
		problems = append(problems, p)
	}
	for _, f := range []func(x float64) float64{
		math.Abs,
		func(x float64) float64 { return 1e12 * x * x },
		func(x float64) float64 { return 1e3 * math.Pow(math.Abs(x), 1.5) },
	} {
		problems = append(problems, &nlptr.Problem{
			Start: []float64{0}, Objective: func(x []float64) float64 { return f(x[0]) }, Gradient: func(_, _ []float64) {},
		})
	}
	for i, p := range problems {
		if result, err := nlptr.Solve(t.Context(), p, nil); err != nil || strings.Contains(result.Message, "derivative") {
			t.Errorf("problem %d: %v, %v", i, result, err)
		}
	}
}
