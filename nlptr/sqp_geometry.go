package nlptr

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// geometry draws the subproblem in the plane of the step's normal and
// tangential parts or, where one of them vanishes, of the step and the gradient.
func (s *filterSQP) geometry(kind StepKind) *Geometry {
	m, step := s.model, s.solver.Step
	gradient := s.at.gradient
	if s.restoring {
		gradient = make([]float64, m.n)
		m.jacobianPattern.addTransposeTimes(gradient, s.at.jacobian, s.solver.Multipliers)
	}
	descent := floats.ScaleTo(make([]float64, m.n), -1, gradient)
	hasNormal := !s.restoring && maxAbs(s.normal) > 1e-8*maxAbs(step)
	pl, axes := planeOf(step, descent), [2]string{"along the step", "across the step"}
	if hasNormal {
		pl, axes = planeOf(s.normal, step, descent), [2]string{"normal", "tangential"}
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
	linearized := s.linearizedPoint()
	g.Cuts, g.Feasibility = m.cuts(pl, linearized, g.Step, 4*s.radius), s.equalitySet(pl, linearized)
	if hasNormal {
		g.Marks = []Mark{{Role: RoleNormal, Label: "normal step", At: pl.at(s.normal)}}
	}
	return g
}

// linearizedPoint returns the iterate with the constraint values that the
// subproblem uses, which a correction shifts.
func (s *filterSQP) linearizedPoint() *point {
	m, p := s.model, *s.at
	p.constraints = slices.Clone(p.constraints)
	for i := range p.constraints {
		if isFinite(m.rowLower[i]) {
			p.constraints[i] = m.rowLower[i] - s.subproblem.RowLower[i]
		} else if isFinite(m.rowUpper[i]) {
			p.constraints[i] = m.rowUpper[i] - s.subproblem.RowUpper[i]
		}
	}
	return &p
}

// equalitySet returns the line or point of the plane that meets the equalities
// linearized at p, or nil if they do not restrict it.
func (s *filterSQP) equalitySet(pl plane, p *point) *Ellipse {
	m := s.model
	first, second := m.images(pl, p)
	residual := make([]float64, m.m)
	for i, c := range p.constraints {
		size := 1e-8 * maxAbs(p.jacobian[m.rowStart[i]:m.rowStart[i+1]])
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
		return "The constraints are shifted by the curvature that the rejected step met."
	case sqpLimitedStep:
		return "The step minimizes the model on the edge of the trust region."
	case sqpProbeStep:
		return "The model is flat here, so the step tests the functions themselves."
	}
	return "The model has a minimizer inside the trust region."
}
