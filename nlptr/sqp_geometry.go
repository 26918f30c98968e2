package nlptr

import (
	"math"

	"gonum.org/v1/gonum/floats"
)

// geometry draws the subproblem in the plane of the step's normal and
// tangential parts or, where one of them vanishes, of the step and the gradient.
func (s *filterSQP) geometry(kind StepKind) *Geometry {
	m, step := s.model, s.next.move
	gradient := s.at.gradient
	if s.restoring {
		gradient = make([]float64, m.n)
		m.jacobianPattern.addTransposeTimes(gradient, s.at.jacobian, s.next.multipliers)
	}
	descent := floats.ScaleTo(make([]float64, m.n), -1, gradient)
	hasNormal := !s.restoring && maxAbs(s.next.normal) > 1e-8*maxAbs(step)
	pl, axes := planeOf(step, descent), stepAxes
	if hasNormal {
		pl, axes = planeOf(s.next.normal, step, descent), [2]string{"normal", "tangential"}
	}
	g := pl.geometry(gradient, s.subproblem.Hessian.Times, s.radius, step)
	g.Axes, g.Reason = axes, s.reason(kind)

	box := cutSet{step: g.Step, reach: math.Inf(1)}
	for j := range step {
		box.add([2]float64{pl[0][j], pl[1][j]}, -s.radius, s.radius, m.variableName(j))
	}
	g.Box = box.nearest()
	if s.restoring {
		bounds := *s.at
		bounds.constraints = nil // the constraints are in the model, not limits on it
		g.Cuts = m.cuts(pl, &bounds, g.Step, 4*s.radius)
		return g
	}
	g.Cuts, g.Feasibility = m.cuts(pl, s.at, g.Step, 4*s.radius), s.equalitySet(pl, s.at)
	if hasNormal {
		g.Marks = []Mark{{Role: RoleNormal, Label: "normal step", At: pl.at(s.next.normal)}}
	}
	return g
}

// equalitySet returns the line or point of the plane that meets the equalities
// linearized at p, or nil if they do not restrict it.
func (s *filterSQP) equalitySet(pl plane, p *point) *Ellipse {
	m := s.model
	first, second := m.images(pl, p)
	residual := make([]float64, m.m)
	for i, c := range p.constraints {
		size := 1e-8 * m.steepestInRow(p, i)
		if m.isEquality(i) && math.Hypot(first[i], second[i]) > size {
			residual[i] = c - m.rowLower[i]
		} else {
			first[i], second[i] = 0, 0
		}
	}
	return ellipseOf(residual, first, second, 0)
}

func (s *filterSQP) reason(kind StepKind) string {
	switch kind {
	case StepRestoration:
		return "The step minimizes a model of the violation, and ignores the objective."
	case StepCorrection:
		return "The rejected step, plus a move that undoes the constraints' curvature."
	case sqpLimitedStep:
		return "The step minimizes the model on the edge of the trust region."
	case sqpProbeStep:
		return "The model is flat here, so the step tests the functions themselves."
	}
	return "The model has a minimizer inside the trust region."
}
