package nlptr

import (
	"math"
	"slices"
)

// scaling relates a model to its problem: the model's objective and constraints
// are the problem's times their factors, and the problem's variables are the
// model's times theirs. The factors are powers of two, so scaling loses nothing.
type scaling struct {
	objective       float64 // negative for a maximization
	rows, variables []float64
	movesVariables  bool // some variable's factor is not 1
}

func unitScaling(m *model) scaling {
	return scaling{objective: 1, rows: slices.Repeat([]float64{1}, m.m), variables: slices.Repeat([]float64{1}, m.n)}
}

// powerOfTwo returns the power of two nearest to a positive factor.
func powerOfTwo(factor float64) float64 {
	const largest = 200 // keeps products of factors finite
	_, exponent := math.Frexp(factor * math.Sqrt2)
	return math.Ldexp(1, min(max(exponent-1, -largest), largest))
}

// rescale multiplies the model's factors by the positive ones in by, rounded to
// powers of two, and converts p to the new scaling.
func (m *model) rescale(by scaling, p *point) {
	by.objective = powerOfTwo(by.objective)
	m.scaling.objective *= by.objective
	for j := range m.n {
		factor := powerOfTwo(by.variables[j])
		by.variables[j] = factor
		m.scaling.variables[j] *= factor
		m.scaling.movesVariables = m.scaling.movesVariables || factor != 1
		m.lower[j] /= factor
		m.upper[j] /= factor
	}
	for i := range m.m {
		factor := powerOfTwo(by.rows[i])
		by.rows[i] = factor
		m.scaling.rows[i] *= factor
		m.rowLower[i] *= factor
		m.rowUpper[i] *= factor
	}
	if m.secants != nil {
		m.secants.rescale(by)
	}
	p.rescale(by, m.jacobianPattern)
}

func (p *point) rescale(by scaling, jacobian pattern) {
	p.objective *= by.objective
	for j, factor := range by.variables {
		p.x[j] /= factor
		p.gradient[j] *= by.objective * factor
	}
	for i, factor := range by.rows {
		p.constraints[i] *= factor
		p.multipliers[i] *= by.objective / factor
	}
	scaleEntries(p.jacobian, jacobian, by.rows, by.variables)
}

// unscaledMultiplier converts row's multiplier to the problem's units and sense.
func (m *model) unscaledMultiplier(row int, multiplier float64) float64 {
	if multiplier == 0 {
		return 0 // never −0
	}
	return multiplier * m.scaling.rows[row] / m.scaling.objective
}
