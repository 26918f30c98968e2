package nlptr_test

import (
	"testing"

	"gonum.org/v1/gonum/optimize"
	"gonum.org/v1/gonum/optimize/functions"

	"github.com/nlptr-go/nlptr/nlptr"
)

func TestFromGonum(t *testing.T) {
	wood := functions.Wood{}
	problem := nlptr.FromGonum(optimize.Problem{Func: wood.Func, Grad: wood.Grad, Hess: wood.Hess}, []float64{-3, -1, -3, -1})
	if mismatches, err := nlptr.CheckDerivatives(problem, nil); err != nil || len(mismatches) > 0 {
		t.Errorf("%v, %v", mismatches, err)
	}
	if result := mustSolve(t, problem, nil); result.SecondOrder != nlptr.StrictMinimizer || result.Objective > 1e-12 {
		t.Errorf("%s with objective %v", result.SecondOrder, result.Objective)
	}
}
