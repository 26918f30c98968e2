package nlptr_test

import (
	"context"
	"math"
	"slices"
	"testing"

	"github.com/nlptr-go/nlptr/nlptr"
)

// engines are the default and the methods that it chooses from.
var engines = []nlptr.Method{nlptr.Auto, nlptr.SQP, nlptr.Interior}

func mustSolve(t *testing.T, problem *nlptr.Problem, settings *nlptr.Settings) *nlptr.Result {
	t.Helper()
	result, err := nlptr.Solve(context.Background(), problem, settings)
	if err != nil {
		t.Fatal(err)
	}
	return result
}

func within(got, want, tolerance float64) bool {
	return math.Abs(got-want) <= tolerance*max(1, math.Abs(want))
}

// checkOptimal checks a result against the first-order conditions using only
// the problem's values, so it shares no code with the solver's own test: no
// coordinate move within the bounds may lower the Lagrangian to first order.
func checkOptimal(t *testing.T, problem *nlptr.Problem, result *nlptr.Result) {
	t.Helper()
	const tolerance = 1e-5
	if result.Status != nlptr.Optimal {
		t.Fatalf("status %s: %s", result.Status, result.Message)
	}
	d, sense := result.Problem, 1.0
	if d.Maximize {
		sense = -1
	}
	at, err := problem.Evaluate(result.X)
	if err != nil || !(at.Violation <= 1e-6) || !within(result.Objective, at.Objective, 1e-12) {
		t.Fatalf("the point has %+v, %v, but the result has objective %v", at, err, result.Objective)
	}
	for i, multiplier := range result.Multipliers {
		gap := d.ConstraintUpper[i] - at.Constraints[i]
		if sense*multiplier < 0 {
			gap = at.Constraints[i] - d.ConstraintLower[i]
		}
		if multiplier != 0 && math.Abs(multiplier)*gap > tolerance*max(1, math.Abs(at.Objective)) {
			t.Errorf("%s has multiplier %v at distance %v from its limit", d.ConstraintNames[i], multiplier, gap)
		}
	}
	for j, x := range result.X {
		for _, direction := range []float64{1, -1} {
			size := 1e-5 * math.Abs(x)
			if math.Abs(x) < 1e-3 && (math.Abs(d.Start[j]) > 1e-3 || d.Start[j] == 0) {
				size = 1e-6
			}
			if far := x + 100*size*direction; far < d.Lower[j] || far > d.Upper[j] {
				continue
			}
			slope, scale := lagrangianSlope(problem, result, j, size*direction)
			if sense*slope < -tolerance*max(1, scale) {
				t.Errorf("moving %s by %v improves the Lagrangian with slope %v", d.VariableNames[j], direction, slope)
			}
		}
	}
}

// lagrangianSlope returns the one-sided slope of the Lagrangian along a move of
// variable j, and the size of the terms in it.
func lagrangianSlope(problem *nlptr.Problem, result *nlptr.Result, j int, move float64) (slope, scale float64) {
	var at [3]nlptr.Evaluation
	for k := range at {
		x := slices.Clone(result.X)
		x[j] += float64(k) * move
		at[k], _ = problem.Evaluate(x)
	}
	add := func(weight, f0, f1, f2 float64) {
		term := weight * (4*f1 - 3*f0 - f2) / (2 * math.Abs(move))
		slope, scale = slope+term, scale+math.Abs(term)+1e-9*math.Abs(weight*f0/move)
	}
	add(1, at[0].Objective, at[1].Objective, at[2].Objective)
	for i, multiplier := range result.Multipliers {
		add(multiplier, at[0].Constraints[i], at[1].Constraints[i], at[2].Constraints[i])
	}
	return slope, scale
}
