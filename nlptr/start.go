package nlptr

import (
	"fmt"
	"math"
	"slices"
)

// startingPoint returns a point near the problem's start, within the bounds,
// where the functions and their first derivatives are finite.
func (r *run) startingPoint(spec methodSpec) (*point, error) {
	m := r.model
	start := m.newPoint()
	for j, full := range m.free {
		start.x[j] = m.problem.Start[full]
	}
	if spec.place != nil {
		spec.place(r, start.x)
	}
	m.project(start.x)
	for i, multiplier := range r.startMultipliers {
		start.multipliers[i] = multiplier * m.scaling.objective
	}
	fault := m.faultAt(start)
	// A start often sits on the edge of the domain, as 0 does for sqrt and log.
	for _, size := range [...]float64{1e-2, -1e-2, 1, -1} {
		if fault == nil || r.halted() {
			return start, fault
		}
		moved := m.newPoint()
		moved.copyFrom(start)
		m.nudge(moved.x, size)
		if m.faultAt(moved) == nil {
			return moved, nil
		}
	}
	return start, fault
}

// nudge moves each variable by about size, relative to its own, towards the
// inside of its bounds. The moves differ so that differences do not stay zero.
func (m *model) nudge(x []float64, size float64) {
	for j := range x {
		move := size * max(1, math.Abs(x[j])) * (0.5 + spread(j)/2)
		move = math.Copysign(min(math.Abs(move), (m.upper[j]-m.lower[j])/4), move)
		if next := x[j] + move; next >= m.upper[j] || next <= m.lower[j] {
			move = -move
		}
		x[j] += move
	}
	m.project(x)
}

// spread returns the j-th of a fixed sequence that fills (0, 1) evenly.
func spread(j int) float64 {
	_, fraction := math.Modf(float64(j+1) * math.Phi)
	return fraction
}

// faultAt evaluates and differentiates p, and names the first thing that is not
// finite there.
func (m *model) faultAt(p *point) error {
	fault := func(field, what string, value float64) error {
		if m.fn.plain {
			what = field + ": " + what
		}
		return fmt.Errorf("%w: %s is %v at the start, and no point near it is usable; choose another start or add bounds",
			ErrEvaluation, what, value)
	}
	if !m.evaluate(p) {
		i := firstNonFinite(p.constraints)
		switch {
		case !isFinite(p.objective):
			return fault("Objective", "the objective "+m.problem.ObjectiveName, p.objective*m.scaling.objective)
		case math.Float64bits(p.constraints[i]) == unset:
			return fmt.Errorf("%w: Constraints did not set values[%d], but the limits call for %d values", ErrEvaluation, i, m.m)
		default:
			return fault("Constraints", "the constraint "+m.rowName(i), p.constraints[i])
		}
	}
	if m.differentiate(p) {
		if k := m.undefinedCurvature(p); k >= 0 {
			return fault("Hessian", fmt.Sprintf("the second derivative by %s and %s",
				m.variableName(int(m.hessianPattern.rows[k])), m.variableName(int(m.hessianPattern.cols[k]))), math.NaN())
		}
		return nil
	}
	const derivative = "the derivative of %s with respect to %s"
	if k := firstNonFinite(p.jacobian); k >= 0 {
		row, col := int(m.jacobianPattern.rows[k]), int(m.jacobianPattern.cols[k])
		return fault("Jacobian", fmt.Sprintf(derivative, m.rowName(row), m.variableName(col)), p.jacobian[k])
	}
	j := max(0, firstNonFinite(p.gradient))
	return fault("Gradient", fmt.Sprintf(derivative, m.problem.ObjectiveName, m.variableName(j)), p.gradient[j])
}

// undefinedCurvature returns the first NaN that a user's own Hessian gives at p,
// or -1. The methods cope with one, but slowly, and here it is likely a mistake.
func (m *model) undefinedCurvature(p *point) int {
	if !m.fn.plain || !m.exactHessian() {
		return -1
	}
	values := make([]float64, m.hessianPattern.len())
	m.hessian(values, p, 1, slices.Repeat([]float64{1}, m.m))
	return slices.IndexFunc(values, math.IsNaN)
}
