package nlptr_test

import (
	"context"
	"math"
	"math/rand/v2"
	"testing"

	"github.com/nlptr-go/nlptr/nlptr"
	"github.com/nlptr-go/nlptr/nlptr/problems"
)

func checkStrictlyInside(t *testing.T, result *nlptr.Result) {
	t.Helper()
	for _, it := range result.History {
		for j, x := range it.X {
			if !(result.Problem.Lower[j] < x && x < result.Problem.Upper[j]) {
				t.Fatalf("%s, trial %d: x[%d] = %v is not strictly inside its bounds", result.Problem.Name, it.Trial, j, x)
			}
		}
	}
}

func TestColemanLiTable(t *testing.T) {
	for _, method := range []nlptr.Method{nlptr.ColemanLi, nlptr.ColemanLiDouble} {
		inBothForms(t, method, func(t *testing.T, published bool) {
			evaluations, papers, kinds := 0, 0, map[nlptr.StepKind]int{}
			for _, row := range problems.ColemanLi() {
				result := solveInForm(t, row.Problem(), method, published)
				if result.Status != nlptr.Optimal || !row.IsMinimum(result.Objective) {
					t.Errorf("%s: %s with objective %.8g, want %v", row.Name, result.Status, result.Objective, row.Minima)
				}
				checkStrictlyInside(t, result)
				checkStepRecords(t, result)
				evaluations, papers = evaluations+result.Evaluations, papers+row.Published["evaluations"]
				for _, it := range result.History {
					kinds[it.Kind]++
				}
			}
			t.Logf("%d evaluations, the paper's %d; steps %v", evaluations, papers, kinds)
			if evaluations > papers {
				t.Errorf("%d evaluations, want at most the paper's %d", evaluations, papers)
			}
			if (kinds["bent"] > 0) == published || method == nlptr.ColemanLiDouble && kinds["scaled gradient"] > 0 {
				t.Errorf("steps %v do not belong to this form", kinds)
			}
		})
	}
}

func TestColemanLiFromOtherStarts(t *testing.T) {
	for _, method := range []nlptr.Method{nlptr.ColemanLi, nlptr.ColemanLiDouble} {
		rng := rand.New(rand.NewPCG(1, 1))
		for _, row := range problems.ColemanLi() {
			result := solveInForm(t, jostled(row.Problem(), rng, 1), method, false)
			if result.Status != nlptr.Optimal || result.SecondOrder == nlptr.NotMinimizer {
				t.Errorf("%s on %s: %s, %s", method, row.Name, result.Status, result.SecondOrder)
			}
			checkStrictlyInside(t, result)
		}
	}
}

func TestColemanLiMovesAStartInside(t *testing.T) {
	problem := nlptr.MustParse(`var a >= 0, <= 50, := 0; var b >= 0, <= 50, := 99; var c >= 20; var d >= 0, := 3;
		minimize f: a + b + c + d;`)
	for published, want := range map[bool][]float64{true: {5, 45, 22, 3}, false: {0.1, 45, 22, 3}} {
		for j, x := range solveInForm(t, problem, nlptr.ColemanLi, published).History[0].X {
			if math.Abs(x-want[j]) > 1e-12 {
				t.Errorf("as published %v: variable %d starts at %v, want %v", published, j, x, want[j])
			}
		}
	}
}

func TestColemanLiWarmStartStaysAtTheSolution(t *testing.T) {
	problem := nlptr.MustParse(`var x >= 1, := 5; var y >= 1, := 5; minimize f: x^2 + (y - 3)^4;`)
	first := solveInForm(t, problem, nlptr.ColemanLi, false)
	first.X[0] = 1
	again, err := nlptr.Solve(context.Background(), problem, &nlptr.Settings{Method: nlptr.ColemanLi, WarmStart: first})
	if err != nil || again.Status != nlptr.Optimal || again.Iterations > 1 {
		t.Errorf("%s after %d iterations, error %v", again.Status, again.Iterations, err)
	}
}
