package nlptr

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// plane is an orthonormal pair of directions in which a method draws a step.
// With one variable the second direction is zero.
type plane [2][]float64

// stepAxes names the axes of a plane that starts from the step itself.
var stepAxes = [2]string{"along the step", "across the step"}

// planeOf returns the plane of the first two independent vectors, completed by
// coordinate directions if they do not span one. The first axis lies along the
// first vector that is not zero.
func planeOf(vectors ...[]float64) plane {
	const independent = 1e-8
	n := len(vectors[0])
	pl, found := plane{make([]float64, n), make([]float64, n)}, 0
	take := func(v []float64) {
		axis, length := pl[found], floats.Norm(v, 2)
		if length == 0 || !isFinite(length) {
			return
		}
		for j := range axis {
			axis[j] = v[j] / length
		}
		for range 2 * found { // twice, to undo cancellation
			floats.AddScaled(axis, -floats.Dot(axis, pl[0]), pl[0])
		}
		if left := floats.Norm(axis, 2); left > independent {
			floats.Scale(1/left, axis)
			found++
		} else {
			clear(axis)
		}
	}
	for _, v := range vectors {
		if found < 2 {
			take(v)
		}
	}
	for j := 0; j < n && found < 2; j++ {
		unit := make([]float64, n)
		unit[j] = 1
		take(unit)
	}
	return pl
}

// at returns the coordinates of v's projection on the plane.
func (pl plane) at(v []float64) [2]float64 {
	return [2]float64{floats.Dot(pl[0], v), floats.Dot(pl[1], v)}
}

// geometry returns the quadratic model restricted to the plane, with the step.
func (pl plane) geometry(gradient []float64, hessianTimes func(dst, v []float64), radius float64, step []float64) *Geometry {
	g := &Geometry{Gradient: pl.at(gradient), Radius: radius, Step: pl.at(step)}
	product := make([]float64, len(gradient))
	for a, axis := range pl {
		hessianTimes(product, axis)
		g.Hessian[a] = pl.at(product)
	}
	g.Hessian[1][0] = g.Hessian[0][1]
	return g
}

// ellipseOf returns the set where ‖residual + z₀·first + z₁·second‖ ≤ limit: first
// and second are the Jacobian times a plane's axes. It is nil if both vanish.
func ellipseOf(residual, first, second []float64, limit float64) *Ellipse {
	const rankOne = 1e-14
	a, b, c := floats.Dot(first, first), floats.Dot(first, second), floats.Dot(second, second)
	if !(a+c > 0) {
		return nil
	}
	sin, cos := math.Sincos(math.Atan2(2*b, a-c) / 2)
	e, floor, image := &Ellipse{}, slices.Clone(residual), make([]float64, len(residual))
	for k, axis := range [2][2]float64{{cos, sin}, {-sin, cos}} {
		floats.ScaleTo(image, axis[0], first)
		floats.AddScaled(image, axis[1], second)
		if square := floats.Dot(image, image); square > rankOne*(a+c) {
			along, stretch := -floats.Dot(image, residual)/square, math.Sqrt(square)
			floats.AddScaled(floor, along, image)
			e.Matrix[k] = [2]float64{stretch * axis[0], stretch * axis[1]}
			e.Center = [2]float64{e.Center[0] + along*axis[0], e.Center[1] + along*axis[1]}
		}
	}
	e.Radius = math.Sqrt(max(0, limit*limit-floats.Dot(floor, floor)))
	return e
}

// cutSet gathers the half-planes nearest to a step, so that a large problem's
// picture stays small.
type cutSet struct {
	step  [2]float64
	reach float64 // half-planes further than this from the step are left out
	cuts  []HalfPlane
}

const mostCuts = 24

// add adds lower ≤ normal·z ≤ upper.
func (s *cutSet) add(normal [2]float64, lower, upper float64, name string) {
	length := math.Hypot(normal[0], normal[1])
	if length < 1e-12 {
		return
	}
	unit := [2]float64{normal[0] / length, normal[1] / length}
	for _, cut := range [2]HalfPlane{{unit, upper / length, name}, {[2]float64{-unit[0], -unit[1]}, -lower / length, name}} {
		if s.distance(cut) <= s.reach {
			s.cuts = append(s.cuts, cut)
		}
	}
	if len(s.cuts) >= 8*mostCuts {
		s.reach = s.distance(s.nearest()[mostCuts-1])
	}
}

func (s *cutSet) distance(cut HalfPlane) float64 {
	return cut.Offset - cut.Normal[0]*s.step[0] - cut.Normal[1]*s.step[1]
}

func (s *cutSet) nearest() []HalfPlane {
	slices.SortStableFunc(s.cuts, func(a, b HalfPlane) int { return cmp.Compare(s.distance(a), s.distance(b)) })
	s.cuts = s.cuts[:min(len(s.cuts), mostCuts)]
	return slices.Clip(s.cuts)
}

// cuts returns the bounds, and the inequalities linearized at p, that pass
// within reach of the step in a plane of the model's variables.
func (m *model) cuts(pl plane, p *point, step [2]float64, reach float64) []HalfPlane {
	set := cutSet{step: step, reach: reach}
	for j, x := range p.x {
		set.add([2]float64{pl[0][j], pl[1][j]}, m.lower[j]-x, m.upper[j]-x, m.variableName(j))
	}
	first, second := m.images(pl, p)
	for i, c := range p.constraints {
		if !m.isEquality(i) {
			set.add([2]float64{first[i], second[i]}, m.rowLower[i]-c, m.rowUpper[i]-c, m.rowName(i))
		}
	}
	return set.nearest()
}

// images returns the Jacobian at p times each of the plane's axes.
func (m *model) images(pl plane, p *point) (first, second []float64) {
	first, second = make([]float64, m.m), make([]float64, m.m)
	m.jacobianPattern.times(first, p.jacobian, pl[0][:m.n])
	m.jacobianPattern.times(second, p.jacobian, pl[1][:m.n])
	return first, second
}
