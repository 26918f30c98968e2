package problems_test

import (
	"context"
	"fmt"
	"log"
	"testing"

	"github.com/nlptr-go/nlptr/nlptr"
	"github.com/nlptr-go/nlptr/nlptr/problems"
)

func TestEqualityTablesFitTheirProblems(t *testing.T) {
	for column, table := range map[string]struct {
		runs                  []problems.Run
		rows, failures, total int
	}{
		"NLPTR": {problems.Williamson(), 52, 1, 1024},
		"SQPQC": {problems.Celis(), 32, 1, 487},
	} {
		failures, total := 0, 0
		for _, run := range table.runs {
			if _, err := run.Problem().Evaluate(run.Case.Problem().Start); err != nil {
				t.Errorf("%s from %v: %v", run.Name, run.Start, err)
			}
			if count := run.Published[column]; count == problems.Failed {
				failures++
			} else {
				total += count
			}
		}
		if len(table.runs) != table.rows || failures != table.failures || total != table.total {
			t.Errorf("%s: %d rows, %d failures and %d iterations", column, len(table.runs), failures, total)
		}
	}
}

func TestEqualityProblemsReachTheirLowestMinimum(t *testing.T) {
	for _, c := range problems.Equality() {
		result, err := nlptr.Solve(context.Background(), c.Problem(), nil)
		if c.Minima = c.Minima[:1]; err != nil || result.Status != nlptr.Optimal || !c.IsMinimum(result.Objective) {
			t.Errorf("%s: %+v, %v", c.Name, result, err)
		}
	}
}

func ExampleWilliamson() {
	run := problems.Williamson()[22]
	result, err := nlptr.Solve(context.Background(), run.Problem(), &nlptr.Settings{Method: nlptr.NLPTR, AsPublished: true})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(run.Name, "from", run.Start, "reaches a minimum:", run.IsMinimum(result.Objective))
	fmt.Println(result.Iterations, "iterations; the paper reports", run.Published["NLPTR"])
	// Output:
	// hs60 from [2 2 2] reaches a minimum: true
	// 7 iterations; the paper reports 7
}
