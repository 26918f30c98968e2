package nlptr_test

import (
	"context"
	"fmt"
	"io"
	"log"
	"slices"
	"sync"
	"testing"

	"github.com/nlptr-go/nlptr/nlptr"
	"github.com/nlptr-go/nlptr/nlptr/expr"
)

func ExampleBuild() {
	var m expr.Model
	x, y := m.Var("x", expr.Start(-1.2)), m.Var("y", expr.Start(1))
	m.Minimize("f", x.Sub(1).Pow(2))
	m.Equal("valley", y, x.Pow(2))

	problem, err := nlptr.Build(&m)
	if err != nil {
		log.Fatal(err)
	}
	result, err := nlptr.Solve(context.Background(), problem, nil)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%s %.4f\n", result.Status, result.X)
	// Output: optimal [1.0000 1.0000]
}

func TestSolvesShareOneCompiledProblem(t *testing.T) {
	problem := nlptr.MustParse("var x := 3; var y := 1; minimize f: (x - y)^2 + exp(x*y); subject to c: x^2 + y^2 = 2;")
	results := make([][]float64, 8)
	var group sync.WaitGroup
	for k := range results {
		group.Go(func() {
			for range 2 { // the second may take over another solve's workspace
				result, err := nlptr.Solve(t.Context(), problem, nil)
				if err != nil || result.Status != nlptr.Optimal {
					t.Errorf("got %+v, %v", result, err)
					return
				}
				results[k] = append(results[k], result.X...)
			}
		})
	}
	group.Wait()
	for _, x := range results {
		if !slices.Equal(x, slices.Repeat(results[0][:2], 2)) {
			t.Errorf("got %v and %v", x, results[0])
		}
	}
}

func TestOnlyANLProblemHasASolFile(t *testing.T) {
	for _, problem := range []*nlptr.Problem{nil, {}, nlptr.MustParse("var x; minimize f: x^2;")} {
		if err := problem.WriteSol(io.Discard, &nlptr.Result{}); err == nil {
			t.Errorf("no error for %+v", problem)
		}
	}
}
