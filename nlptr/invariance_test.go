package nlptr_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"reflect"
	"runtime"
	"strings"
	"sync"
	"testing"

	"github.com/nlptr-go/nlptr/nlptr"
)

// drawnModel is a random feasible problem, in parts that can be recast.
type drawnModel struct {
	variables, objective string
	rows                 []string // each "body relation 0"
}

// drawModel has one minimizer if it is convex.
func drawModel(random *rand.Rand, convex bool) drawnModel {
	n := 2 + random.IntN(5)
	var m drawnModel
	inside := make([]float64, n)
	for j := range n {
		inside[j] = 2*random.Float64() - 1
		m.variables += fmt.Sprintf("var x%d >= -2, <= %d, := %.3f;\n", j, 2+random.IntN(3), 3*random.NormFloat64())
		m.objective += fmt.Sprintf(" + (x%d - %.3f)^2 + exp(%.3f*x%d)", j, 2*random.NormFloat64(), random.Float64(), random.IntN(n))
		if !convex {
			m.objective += fmt.Sprintf(" + %.3f*sin(x%d*x%d)", 3*random.NormFloat64(), j, random.IntN(n))
		}
	}
	for i := range 1 + random.IntN(5) {
		equality, body := i < n-1 && random.IntN(3) == 0, "0"
		for j, x := range inside {
			body += fmt.Sprintf(" + %.3f*(x%d - %.3f)", random.NormFloat64(), j, x)
			if !equality {
				body += fmt.Sprintf(" + %.3f*(x%d - %.3f)^2", random.Float64(), j, x)
			} else if !convex {
				body += fmt.Sprintf(" + %.3f*sin(x%d - %.3f)^2", 0.1*random.Float64(), j, x)
			}
		}
		if equality {
			m.rows = append(m.rows, "("+body+") = 0")
		} else {
			m.rows = append(m.rows, "("+body+" - 0.5) <= 0")
		}
	}
	return m
}

func (m drawnModel) problem(objectiveScale float64) *nlptr.Problem {
	var text strings.Builder
	fmt.Fprintf(&text, "%sminimize f: %g*(%s);\n", m.variables, objectiveScale, m.objective)
	for i, row := range m.rows {
		fmt.Fprintf(&text, "subject to c%d: %s;\n", i, row)
	}
	return nlptr.MustParse(text.String())
}

// recast shuffles, duplicates and rescales the rows.
func (m drawnModel) recast(random *rand.Rand) drawnModel {
	rows := m.rows
	m.rows = nil
	for _, i := range append(random.Perm(len(rows)), random.IntN(len(rows))) {
		m.rows = append(m.rows, fmt.Sprintf("%g*%s", math.Pow(10, 8*random.Float64()-4), rows[i]))
	}
	return m
}

func TestOutcomeSurvivesRecasting(t *testing.T) {
	for _, method := range engines[1:] {
		for seed := range uint64(60) {
			t.Run(fmt.Sprint(method, seed), func(t *testing.T) {
				random, settings := rand.New(rand.NewPCG(seed, 5)), &nlptr.Settings{Method: method}
				model := drawModel(random, true)
				plain := mustSolve(t, model.problem(1), settings)
				checkOptimal(t, model.problem(1), plain)
				scale := math.Pow(10, 12*random.Float64()-6)
				problem := model.recast(random).problem(scale)
				recast := mustSolve(t, problem, settings)
				checkOptimal(t, problem, recast)
				if !within(recast.Objective/scale, plain.Objective, 1e-5) {
					t.Errorf("objective %v became %v at scale %v", plain.Objective, recast.Objective/scale, scale)
				}
			})
		}
	}
}

func TestNonconvexOptimaPassTheIndependentCheck(t *testing.T) {
	for _, method := range engines[1:] {
		for seed := range uint64(100) {
			t.Run(fmt.Sprint(method, seed), func(t *testing.T) {
				problem := drawModel(rand.New(rand.NewPCG(seed, 6)), false).problem(1)
				result := mustSolve(t, problem, &nlptr.Settings{Method: method})
				checkOptimal(t, problem, result)
				if result.SecondOrder == nlptr.NotMinimizer {
					t.Error("stopped at a saddle")
				}
			})
		}
	}
}

// valuesOnly returns the problem as plain functions without derivatives, which
// fail the test if they are called outside the bounds.
func valuesOnly(t *testing.T, problem *nlptr.Problem) *nlptr.Problem {
	t.Helper()
	at := func(x []float64) nlptr.Evaluation {
		for j, v := range x {
			if v < problem.Lower[j] || v > problem.Upper[j] {
				t.Errorf("variable %d is evaluated at %v, outside its bounds", j, v)
			}
		}
		e, _ := problem.Evaluate(x)
		return e
	}
	plain := &nlptr.Problem{
		Start: problem.Start, Lower: problem.Lower, Upper: problem.Upper, Maximize: problem.Maximize,
		ConstraintLower: problem.ConstraintLower, ConstraintUpper: problem.ConstraintUpper,
		Objective: func(x []float64) float64 { return at(x).Objective },
	}
	if len(problem.ConstraintLower) > 0 {
		plain.Constraints = func(values, x []float64) { copy(values, at(x).Constraints) }
	}
	return plain
}

func TestValuesAloneReachTheSameSolution(t *testing.T) {
	for _, method := range engines[1:] {
		for seed := range uint64(25) {
			t.Run(fmt.Sprint(method, seed), func(t *testing.T) {
				problem := drawModel(rand.New(rand.NewPCG(seed, 7)), true).problem(1)
				result := mustSolve(t, valuesOnly(t, problem), &nlptr.Settings{Method: method})
				checkOptimal(t, problem, result)
				if want := mustSolve(t, problem, nil).Objective; !within(result.Objective, want, 1e-6) {
					t.Errorf("objective %v, want %v", result.Objective, want)
				}
			})
		}
	}
}

func TestConcurrentSolvesOfOneProblemAgreeExactly(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(4))
	problem := drawModel(rand.New(rand.NewPCG(3, 8)), false).problem(1)
	for _, method := range engines[1:] {
		results := make([]*nlptr.Result, 8)
		var solves sync.WaitGroup
		for k := range results {
			solves.Go(func() { results[k], _ = nlptr.Solve(t.Context(), problem, &nlptr.Settings{Method: method}) })
		}
		solves.Wait()
		for _, result := range results {
			if !reflect.DeepEqual(result.X, results[0].X) || fmt.Sprint(result.History) != fmt.Sprint(results[0].History) {
				t.Fatalf("%s: two solves differ", method)
			}
		}
	}
}
