package nlptr

import (
	"fmt"
	"iter"
	"math"
)

// differences finds the first derivatives that a problem does not give, by
// second-order formulas whose points stay within the bounds.
type differences struct {
	model              *model
	gradient, jacobian bool // which derivatives are missing
	near, far          *point
	// Column j's Jacobian entries are entries[columnStart[j]:columnStart[j+1]].
	columnStart, entries []int32
}

// relativeStep balances truncation against rounding in a second-order formula.
var relativeStep = math.Cbrt(epsilon)

func newDifferences(m *model) *differences {
	byColumn := pattern{rows: m.jacobianPattern.cols, cols: m.jacobianPattern.rows}
	return &differences{
		model: m, near: m.newPoint(), far: m.newPoint(),
		gradient:    m.fn.objective != nil && m.fn.gradient == nil,
		jacobian:    m.m > 0 && m.fn.jacobian == nil,
		columnStart: byColumn.rowStarts(m.n), entries: byColumn.rowOrder(),
	}
}

// fill sets the missing derivatives of an evaluated point. It reports false if
// no formula worked for some variable.
func (d *differences) fill(p *point) bool {
	copy(d.near.x, p.x)
	copy(d.far.x, p.x)
	for j := range p.x {
		if !d.fillColumn(p, j) {
			return false
		}
	}
	return true
}

func (d *differences) fillColumn(p *point, j int) bool {
	m, x := d.model, p.x[j]
	defer func() { d.near.x[j], d.far.x[j] = x, x }()
	for a, b := range m.stencils(p, j) {
		d.near.x[j], d.far.x[j] = x+a, x+b
		if !m.budget.halted() && m.evaluate(d.near) && m.evaluate(d.far) {
			d.store(p, j, d.near.x[j]-x, d.far.x[j]-x)
			return true
		}
	}
	p.gradient[j] = math.NaN()
	return false
}

// stencils yields the pairs of offsets of variable j that stay within its
// bounds: the central pair first, and then the one-sided ones.
func (m *model) stencils(p *point, j int) iter.Seq2[float64, float64] {
	x := p.x[j]
	h := min(relativeStep*max(1, math.Abs(x)), (m.upper[j]-m.lower[j])/4)
	return func(yield func(a, b float64) bool) {
		for _, pair := range stencilOffsets(h) {
			near, far := x+pair[0], x+pair[1]
			if min(near, far) >= m.lower[j] && max(near, far) <= m.upper[j] && !yield(pair[0], pair[1]) {
				return
			}
		}
	}
}

func stencilOffsets(h float64) [3][2]float64 { return [3][2]float64{{h, -h}, {h, 2 * h}, {-h, -2 * h}} }

// parabolaSlope returns the slope at 0 of the parabola through (0, here),
// (a, atA) and (b, atB).
func parabolaSlope(here, a, atA, b, atB float64) float64 {
	return ((atA-here)*b/a - (atB-here)*a/b) / (b - a)
}

// store sets column j from the points at offsets a and b.
func (d *differences) store(p *point, j int, a, b float64) {
	if d.gradient {
		p.gradient[j] = parabolaSlope(p.objective, a, d.near.objective, b, d.far.objective)
	}
	if d.jacobian {
		for _, k := range d.entries[d.columnStart[j]:d.columnStart[j+1]] {
			i := d.model.jacobianPattern.rows[k]
			p.jacobian[k] = parabolaSlope(p.constraints[i], a, d.near.constraints[i], b, d.far.constraints[i])
		}
	}
}

// resolves reports whether rounding in the objective leaves its differences
// precise enough to say anything at this tolerance.
func (d *differences) resolves(p *point, tolerance float64) bool {
	const slack = 100
	if !d.gradient {
		return true
	}
	m, steepest := d.model, maxAbs(p.gradient)
	for j := range p.x {
		noise := epsilon * math.Abs(p.objective) / (relativeStep * max(1, math.Abs(p.x[j])))
		if noise > slack*tolerance*max(math.Abs(m.scaling.objective)*m.scaling.variables[j], steepest) {
			return false
		}
	}
	return true
}

// trueHessian returns the Lagrangian's Hessian at p: the problem's own or, if it
// has none, differences of its gradient.
func (m *model) trueHessian(p *point) (pattern, []float64, error) {
	undefined := fmt.Errorf("%w: the second derivatives are not finite at the solution", ErrEvaluation)
	if m.exactHessian() {
		values := make([]float64, m.hessianPattern.len())
		if !m.hessian(values, p, 1, p.multipliers) {
			return pattern{}, nil, undefined
		}
		return m.hessianPattern, values, nil
	}
	if m.n > largestDense {
		return pattern{}, nil, fmt.Errorf("%w: with more than %d variables this needs a Hessian", ErrUnsupported, largestDense)
	}
	values, moved := make([]float64, 0, m.n*(m.n+1)/2), m.newPoint()
	here, near, far := make([]float64, m.n), make([]float64, m.n), make([]float64, m.n)
	gradientAt := func(dst []float64, j int, offset float64) bool {
		copy(moved.x, p.x)
		moved.x[j] += offset
		defined := m.evaluate(moved) && m.differentiate(moved)
		m.lagrangianGradient(dst, moved, p.multipliers)
		return defined
	}
	m.lagrangianGradient(here, p, p.multipliers)
rows:
	for i := range m.n {
		for a, b := range m.stencils(p, i) {
			if gradientAt(near, i, a) && gradientAt(far, i, b) {
				for j := range i + 1 {
					values = append(values, parabolaSlope(here[j], a, near[j], b, far[j]))
				}
				continue rows
			}
		}
		return pattern{}, nil, undefined
	}
	return lowerTriangle(m.n), values, nil
}
