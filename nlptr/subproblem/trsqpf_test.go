package subproblem_test

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/nlptr-go/nlptr/nlptr/problems"
	"github.com/nlptr-go/nlptr/nlptr/subproblem"
)

// papersMu and papersTolerance are those of Coleman and Hempel's Tables 1 to 12.
var papersMu = []float64{1e-2, 1e-5, 1e-9, 1e-12, 1e-16}

const papersTolerance = 0.01

// drawPenalties returns subproblems of each size in the paper's tables. The
// large ones are slow under the race detector, so they are fewer.
func drawPenalties(t *testing.T, class problems.PenaltyClass, mu float64) (drawn []problems.PenaltySubproblem) {
	t.Helper()
	for _, size := range []struct{ n, draws int }{{20, 6}, {40, 2}, {80, 1}} {
		if testing.Short() && size.n > 20 {
			break
		}
		for quarters := 1; quarters <= 3; quarters++ {
			for seed := range size.draws {
				p, err := class.Draw(size.n, size.n*quarters/4, mu, uint64(seed)+100*uint64(-math.Log10(mu)))
				if err != nil {
					t.Fatal(err)
				}
				drawn = append(drawn, p)
			}
		}
	}
	return drawn
}

// nearlyOptimal is Coleman and Hempel's (1.7).
func nearlyOptimal(step []float64, value, best, radius, tolerance float64) bool {
	return value-best <= tolerance*(2-tolerance)*math.Abs(best) && floats.Norm(step, 2) <= (1+tolerance)*radius
}

func TestTRSQPFSolvesTheFourClassesInFewFactorizations(t *testing.T) {
	for _, class := range []problems.PenaltyClass{
		problems.PenaltyGeneral, problems.PenaltyHard, problems.PenaltyDefinite, problems.PenaltySaddle,
	} {
		mean := 0.0
		for _, mu := range papersMu {
			drawn := drawPenalties(t, class, mu)
			for i, p := range drawn {
				step, err := subproblem.TRSQPF(p.Model, p.Radius, papersTolerance)
				if err != nil || !nearlyOptimal(step.S, p.Model.Value(step.S), p.Solution.Value, p.Radius, papersTolerance) {
					t.Errorf("%s, μ = %g, draw %d: value %g, want %g; error %v", class, mu, i, step.Value, p.Solution.Value, err)
				}
				mean += float64(step.Iterations) / float64(len(drawn)*len(papersMu))
			}
		}
		t.Logf("%s: %.2f factorizations", class, mean)
		if mean > 4.5 {
			t.Errorf("%s: %.2f factorizations on average, want at most 4.5", class, mean)
		}
	}
}

func TestTRSQPFKeepsTheDigitsThatTheFormedHessianLoses(t *testing.T) {
	const tight, accurate = 1e-12, 1e-10
	for _, mu := range papersMu {
		var extended, formed []float64
		for _, p := range drawPenalties(t, problems.PenaltyGeneral, mu) {
			relativeError := func(step subproblem.Step, err error) float64 {
				if err != nil {
					t.Fatalf("μ = %g: %v", mu, err)
				}
				return floats.Distance(step.S, p.Solution.S, 2) / floats.Norm(p.Solution.S, 2)
			}
			model, _ := p.Model.Formed()
			extended = append(extended, relativeError(subproblem.TRSQPF(p.Model, p.Radius, tight)))
			formed = append(formed, relativeError(subproblem.MoreSorensen(model, p.Radius, tight)))
		}
		slices.Sort(formed)
		worst, median := slices.Max(extended), formed[len(formed)/2]
		t.Logf("μ = %g: TRSQPF's worst error %.1e, Moré-Sorensen's median %.1e", mu, worst, median)
		if !(worst < accurate) {
			t.Errorf("μ = %g: TRSQPF's error is %g", mu, worst)
		}
		if lost := median > accurate; lost != (mu <= 1e-9) {
			t.Errorf("μ = %g: Moré-Sorensen's median error is %g", mu, median)
		}
	}
}

// example34 is Coleman and Hempel's (3.4).
func example34() subproblem.Penalty {
	return subproblem.Penalty{
		Objective: subproblem.Quadratic{Gradient: []float64{-3, 2}, Hessian: mat.NewSymDense(2, []float64{-0.5, 1.5, 1.5, -0.5})},
		Residual:  []float64{1}, Jacobian: mat.NewDense(1, 2, []float64{0.5, 1}), Mu: 1e-2,
	}
}

func TestTRSQPFOnThePapersExample(t *testing.T) {
	step, err := subproblem.TRSQPF(example34(), 1, 1e-12)
	if err != nil || !floats.EqualApprox(step.S, []float64{0.12107586, -0.99264326}, 1e-8) ||
		math.Abs(step.Multiplier-9.537568) > 1e-6 || math.Abs(step.Value+52.548307) > 1e-6 || step.HardCase {
		t.Errorf("got %+v, %v", step, err)
	}
}

func TestTRSQPFWithDependentRows(t *testing.T) {
	for _, mu := range papersMu {
		p, _ := problems.PenaltyGeneral.Draw(6, 4, mu, 1)
		// Each row twice, with μ doubled, is the same model with more rows than columns.
		var twice mat.Dense
		twice.Stack(p.Model.Jacobian, p.Model.Jacobian)
		p.Model.Jacobian, p.Model.Residual, p.Model.Mu = &twice, slices.Repeat(p.Model.Residual, 2), 2*mu
		step, err := subproblem.TRSQPF(p.Model, p.Radius, 1e-12)
		if err != nil || !floats.EqualApprox(step.S, p.Solution.S, 1e-9) {
			t.Errorf("μ = %g: step %v, want %v; error %v", mu, step.S, p.Solution.S, err)
		}
	}
}
