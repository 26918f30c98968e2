package display_test

import (
	"math"
	"strconv"
	"strings"
	"testing"

	"github.com/nlptr-go/nlptr/display"
	"github.com/nlptr-go/nlptr/nlptr"
)

func namedRun(names []string, values ...float64) *nlptr.Result {
	return &nlptr.Result{Status: nlptr.Optimal, X: values, Problem: nlptr.Description{VariableNames: names}}
}

func TestLinePlotFollowsTheIndex(t *testing.T) {
	run := namedRun([]string{"u[10]", "u[2]", "u[4]", "uu[3]", "y['a,b']", "y['it''s']"}, 4, 2, 1, 3, 1, 2)
	p := probed(t, display.LinePlot(run, "u", "uu"), 0)
	p.want(t, "between u[4] and u[10]", 7, 2.5, blue)
	p.want(t, "uu[3]", 3, 3, vermillion)
	p.want(t, "between u[10] and u[2], which are not neighbours", 5, 2.75, white)
	wantAll(t, "an index of words", writtenIn(t, display.LinePlot(run, "y")), "|a,b|", "|it's|")
}

func TestHeatMapPutsTheFirstIndexAcross(t *testing.T) {
	const lowest, middle, highest = 0x440154, 0x21918c, 0xfde725
	p := probed(t, display.HeatMap(namedRun([]string{"t[1,10]", "t[2,10]", "t[1,20]"}, -1, 0, 1), "t"), 0)
	p.want(t, "t[1,10]", 1, 10, lowest)
	p.want(t, "t[2,10]", 2, 10, middle)
	p.want(t, "t[1,20]", 1, 20, highest)
	p.want(t, "the missing t[2,20]", 2, 20, white)
}

func TestSVGStretchesCellsOverTheirAxes(t *testing.T) {
	svg := savedAs(t, display.HeatMap(namedRun([]string{"t[1,1]", "t[2,1]"}, 0, 1), "t"), "map.svg")
	if all, stretched := strings.Count(svg, "<image "), strings.Count(svg, `<image preserveAspectRatio="none"`); all != 2 || stretched != all {
		t.Errorf("%d of %d images are stretched, want the map and its colour bar", stretched, all)
	}
}

func TestBasinsColourStartsByTheirMinimizer(t *testing.T) {
	const bestTint, secondTint = 0xb8d8e9, 0xf3d2b8
	problem := nlptr.MustParse("var x; var y; minimize f: (x^2 - 1)^2 + x/4 + y^2;")
	starts := &nlptr.Starts{Points: [][]float64{{-1.2, -1}, {-0.8, 1}, {-1.1, 0.5}, {0.8, -1}, {1.2, 1}}}
	survey, err := nlptr.Multistart(t.Context(), problem, starts, nil)
	if err != nil {
		t.Fatal(err)
	}
	f := display.Basins(survey, nil)
	wantAll(t, "the legend", writtenIn(t, f), "(3 starts)", "(2 starts)")
	p := probed(t, f, 0)
	p.want(t, "a start of the best", -0.8, 1, blue)
	p.want(t, "a start of the second", 0.8, -1, vermillion)
	p.want(t, "near the first", -0.6, 0.6, bestTint)
	p.want(t, "near the second", 0.6, -0.6, secondTint)
}

func TestProfileCountsFailuresAndTies(t *testing.T) {
	f := display.Profile("time", map[string][]float64{"a": {1, 4, 0, math.NaN()}, "b": {2, 1, 0, -1}})
	wantAll(t, "the description", f.String(), "a solves 3 and is best on 2", "b solves 3 and is best on 2")
	p := probed(t, f, 0)
	p.want(t, "a within a factor of 3", 3, 0.5, blue)
	p.want(t, "a's rise at 4", 4, 0.6, blue)
}

func TestSparsityShowsBothTriangles(t *testing.T) {
	problem := nlptr.MustParse("var x{0..2}; minimize f: x[0]*x[2] + x[1]; subject to c: x[1] + x[2] = 1; d: x[0] <= x[1];")
	f := display.Sparsity(problem)
	wantAll(t, "the description", f.String(), "Jacobian: 4 nonzeros", "Hessian: 2 nonzeros")
	jacobian, hessian := probed(t, f, 0), probed(t, f, 1)
	jacobian.want(t, "c's x[2]", 2, 0, blue)
	jacobian.want(t, "c's x[0]", 0, 0, white)
	hessian.want(t, "above the diagonal", 2, 0, blue)
	hessian.want(t, "below the diagonal", 0, 2, blue)
	hessian.want(t, "the diagonal", 1, 1, white)
}

func BenchmarkFigures(b *testing.B) {
	const n, band, side = 100_000, 10, 300
	banded := &nlptr.Problem{
		Start: make([]float64, n), Objective: func([]float64) float64 { return 0 },
		Gradient: func(_, _ []float64) {}, Hessian: func(_, _ []float64, _ float64, _ []float64) {},
	}
	for k := range n * band {
		if row := k / band; row >= k%band {
			banded.HessianPattern = append(banded.HessianPattern, nlptr.Entry{Row: row, Col: row - k%band})
		}
	}
	field := namedRun(nil)
	for k := range side * side {
		field.X = append(field.X, math.Sin(float64(k)/1e4))
		field.Problem.VariableNames = append(field.Problem.VariableNames, "t["+strconv.Itoa(k/side)+","+strconv.Itoa(k%side)+"]")
	}
	problem, run := pictureRun(b, curvedValley, nlptr.NLPTR)
	for name, figure := range map[string]func() *display.Figure{
		"Dashboard":  func() *display.Figure { return display.Dashboard(run) },
		"Iterates":   func() *display.Figure { return display.Iterates(run, problem, nil) },
		"Subproblem": func() *display.Figure { return display.Subproblem(run, 1) },
		"Filmstrip":  func() *display.Figure { return display.Filmstrip(run) },
		"HeatMap":    func() *display.Figure { return display.HeatMap(field, "t") },
		"Sparsity":   func() *display.Figure { return display.Sparsity(banded) },
	} {
		b.Run(name, func(b *testing.B) {
			for b.Loop() {
				if _, err := figure().PNG(); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}

func TestFiguresReadTheModelFromTheRun(t *testing.T) {
	run := runOf(t, "var a; var b; var line{i in 0..4} = a + b*i; minimize f: (a - 1)^2 + (b - 2)^2;", nlptr.Settings{})
	if got := display.LinePlot(run, "line").String(); !strings.Contains(got, "5 values, from 1 to 9") {
		t.Errorf("the defined variable gives %q", got)
	}
	wantAll(t, "Iterates with no problem", writtenIn(t, display.Iterates(run, nil, nil)), "contours of f")
}
