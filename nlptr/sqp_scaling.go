package nlptr

import "math"

// A variable is rescaled only when its size is beyond these, so that the trust
// region of an ordinary problem is in the problem's own units.
const (
	tinyVariable = 1e-3
	hugeVariable = 1e3
)

// sqpScaling makes the objective and each constraint change by about one when
// the variables do, so that the method does not depend on their units.
func sqpScaling(m *model, start *point) scaling {
	by := unitScaling(m)
	scaleVariables(by.variables, m, start)
	reach, steepest := 1.0, 0.0
	for j, factor := range by.variables {
		reach = max(reach, math.Abs(start.x[j])/factor)
		steepest = max(steepest, math.Abs(start.gradient[j])*factor)
	}
	if steepest > 0 {
		by.objective = 1 / steepest
	}
	for i, c := range start.constraints {
		size := 0.0
		for k := m.rowStart[i]; k < m.rowStart[i+1]; k++ {
			size = max(size, math.Abs(start.jacobian[k])*by.variables[m.jacobianPattern.cols[k]])
		}
		// A gradient can be small by chance; the distance to the limit shows that.
		if distance := min(math.Abs(c-m.rowLower[i]), math.Abs(c-m.rowUpper[i])); isFinite(distance) {
			size = max(size, distance/(10*reach))
		}
		if size > 0 {
			by.rows[i] = 1 / size
		}
	}
	return by
}

// scaleVariables takes a huge start, or very close bounds, as a variable's unit.
// A tiny start may only mean "about zero", so it counts only if doubling it
// would change some function about as much as doubling any variable would.
func scaleVariables(factors []float64, m *model, start *point) {
	weigh := func(partials []float64, variable func(k int) int) {
		largest := 0.0
		for k, partial := range partials {
			largest = max(largest, math.Abs(partial*start.x[variable(k)]))
		}
		for k, partial := range partials {
			if x := math.Abs(start.x[variable(k)]); x < tinyVariable && x*math.Abs(partial) > 1e-2*largest {
				factors[variable(k)] = x
			}
		}
	}
	weigh(start.gradient, func(k int) int { return k })
	for i := range m.m {
		from, to := int(m.rowStart[i]), int(m.rowStart[i+1])
		weigh(start.jacobian[from:to], func(k int) int { return int(m.jacobianPattern.cols[from+k]) })
	}
	for j, x := range start.x {
		if width := m.upper[j] - m.lower[j]; width < tinyVariable {
			factors[j] = min(factors[j], width)
		} else if math.Abs(x) > hugeVariable {
			factors[j] = math.Abs(x)
		}
	}
}

// followVariables changes the unit of each variable that has moved far from it.
func (s *filterSQP) followVariables() {
	m := s.model
	var by scaling
	for j, x := range s.at.x {
		x, unit := math.Abs(x), m.scaling.variables[j]
		var factor float64
		switch {
		case x > hugeVariable && m.upper[j]-m.lower[j] > hugeVariable, unit < 1 && x > 10 && m.upper[j]-m.lower[j] > 10:
			factor = x / 10
		case unit > 1 && x < 1e-2:
			factor = max(x, 1/unit)
		default:
			continue
		}
		if by.variables == nil {
			by = unitScaling(m)
		}
		by.variables[j] = factor
	}
	if by.variables != nil {
		m.rescale(by, s.at)
		s.hessianFor = noHessian
		s.radius = min(s.radius, max(1, maxAbs(s.at.x)))
	}
}
