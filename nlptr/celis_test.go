package nlptr_test

import (
	"slices"
	"testing"

	"github.com/nlptr-go/nlptr/nlptr"
	"github.com/nlptr-go/nlptr/nlptr/problems"
)

func TestCelisTable(t *testing.T) {
	for _, method := range []nlptr.Method{nlptr.SQPQC, nlptr.SQPQCDogleg1, nlptr.SQPQCDogleg2} {
		if tally := tallyTable(t, problems.Celis(), "SQPQC", nlptr.Settings{Method: method, AsPublished: true}); tally.Minimizers < 28 || tally.Near < 14 {
			t.Errorf("%s as published: %+v, want 28 minimizers and 14 near the paper", method, tally)
		}
		if tally := tallyTable(t, problems.Celis(), "SQPQC", nlptr.Settings{Method: method}); tally.Minimizers < 32 {
			t.Errorf("%s by default: %+v, want 32 minimizers", method, tally)
		}
	}
}

func TestCelisDoublesInternallyAndDropsBack(t *testing.T) {
	inBothForms(t, nlptr.SQPQC, func(t *testing.T, published bool) {
		doublings, drops := 0, 0
		for _, run := range problems.Celis() {
			history := solveInForm(t, run.Problem(), nlptr.SQPQC, published).History
			for k := 3; k < len(history); k++ {
				held, doubled, next := history[k-2], history[k-1], history[k]
				if held.Accepted || doubled.Radius != 2*held.Radius {
					continue
				}
				if doublings++; held.ActualReduction <= 0 || held.Kind == "SQP" {
					t.Fatalf("%s from %v: the radius doubled after %+v", run.Name, run.Start, held)
				}
				if next.Radius == held.Radius && !doubled.Accepted {
					if drops++; !next.Accepted || !slices.Equal(next.X, held.X) || next.Evaluations != doubled.Evaluations {
						t.Fatalf("%s from %v: %+v does not return to %+v for free", run.Name, run.Start, next, held)
					}
				}
			}
		}
		if doublings < 10 || drops == 0 {
			t.Errorf("%d doublings and %d drops back", doublings, drops)
		}
	})
}

// The step to the solution raises the Lagrangian, so that only a positive
// penalty accepts it, and the optimistic strategy must find one.
func TestCelisChoosesAPenaltyThatAcceptsTheStep(t *testing.T) {
	problem := nlptr.MustParse(`var x := 1; var y; minimize f: y^2 - 50*x^2; s.t. a: x = 0;`)
	result := solveInForm(t, problem, nlptr.SQPQC, true)
	last := result.History[len(result.History)-1]
	if result.Status != nlptr.Optimal || last.Kind != "SQP" || last.Penalty < 100 || last.Penalty > 200 {
		t.Errorf("%s after %+v, want an SQP step with the least penalty that will do, 100", result.Status, last)
	}
}
