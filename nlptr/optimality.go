package nlptr

import "math"

// epsilon is the spacing of float64 values just above 1.
const epsilon = 0x1p-52

// roundings is how many units in the last place of x a solution may be off by.
// A residual that so small a move could cause counts as zero.
const roundings = 8

// mostAmplified is the share of the objective, or of its gradient, that huge
// multipliers may make of a violation or of rounding. Beyond it they prove
// nothing: near constraints that depend on each other, they can cancel any gradient.
const mostAmplified = 1e-2

// measures are the unscaled optimality conditions' residuals at a point.
type measures struct {
	violation, stationarity float64
	// primalError and dualError are those residuals as the tolerance judges them.
	primalError, dualError float64
}

// optimalityError is at most the tolerance exactly when the point is Optimal.
func (e measures) optimalityError() float64 { return max(e.primalError, e.dualError) }

// admissible returns a multiplier, or zero if its sign points at a limit that
// the row does not have.
func (m *model) admissible(row int, multiplier float64) float64 {
	if multiplier > 0 && m.rowUpper[row] < math.Inf(1) || multiplier < 0 && m.rowLower[row] > math.Inf(-1) {
		return multiplier
	}
	return 0
}

// measure judges a differentiated point and its multipliers in the problem's
// own units. It leaves ∇f + Jᵀλ in m.residual.
func (m *model) measure(p *point) measures { return m.measureWithin(p, nil) }

// measureWithin is measure, forgiving each entry of ∇f + Jᵀλ its allowance.
func (m *model) measureWithin(p *point, allowance []float64) measures {
	e := measures{violation: m.violation(p)}
	for j, g := range p.gradient {
		m.residual[j], m.magnitude[j] = g, math.Abs(g)
	}
	m.measureRows(p, &e)
	m.measureVariables(p, allowance, &e)
	if math.IsNaN(e.violation + e.stationarity) {
		e.primalError, e.dualError = math.Inf(1), math.Inf(1)
	}
	return e
}

// measureRows judges feasibility and the rows' complementarity, and adds Jᵀλ to
// m.residual and |J|ᵀ|λ| to m.magnitude.
func (m *model) measureRows(p *point, e *measures) {
	objectiveScale := math.Abs(m.scaling.objective)
	objective := math.Abs(p.objective) / objectiveScale
	for i, c := range p.constraints {
		multiplier, rounding := m.admissible(i, p.multipliers[i]), 0.0
		for k := m.rowStart[i]; k < m.rowStart[i+1]; k++ {
			j, entry := m.jacobianPattern.cols[k], p.jacobian[k]
			m.residual[j] += entry * multiplier
			m.magnitude[j] += math.Abs(entry * multiplier)
			rounding += math.Abs(entry * p.x[j])
		}
		rounding *= roundings * epsilon
		if excess := math.Abs(m.excess(i, c)); excess > rounding {
			e.primalError = max(e.primalError, excess/m.scaling.rows[i])
			if math.Abs(multiplier)*excess > mostAmplified*objectiveScale*max(1, objective) {
				e.dualError = max(e.dualError, mostAmplified)
			}
		}
		if multiplier == 0 || m.isEquality(i) {
			continue
		}
		gap := m.rowUpper[i] - c
		if multiplier < 0 {
			gap = c - m.rowLower[i]
		}
		if gap > rounding {
			force, distance := math.Abs(m.unscaledMultiplier(i, multiplier)), gap/m.scaling.rows[i]
			e.stationarity = max(e.stationarity, force*min(1, distance))
			e.dualError = max(e.dualError, complementarityError(force, distance, objective))
		}
	}
}

// measureVariables judges each entry of ∇f + Jᵀλ: it must be small beside the
// terms that it is made of, or be held by a bound.
func (m *model) measureVariables(p *point, allowance []float64, e *measures) {
	perObjective := 1 / math.Abs(m.scaling.objective)
	objective, steepest := math.Abs(p.objective)*perObjective, 0.0
	for j, g := range p.gradient {
		if g = math.Abs(g) / m.scaling.variables[j]; g > steepest {
			steepest = g
		}
	}
	steepest *= perObjective
	for j, residual := range m.residual {
		if x := p.x[j]; x < m.lower[j] || x > m.upper[j] {
			e.primalError = math.Inf(1)
		}
		unit := perObjective / m.scaling.variables[j]
		force, distance := math.Abs(residual)*unit, m.boundGap(p, j)
		if epsilon*m.magnitude[j]*unit > mostAmplified*max(1, steepest) {
			e.dualError = max(e.dualError, mostAmplified)
		}
		if force <= e.stationarity && force <= e.dualError {
			continue
		}
		e.stationarity = max(e.stationarity, force*min(1, distance))
		forgiven := min(roundings*epsilon*m.magnitude[j], mostAmplified*mostAmplified*max(1, steepest)/unit)
		if allowance != nil {
			forgiven += allowance[j]
		}
		if math.Abs(residual) > forgiven {
			// Large multipliers that cancel must not loosen the test, so the
			// scale never exceeds the objective's gradient.
			relative := force / max(1, min(steepest, m.magnitude[j]*unit))
			e.dualError = max(e.dualError, min(relative, complementarityError(force, distance, objective)))
		}
	}
}

// boundGap returns the unscaled distance from x[j] to the bound that
// m.residual[j] pushes it towards.
func (m *model) boundGap(p *point, j int) float64 {
	gap := p.x[j] - m.lower[j]
	if m.residual[j] < 0 {
		gap = m.upper[j] - p.x[j]
	}
	if gap <= roundings*epsilon*math.Abs(p.x[j]) {
		return 0
	}
	return gap * m.scaling.variables[j]
}

// complementarityError is the objective that closing the distance to a limit
// would gain, relative to the objective and the multiplier if both are large.
func complementarityError(force, distance, objective float64) float64 {
	return force * distance / max(1, min(objective, force))
}

// isOptimal is the verdict on a point that a method can take no further. Beyond
// measure, it forgives the change in the gradient that rounding x causes, which
// matters when second derivatives are enormous.
func (m *model) isOptimal(p *point, tolerance float64) bool {
	e := m.measure(p)
	if e.primalError > tolerance || m.differences != nil && !m.differences.resolves(p, tolerance) {
		return false
	}
	if e.dualError <= tolerance || !m.exactHessian() {
		return e.dualError <= tolerance
	}
	curvature, size := make([]float64, m.hessianPattern.len()), make([]float64, m.n)
	if !m.hessian(curvature, p, 1, p.multipliers) {
		return false
	}
	for k, h := range curvature {
		curvature[k] = math.Abs(h)
	}
	for j, x := range p.x {
		size[j] = roundings * epsilon * math.Abs(x)
	}
	allowance := make([]float64, m.n)
	m.hessianPattern.symmetricTimes(allowance, curvature, size)
	// Near a pole the curvature is as wild as the gradient, and excuses nothing.
	for j := range allowance {
		const most = 1e3
		limit := most * tolerance * max(math.Abs(m.scaling.objective)*m.scaling.variables[j], min(math.Abs(p.objective), m.magnitude[j]))
		allowance[j] = min(allowance[j], limit)
	}
	return m.measureWithin(p, allowance).dualError <= tolerance
}

// infeasibility checks that p's multipliers y certify local infeasibility: they
// weigh only rows that are at or beyond a limit, the weighted violation is
// positive, and its gradient Jᵀy vanishes but for what the bounds hold. It
// returns the rows and bounds that the certificate needs.
func (m *model) infeasibility(p *point, tolerance float64) (conflict Conflict, certified bool) {
	const (
		negligible = 1e-6 // of the largest weight
		flat       = 1e-4 // of the violation, for a move the size of x
	)
	if m.measure(p).primalError <= tolerance {
		return conflict, false
	}
	clear(m.residual)
	clear(m.magnitude)
	weighted, heaviest := 0.0, maxAbs(p.multipliers)
	for i, c := range p.constraints {
		weight := m.admissible(i, p.multipliers[i])
		if weight > 0 {
			weighted += weight * (c - m.rowUpper[i])
		} else if weight < 0 {
			weighted += weight * (c - m.rowLower[i])
		}
		for k := m.rowStart[i]; k < m.rowStart[i+1]; k++ {
			m.residual[m.jacobianPattern.cols[k]] += weight * p.jacobian[k]
			m.magnitude[m.jacobianPattern.cols[k]] += math.Abs(weight * p.jacobian[k])
		}
		if math.Abs(weight) > negligible*heaviest {
			conflict.Constraints = append(conflict.Constraints, i)
		}
	}
	strongest := maxAbs(m.magnitude)
	for j, residual := range m.residual {
		force, reach := math.Abs(residual), max(1, math.Abs(p.x[j]))
		if force <= 1e3*epsilon*m.magnitude[j] || force*reach <= flat*weighted {
			continue
		}
		if force*m.boundGap(p, j)/m.scaling.variables[j] > flat*weighted {
			return Conflict{}, false
		}
		if force > negligible*strongest {
			conflict.Bounds = append(conflict.Bounds, int(m.free[j]))
		}
	}
	return conflict, weighted > 0
}
