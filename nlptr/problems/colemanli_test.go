package problems_test

import (
	"context"
	"fmt"
	"math"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/nlptr-go/nlptr/nlptr"
	"github.com/nlptr-go/nlptr/nlptr/problems"
	"github.com/nlptr-go/nlptr/nlptr/subproblem"
)

// With its odd variables held 0.1 below the C form's bounds, the U form must still
// reach its minimum.
func TestCFormsAreBuiltOnTheUFormsSolutions(t *testing.T) {
	rows := problems.ColemanLi()
	if len(rows) != 36 {
		t.Fatalf("%d rows, want 36", len(rows))
	}
	for k := 0; k < len(rows); k += 2 {
		u, c := rows[k].Problem(), rows[k+1].Problem()
		if strings.TrimSuffix(u.Name, "U") != strings.TrimSuffix(c.Name, "C") {
			t.Fatalf("%s is followed by %s", u.Name, c.Name)
		}
		for j := 0; j < len(u.Start); j += 2 {
			u.Lower[j], u.Upper[j] = c.Lower[j]-0.1, c.Lower[j]-0.1
		}
		result, err := nlptr.Solve(context.Background(), u, &nlptr.Settings{Method: nlptr.ColemanLi})
		if err != nil || !rows[k].IsMinimum(result.Objective) {
			t.Errorf("%s: objective %.8g, want %v; error %v", u.Name, result.Objective, rows[k].Minima, err)
		}
	}
}

func TestPenaltyClassesAreWhatTheyClaim(t *testing.T) {
	for _, class := range []problems.PenaltyClass{
		problems.PenaltyGeneral, problems.PenaltyHard, problems.PenaltyDefinite, problems.PenaltySaddle,
	} {
		hard, interior := 0, 0
		for seed := range uint64(30) {
			p, err := class.Draw(8, 3, 1e-2, seed)
			if err != nil {
				t.Fatal(err)
			}
			formed, _ := p.Model.Formed()
			again, _ := subproblem.Ball(formed, p.Radius)
			if want := p.Solution.Value; math.Abs(again.Value-want) > 1e-10 || math.Abs(p.Model.Value(p.Solution.S)-want) > 1e-10 {
				t.Errorf("%s, seed %d: the rotated model's minimum is %g, want %g", class, seed, again.Value, want)
			}
			if p.Solution.HardCase {
				hard++
			}
			if !p.Solution.OnBoundary {
				interior++
			}
		}
		if (hard > 0) != (class == problems.PenaltyHard || class == problems.PenaltySaddle) || class == problems.PenaltyDefinite && interior == 0 {
			t.Errorf("%s: %d hard cases and %d interior solutions in 30", class, hard, interior)
		}
	}
}

func TestDrawRefusesBadArguments(t *testing.T) {
	for _, c := range []struct {
		class problems.PenaltyClass
		n, m  int
		mu    float64
	}{{"easy", 4, 2, 1e-2}, {"hard", 4, 4, 1e-2}, {"hard", 4, 0, 1e-2}, {"hard", 4, 2, math.NaN()}, {"hard", 4, 2, 1e-320}} {
		if _, err := c.class.Draw(c.n, c.m, c.mu, 1); err == nil {
			t.Errorf("%+v was accepted", c)
		}
	}
}

func ExampleColemanLi() {
	row := problems.ColemanLi()[1]
	result, err := nlptr.Solve(context.Background(), row.Problem(), &nlptr.Settings{Method: nlptr.ColemanLi, AsPublished: true})
	if err != nil {
		panic(err)
	}
	fmt.Printf("%s: f = %.4f in %d evaluations; the paper took %d\n", row.Name, result.Objective, result.Evaluations, row.Published["evaluations"])
	// Output: GENROSE C: f = 5.3586 in 12 evaluations; the paper took 15
}

func ExamplePenaltyClass_Draw() {
	p, err := problems.PenaltyGeneral.Draw(20, 5, 1e-16, 1)
	if err != nil {
		panic(err)
	}
	step, err := subproblem.TRSQPF(p.Model, p.Radius, 1e-12)
	if err != nil {
		panic(err)
	}
	fmt.Println("right to ten digits:", floats.EqualApprox(step.S, p.Solution.S, 1e-10))
	// Output: right to ten digits: true
}
