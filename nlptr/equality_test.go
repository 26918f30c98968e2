package nlptr_test

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/nlptr-go/nlptr/nlptr"
	"github.com/nlptr-go/nlptr/nlptr/problems"
)

// The tests here hold NLPTR and SQPQC to what they have in common.

var equalityMethods = []nlptr.Method{nlptr.NLPTR, nlptr.SQPQC, nlptr.SQPQCDogleg1, nlptr.SQPQCDogleg2}

// tableTally sums up the rows of a table that ended at a known minimizer.
type tableTally struct {
	Minimizers, Iterations, Evaluations int
	// Equal and Near count rows whose iterations match the paper's, or are within 25%.
	Equal, Near int
}

func tallyTable(t *testing.T, runs []problems.Run, column string, settings nlptr.Settings) (tally tableTally) {
	t.Helper()
	for _, run := range runs {
		result, err := nlptr.Solve(context.Background(), run.Problem(), &settings)
		if err != nil {
			t.Fatalf("%s from %v: %v", run.Name, run.Start, err)
		}
		if result.Status != nlptr.Optimal || !run.IsMinimum(result.Objective) {
			t.Logf("%s from %v: %s with f = %.6g", run.Name, run.Start, result.Status, result.Objective)
			continue
		}
		tally.Minimizers++
		tally.Iterations += result.Iterations
		tally.Evaluations += result.Evaluations
		if paper := run.Published[column]; paper > 0 && 4*max(result.Iterations-paper, paper-result.Iterations) <= paper {
			if tally.Near++; result.Iterations == paper {
				tally.Equal++
			}
		}
	}
	t.Logf("%s, as published %t: %+v of %d", settings.Method, settings.AsPublished, tally, len(runs))
	return tally
}

func TestEqualityMethodsFromRandomStarts(t *testing.T) {
	rng, starts := rand.New(rand.NewPCG(1, 2)), 10
	if testing.Short() {
		starts = 2
	}
	var runs []problems.Run
	for _, c := range problems.Equality() {
		// Boggs and Tolle's origin is an isolated feasible point, and attracts many starts.
		for k := 0; k < starts && c.Name != "boggs-tolle"; k++ {
			start := c.Problem().Start
			for j := range start {
				start[j] = 20*rng.Float64() - 10
			}
			runs = append(runs, problems.Run{Case: c, Start: start})
		}
	}
	for _, method := range equalityMethods {
		if tally := tallyTable(t, runs, "", nlptr.Settings{Method: method}); tally.Minimizers < len(runs)-1 {
			t.Errorf("%s reached %d of %d", method, tally.Minimizers, len(runs))
		}
	}
}

func TestEqualityMethodsOnRestatedProblems(t *testing.T) {
	constraint := regexp.MustCompile(`subject to (\w+): (.*) = 0;`)
	for name, restated := range map[string]string{
		"large units":            "subject to $1: 1e6*($2) = 0;",
		"small units":            "subject to $1: 1e-4*($2) = 0;",
		"duplicated":             "subject to $1: $2 = 0; subject to ${1}b: 3*($2) = 0;",
		"dependent if they hold": "subject to $1: $2 = 0; subject to ${1}b: ($2)*(2 + sin(x1)) = 0;",
	} {
		var runs []problems.Run
		for _, c := range problems.Equality() {
			c.Model = constraint.ReplaceAllString(c.Model, restated)
			runs = append(runs, problems.Run{Case: c})
		}
		for _, method := range equalityMethods {
			if tally := tallyTable(t, runs, "", nlptr.Settings{Method: method}); tally.Minimizers < len(runs) {
				t.Errorf("%s, %s: %d of %d", method, name, tally.Minimizers, len(runs))
			}
		}
	}
}

func TestEqualityMethodsOnAwkwardProblems(t *testing.T) {
	kinds := slices.Clone(awkwardKinds)
	add := func(name, model string, status nlptr.Status, objective float64) {
		kind := kinds[0]
		kind.name, kind.model, kind.status, kind.objective = name, model, status, objective
		kinds = append(kinds, kind)
	}
	add("one variable", `var x := 30; minimize f: x; s.t. a: atan(x) = 0;`, nlptr.Optimal, 0)
	add("flat violation", `var x; var y; var z; minimize f: x^2 + y^2 + z^2; s.t. a: x*y*z = 1;`, nlptr.Optimal, 3)
	add("inflection", `var x := 1; var y := 1; minimize f: y^3 + 3*y^4/4; s.t. a: x = y;`, nlptr.Optimal, -0.25)
	add("local minimum of the violation", `var x := 1.1; var y; minimize f: y^2; s.t. a: x^3 - 3*x + 3 = 0;`, nlptr.Optimal, 0)
	add("Maratos", `var x := 0.8; var y := 0.6; minimize f: 2*(x^2 + y^2 - 1) - x; s.t. a: x^2 + y^2 = 1;`, nlptr.Optimal, -1)
	add("far away", `var x; var y; minimize f: (y - 1)^2; s.t. a: x + y^2 = 1e9;`, nlptr.Optimal, 0)
	add("two circles apart", `var x := 1; var y := 2; minimize f: y; s.t. a: x^2 + y^2 = 1; s.t. b: (x - 3)^2 + y^2 = 1;`, nlptr.Infeasible, 0)
	for _, method := range equalityMethods {
		inBothForms(t, method, func(t *testing.T, published bool) {
			for _, kind := range kinds {
				result, err := nlptr.Solve(context.Background(), nlptr.MustParse(kind.model),
					&nlptr.Settings{Method: method, AsPublished: published, Record: nlptr.RecordGeometry})
				switch {
				case errors.Is(err, nlptr.ErrUnsupported) && strings.ContainsAny(kind.model, "<>"):
				case err != nil:
					t.Errorf("%s: %v", kind.name, err)
				case published: // it need only end without an error
				case result.Status != kind.status,
					kind.status == nlptr.Optimal && math.Abs(result.Objective-kind.objective) > 1e-6*max(1, math.Abs(kind.objective)):
					t.Errorf("%s: %s at %v, objective %g", kind.name, result.Status, result.X, result.Objective)
				}
			}
		})
	}
}

func TestEqualityMethodsWithFunctionValuesOnly(t *testing.T) {
	for _, c := range problems.Equality() {
		stated := c.Problem()
		at := func(x []float64) nlptr.Evaluation {
			values, _ := stated.Evaluate(x)
			return values
		}
		plain := &nlptr.Problem{
			Start: stated.Start, ConstraintLower: stated.ConstraintLower, ConstraintUpper: stated.ConstraintUpper,
			Objective:   func(x []float64) float64 { return at(x).Objective },
			Constraints: func(values, x []float64) { copy(values, at(x).Constraints) },
		}
		for _, method := range equalityMethods {
			if result := solveInForm(t, plain, method, false); result.Status != nlptr.Optimal || !c.IsMinimum(result.Objective) {
				t.Errorf("%s on %s: %s with f = %g", method, c.Name, result.Status, result.Objective)
			}
		}
	}
}

// The run passes through corrections, restoration and jumps, so the limit falls
// inside each of them.
func TestEqualityMethodsKeepToAnyEvaluationLimit(t *testing.T) {
	problem := equalityRun("hs77", -1, 3, -0.5, -2, -3)
	for _, method := range equalityMethods {
		needed := solveInForm(t, problem, method, false).Evaluations
		for limit := 1; limit < needed; limit += 7 {
			result, err := nlptr.Solve(context.Background(), problem,
				&nlptr.Settings{Method: method, MaxEvaluations: limit, Record: nlptr.RecordGeometry})
			if err != nil || result.Status != nlptr.EvaluationLimit || result.Evaluations != limit || math.IsNaN(result.Objective) {
				t.Fatalf("%s with %d evaluations: %s after %d, %v", method, limit, result.Status, result.Evaluations, err)
			}
		}
	}
}

func TestEqualityMethodsNameAnotherForBounds(t *testing.T) {
	for _, method := range equalityMethods {
		_, err := nlptr.Solve(context.Background(), nlptr.MustParse(`var x >= 0; minimize f: x;`), &nlptr.Settings{Method: method})
		if !errors.Is(err, nlptr.ErrUnsupported) || !strings.Contains(err.Error(), string(nlptr.ColemanLi)) {
			t.Errorf("%s: got %v", method, err)
		}
	}
}

// checkEqualityPicture checks that a trial's picture is complete, and shows a
// step that is feasible in it and no worse than any feasible candidate.
func checkEqualityPicture(it nlptr.Iteration) error {
	g := it.Geometry
	if g == nil || g.Reason == "" || g.Axes[0] == "" || g.Axes[1] == "" {
		return fmt.Errorf("the picture is incomplete: %+v", g)
	}
	length := math.Hypot(g.Step[0], g.Step[1])
	if math.Abs(length-it.StepNorm) > 1e-7*length {
		return fmt.Errorf("the picture's step has length %g, the record's %g", length, it.StepNorm)
	}
	if it.Kind == nlptr.StepCorrection || it.Kind == "probe" || it.Kind == "jump" {
		return nil // they solve no subproblem
	}
	if g.Radius != it.Radius || length > g.Radius*(1+1e-9) || math.IsNaN(it.PredictedReduction+it.ActualReduction) {
		return fmt.Errorf("the record is wrong: %+v", it)
	}
	if e := g.Feasibility; e != nil {
		x, y := g.Step[0]-e.Center[0], g.Step[1]-e.Center[1]
		size := math.Hypot(e.Matrix[0][0], e.Matrix[0][1]) * (length + math.Hypot(e.Center[0], e.Center[1]))
		if r := math.Hypot(e.Matrix[0][0]*x+e.Matrix[0][1]*y, e.Matrix[1][0]*x+e.Matrix[1][1]*y); r > e.Radius+1e-3*size+1e-8 { // under a pixel
			return fmt.Errorf("the step is %g from the centre of an ellipse of radius %g", r, e.Radius)
		}
	}
	value := func(z [2]float64) float64 {
		return g.Gradient[0]*z[0] + g.Gradient[1]*z[1] + (g.Hessian[0][0]*z[0]*z[0]+g.Hessian[1][1]*z[1]*z[1])/2 + g.Hessian[0][1]*z[0]*z[1]
	}
	for _, mark := range g.Marks {
		competes := mark.Role == nlptr.RoleCandidate || mark.Role == nlptr.RoleDogleg && it.Kind != "dogleg"
		if competes && !strings.Contains(mark.Label, "projected") && value(mark.At) < value(g.Step)-1e-8*math.Abs(value(g.Step))-1e-13 {
			return fmt.Errorf("%s is lower than the step", mark.Label)
		}
	}
	return nil
}

func TestEqualityMethodsDrawEveryTrial(t *testing.T) {
	for _, method := range equalityMethods {
		inBothForms(t, method, func(t *testing.T, published bool) {
			kinds := map[nlptr.StepKind]int{}
			for _, run := range problems.Williamson() {
				// A run that stalls is followed only until rounding error takes over.
				result, err := nlptr.Solve(context.Background(), run.Problem(),
					&nlptr.Settings{Method: method, AsPublished: published, Record: nlptr.RecordGeometry, MaxIterations: 40})
				if err != nil {
					t.Fatal(err)
				}
				for _, it := range result.History[1:] {
					if it.Radius < 1e-5 {
						break
					}
					if err := checkEqualityPicture(it); err != nil {
						t.Fatalf("%s from %v, trial %d (%s): %v", run.Name, run.Start, it.Trial, it.Kind, err)
					}
					kinds[it.Kind]++
				}
			}
			want := []nlptr.StepKind{"SQP", "dogleg"}
			if method == nlptr.NLPTR || method == nlptr.SQPQC {
				want = []nlptr.StepKind{"SQP", "Vardi", "both binding", "LF global"}
			}
			if !published {
				want = append(want, nlptr.StepCorrection, nlptr.StepRestoration, "jump", "probe")
			}
			for _, kind := range want {
				if kinds[kind] == 0 {
					t.Errorf("no step was of the kind %s: %v", kind, kinds)
				}
			}
		})
	}
}
