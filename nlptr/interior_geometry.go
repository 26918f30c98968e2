package nlptr

import (
	"math"

	"gonum.org/v1/gonum/floats"
)

// geometry draws the barrier problem's model in the plane of the step and the
// direction in which the violation falls fastest, which is normal to the
// constraints. The slacks follow the variables, so they need no axis.
func (s *interior) geometry(t *trial) *Geometry {
	m, d := s.model, &s.search
	step := floats.ScaleTo(make([]float64, m.n), d.length, d.step[:m.n])
	gradient := s.barrierGradient()
	normal := make([]float64, m.n)
	if s.run.measured.primalError > s.run.aim {
		m.jacobianPattern.addTransposeTimes(normal, s.at.jacobian, s.at.residual)
		floats.Scale(-1, normal)
	}
	pl, axes := splitPlane(normal, step, gradient)
	g := pl.geometry(gradient, s.barrierHessianTimes, t.radius, step)
	g.Axes, g.Reason = axes, s.reason()
	g.Cuts = m.cuts(pl, s.at.point, g.Step, 4*t.radius)
	if !s.restoration.active {
		g.Feasibility = s.equalityProgress(pl, g.Step)
	}
	if d.length < 1 && d.kind != interiorTrust {
		g.Marks = []Mark{{Role: RoleNewton, Label: "whole step", At: pl.at(d.step[:m.n])}}
	}
	return g
}

// barrierGradient returns the gradient of this phase's merit function.
func (s *interior) barrierGradient() []float64 {
	m, gradient := s.model, make([]float64, len(s.at.v))
	slacks := gradient[m.n:]
	if s.restoration.active {
		floats.ScaleTo(slacks, 1/s.restoration.softness, s.at.residual)
	} else {
		copy(gradient, s.at.gradient)
		// A slack first has to catch up with its constraint.
		s.bounds.AddCurvatureTimes(gradient, append(make([]float64, m.n), s.at.residual...))
	}
	s.bounds.AddGradient(gradient, s.mu.value)
	m.jacobianPattern.addTransposeTimes(gradient, s.at.jacobian, slacks)
	return gradient[:m.n]
}

// barrierHessianTimes multiplies by the Hessian that the step was computed
// with, for a move v of the variables that the inequalities' slacks follow.
func (s *interior) barrierHessianTimes(dst, v []float64) {
	m, hessian, shift := s.model, s.system.Hessian, s.system.Shift
	if s.search.kind == interiorTrust {
		hessian, shift = s.trust.hessian, 0
	}
	move, product := make([]float64, len(s.at.v)), make([]float64, len(s.at.v))
	copy(move, v)
	m.jacobianPattern.times(move[m.n:], s.at.jacobian, v)
	s.hessianTimes(product, move, hessian)
	for i, change := range move[m.n:] {
		if s.restoration.active && m.isEquality(i) {
			product[m.n+i] = change / s.restoration.softness
		}
	}
	floats.AddScaledTo(dst, product[:m.n], shift, v)
	m.jacobianPattern.addTransposeTimes(dst, s.at.jacobian, product[m.n:])
}

// equalityProgress returns the steps in the plane that bring the linearized
// equalities as close to holding as the step z does.
func (s *interior) equalityProgress(pl plane, z [2]float64) *Ellipse {
	m := s.model
	first, second := m.images(pl, s.at.point)
	residual, left := make([]float64, m.m), 0.0
	for i, r := range s.at.residual {
		if !m.isEquality(i) {
			first[i], second[i] = 0, 0
			continue
		}
		residual[i] = r
		r += z[0]*first[i] + z[1]*second[i]
		left += r * r
	}
	// A plane inside the null space sees only rounding of the equalities.
	if max(maxAbs(first), maxAbs(second)) <= 1e-8*maxAbs(s.at.jacobian) {
		return nil
	}
	return ellipseOf(residual, first, second, math.Sqrt(left))
}

func (s *interior) reason() string {
	switch d := &s.search; {
	case d.kind == interiorTrust:
		return "The direct step failed, so this one stays within a trust region."
	case d.kind == interiorEscape || d.kind == interiorProbe:
		return "The point is stationary, so the step tests a direction without positive curvature."
	case d.kind == StepCorrection:
		return "The rejected step, aimed again at the constraints' values that it met."
	case d.kind == StepRestoration:
		return "The step lowers the violation, and ignores the objective."
	case d.kind == interiorShortened:
		return "A longer step along this direction was rejected."
	case d.length < 1:
		return "The Newton step of the barrier problem, cut short of the nearest limit."
	case !s.mu.monotone && s.bounds.Len() > 0:
		return "The Newton step of the barrier problem, bent by Mehrotra's correction where that helps."
	}
	return "The whole Newton step of the barrier problem."
}
