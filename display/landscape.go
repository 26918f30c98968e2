package display

import (
	"math"
	"slices"

	"github.com/nlptr-go/nlptr/display/internal/chart"
	"github.com/nlptr-go/nlptr/display/internal/shape"
	"github.com/nlptr-go/nlptr/nlptr"
)

var (
	infeasibleStyle = chart.Style{Fill: chart.Tint(chart.Slate, 0.2)}
	undefinedStyle  = chart.Style{Fill: chart.Tint(chart.Orange, 0.22)}
	equalityPen     = chart.Pen(chart.Vermillion, 1.4, chart.Dashed...)
	inequalityPen   = chart.Pen(chart.Purple, 1.2)
	boundPen        = chart.Pen(chart.Slate, 0.9)
)

// landscape is a problem's functions over the part of a view that lies within
// the bounds. With one variable, every row of a grid is the same.
type landscape struct {
	problem     *nlptr.Description
	bounds      shape.Rect
	objective   *shape.Grid // nil if no part of the view lies within the bounds
	constraints []*shape.Grid
	tolerance   float64
}

// sampleLandscape evaluates a problem over a view of a plane through a point.
func sampleLandscape(problem *nlptr.Problem, d *nlptr.Description, p plane, view shape.Rect, through []float64) (*landscape, error) {
	l := &landscape{problem: d, bounds: shape.Rect{Min: p.project(d.Lower, math.Inf(-1)), Max: p.project(d.Upper, math.Inf(1))}}
	within := view.Intersect(l.bounds)
	if !within.Contains(within.Min) {
		return l, nil
	}
	size := gridSize(len(d.Start) + len(d.ConstraintLower))
	l.objective = shape.NewGrid(within, size)
	for range d.ConstraintLower {
		l.constraints = append(l.constraints, shape.NewGrid(within, size))
	}
	x := make([]float64, len(through))
	for j, value := range through {
		x[j] = min(max(value, d.Lower[j]), d.Upper[j])
	}
	firstRow := make([]nlptr.Evaluation, size)
	for k := range l.objective.Values {
		at, values := l.objective.At(k), &firstRow[k%size]
		if x[p.x] = at.X; p.y >= 0 {
			x[p.y] = at.Y
		}
		if p.y >= 0 || k < size {
			var err error
			if *values, err = problem.Evaluate(x); err != nil {
				return nil, err
			}
		}
		l.objective.Values[k] = values.Objective
		for i, grid := range l.constraints {
			grid.Values[k] = values.Constraints[i]
		}
	}
	return l, nil
}

// gridSize returns a grid's points along each side: fewer for a larger problem,
// so that sampling it stays quick.
func gridSize(problemSize int) int {
	const coarsest, finest, values = 12, 121, 2e6
	return min(max(int(math.Sqrt(values/float64(problemSize))), coarsest), finest)
}

// shade adds what lies behind the curves: where an inequality or a bound fails,
// and where a function is undefined.
func (l *landscape) shade(panel *chart.Panel, view shape.Rect, keys *chart.Keys) {
	fill := func(key string, style chart.Style, polygons [][]shape.Point) {
		if len(polygons) > 0 {
			panel.Add(chart.Region{Polygons: polygons, Style: style})
			keys.Add(key, style)
		}
	}
	if l.objective == nil {
		fill("infeasible", infeasibleStyle, [][]shape.Point{view.Corners()})
		return
	}
	if l.objective.Rect != view { // the view, with a hole
		hole := l.objective.Corners()
		slices.Reverse(hole)
		fill("infeasible", infeasibleStyle, [][]shape.Point{view.Corners(), hole})
	}
	undefined := l.objective.Map(isUndefined)
	for i, grid := range l.constraints {
		for k, value := range grid.Values {
			undefined.Values[k] = max(undefined.Values[k], isUndefined(value))
		}
		for _, excess := range l.excesses(i) {
			if l.problem.ConstraintLower[i] != l.problem.ConstraintUpper[i] {
				fill("infeasible", infeasibleStyle, excess.Above(0))
			}
		}
	}
	fill("undefined", undefinedStyle, undefined.Above(0.5))
}

func isUndefined(value float64) float64 {
	if shape.Finite(value) {
		return 0
	}
	return 1
}

// excesses returns by how much a constraint passes each of its limits, but for
// a limit that it keeps all over the view.
func (l *landscape) excesses(i int) (grids []*shape.Grid) {
	lower, upper, extent := l.problem.ConstraintLower[i], l.problem.ConstraintUpper[i], chart.ExtentOf(l.constraints[i].Values...)
	slack := 0.0
	if extent.Constant() { // it depends only on other variables, and may be active
		slack = l.tolerance
	}
	if extent.Max > upper+slack {
		grids = append(grids, l.constraints[i].Map(func(c float64) float64 { return c - upper }))
	}
	if extent.Min < lower-slack && (lower != upper || grids == nil) {
		grids = append(grids, l.constraints[i].Map(func(c float64) float64 { return lower - c }))
	}
	return grids
}

// limits returns the curves on which a constraint or a bound is active.
func (l *landscape) limits(view shape.Rect, keys *chart.Keys) (curves []chart.Curve) {
	const mostLabels = 12
	add := func(key string, curve chart.Curve) {
		if curve.Lines = slices.DeleteFunc(curve.Lines, func(line []shape.Point) bool { return len(line) < 2 }); len(curve.Lines) > 0 {
			curves = append(curves, curve)
			keys.Add(key, chart.Style{Line: curve.Pen})
		}
	}
	if l.objective == nil {
		return nil
	}
	corners, b := l.objective.Corners(), l.bounds
	for side, bounded := range []bool{b.Min.Y >= view.Min.Y, b.Max.X <= view.Max.X, b.Max.Y <= view.Max.Y, b.Min.X >= view.Min.X} {
		if bounded {
			add("bound", chart.Curve{Lines: [][]shape.Point{{corners[side], corners[(side+1)%len(corners)]}}, Pen: boundPen})
		}
	}
	for i, name := range l.problem.ConstraintNames {
		key, pen := "inequality constraint", inequalityPen
		if l.problem.ConstraintLower[i] == l.problem.ConstraintUpper[i] {
			key, pen = "equality constraint", equalityPen
		}
		if len(curves) >= mostLabels {
			name = ""
		}
		for _, excess := range l.excesses(i) {
			add(key, chart.Curve{Lines: excess.Contour(0), Pen: pen, Label: name, Ink: chart.Ink})
		}
	}
	return curves
}

// graph returns the objective of a problem with one variable.
func (l *landscape) graph() (line []shape.Point) {
	for k := 0; l.objective != nil && k < l.objective.Size; k++ {
		line = append(line, shape.Point{X: l.objective.At(k).X, Y: l.objective.Values[k]})
	}
	return line
}
