package nlptr_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/nlptr-go/nlptr/nlptr"
	"github.com/nlptr-go/nlptr/nlptr/problems"
)

func TestActiveSetTable(t *testing.T) {
	inBothForms(t, nlptr.ActiveSet, func(t *testing.T, published bool) {
		evaluations, papers := 0, 0
		for _, row := range problems.ElSobky() {
			result := solveInForm(t, row.Problem(), nlptr.ActiveSet, published)
			if best := row.Minima[0]; result.Status != nlptr.Optimal || math.Abs(result.Objective-best) > 1e-6*max(1, math.Abs(best)) {
				t.Errorf("%s: %s with objective %.10g, want %.10g", row.Name, result.Status, result.Objective, best)
			}
			checkStepRecords(t, result)
			evaluations, papers = evaluations+result.Evaluations, papers+row.Published["evaluations"]
		}
		t.Logf("%d evaluations, the paper's %d", evaluations, papers)
		if evaluations > papers {
			t.Errorf("%d evaluations, want at most the paper's %d", evaluations, papers)
		}
	})
}

func TestActiveSetFromOtherStartsStaysWithinBounds(t *testing.T) {
	inBothForms(t, nlptr.ActiveSet, func(t *testing.T, published bool) {
		rng := rand.New(rand.NewPCG(3, 3))
		for _, row := range problems.ElSobky() {
			for range 10 {
				problem := jostled(row.Problem(), rng, 0.5)
				result := solveInForm(t, problem, nlptr.ActiveSet, published)
				if result.Status != nlptr.Optimal {
					t.Errorf("%s from %v: %s", row.Name, problem.Start, result.Status)
				}
				for _, it := range result.History {
					for j, x := range it.X {
						if x < result.Problem.Lower[j] || x > result.Problem.Upper[j] {
							t.Fatalf("%s, trial %d: x[%d] = %v is outside its bounds", row.Name, it.Trial, j, x)
						}
					}
				}
			}
		}
	})
}

// A projection on a cone starts at a vertex where more constraints bind than
// there are variables, so that the sign test alone can release the wrong ones.
func TestActiveSetLeavesADegenerateVertex(t *testing.T) {
	rng := rand.New(rand.NewPCG(4, 4))
	for range 200 {
		var model strings.Builder
		model.WriteString("var x {1..4} <= 5;\n")
		fmt.Fprintf(&model, "minimize f: (x[1] - 1)^2 + 9*(x[2] - %f)^2 + (x[3] - %f)^2 + (x[4] + x[2])^2;\n", rng.NormFloat64(), rng.NormFloat64())
		for i := range 7 {
			fmt.Fprintf(&model, "s.t. c%d: %d*x[1] + %d*x[2] + %d*x[3] + x[4] <= 0;\n", i, rng.IntN(7)-3, rng.IntN(7)-3, rng.IntN(7)-3)
		}
		if result := solveInForm(t, nlptr.MustParse(model.String()), nlptr.ActiveSet, false); result.Status != nlptr.Optimal {
			t.Fatalf("%s after %d iterations on\n%s", result.Status, result.Iterations, &model)
		}
	}
}
