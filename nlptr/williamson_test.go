package nlptr_test

import (
	"math"
	"testing"

	"github.com/nlptr-go/nlptr/nlptr"
	"github.com/nlptr-go/nlptr/nlptr/problems"
)

func TestWilliamsonTables(t *testing.T) {
	published := tallyTable(t, problems.Williamson(), "NLPTR", nlptr.Settings{Method: nlptr.NLPTR, AsPublished: true})
	if published.Minimizers < 49 || published.Near < 45 {
		t.Errorf("as published: %+v, want 49 minimizers and 45 near the paper", published)
	}
	if tally := tallyTable(t, problems.Williamson(), "NLPTR", nlptr.Settings{Method: nlptr.NLPTR}); tally.Minimizers < 52 || tally.Iterations > 750 {
		t.Errorf("by default: %+v, want 52 minimizers in 750 iterations", tally)
	}
}

// equalityRun returns a problem of package problems at the given start.
func equalityRun(name string, start ...float64) *nlptr.Problem {
	for _, c := range problems.Equality() {
		if c.Name == name {
			return problems.Run{Case: c, Start: start}.Problem()
		}
	}
	return nil
}

func TestWilliamsonTakesEveryBranch(t *testing.T) {
	for kind, c := range map[nlptr.StepKind]struct {
		problem *nlptr.Problem
		trial   int
	}{
		"SQP":           {equalityRun("hs60", 2, 2, 2), 1},
		"Vardi":         {equalityRun("hs6", -1.2, 1), 1},
		"both binding":  {equalityRun("hs39", -10, -10, 10, 10), 1},
		"TR global":     {equalityRun("hs39", -2, -1, -1, 3), 1},
		"TR non-global": {equalityRun("hs40", -1, -1, -1, -1), 1},
		"LF global":     {equalityRun("hs78", -1, -1, -1, -1, -1), 2},
		"LF non-global": {equalityRun("hs79", 1, -3, 1, -2, 1), 4},
		"dogleg":        {nlptr.MustParse(`var x := 30; minimize f: x; s.t. a: atan(x) = 0;`), 2},
	} {
		it := solveInForm(t, c.problem, nlptr.NLPTR, true).History[c.trial]
		if err := checkEqualityPicture(it); it.Kind != kind || err != nil {
			t.Errorf("got a step of the kind %s (%v), want %s", it.Kind, err, kind)
		}
	}
}

// The rules of sections 6.3 and 6.4, read back from the records.
func TestWilliamsonFollowsThePublishedRules(t *testing.T) {
	restarts := 0
	for _, run := range problems.Williamson() {
		history, kept := solveInForm(t, run.Problem(), nlptr.NLPTR, true).History, 1.1
		for k := 1; k+1 < len(history); k++ {
			it, want := history[k], history[k].StepNorm/2
			ratio := it.ActualReduction / it.PredictedReduction
			if it.Accepted {
				if want = min(it.Radius, 4*it.StepNorm); ratio > 0.5 {
					want = min(20*history[1].Radius, max(it.Radius, 4*it.StepNorm))
				}
			}
			if it.Accepted != (it.PredictedReduction > 0 && ratio >= 0.001) || math.Abs(history[k+1].Radius-want) > 1e-12*want || it.Penalty < kept {
				t.Fatalf("%s from %v: %+v is followed by the radius %g", run.Name, run.Start, it, history[k+1].Radius)
			}
			if it.Accepted {
				if kept = it.Penalty; kept > 1e6 {
					kept = 1.1
				}
			}
			if it.Accepted && history[k+1].Penalty < it.Penalty {
				restarts++
			}
		}
	}
	if restarts == 0 {
		t.Error("the penalty never restarted")
	}
}
