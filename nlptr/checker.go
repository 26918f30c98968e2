package nlptr

import (
	"fmt"
	"math"
	"slices"
	"strings"
)

// Mismatch is a derivative that disagrees with finite differences.
type Mismatch struct {
	// Field is the function of the [Problem] at fault: Gradient, Jacobian or Hessian.
	Field string
	// Of names the objective or constraint, and By the one or two variables.
	Of string
	By []string
	// Given is the problem's value, which is zero outside its pattern.
	Given, Estimated float64
}

// String describes the mismatch in one line.
func (m Mismatch) String() string {
	return fmt.Sprintf("%s: the derivative of %s by %s is given as %.8g, but differences give %.8g",
		m.Field, m.Of, strings.Join(m.By, " and "), m.Given, m.Estimated)
}

// mostMismatches is where CheckDerivatives stops.
const mostMismatches = 100

// CheckDerivatives compares the derivatives that a problem gives with finite
// differences at x, and returns the first 100 that disagree, entries missing
// from a pattern included. A nil x is a point near the start, moved a little
// because round numbers hide mistakes. The functions are called only within the
// bounds, four times for each variable.
func CheckDerivatives(problem *Problem, x []float64) (mismatches []Mismatch, err error) {
	m, err := modelOf(problem)
	if err != nil {
		return nil, err
	}
	defer m.fn.finish(&err)
	if x != nil && len(x) != len(m.fullX) {
		return nil, fmt.Errorf("%w: the point has %d values for %d variables", ErrProblem, len(x), len(m.fullX))
	}
	p := m.pointAt(m.problem.Start)
	if m.nudge(p.x, 1e-2); x != nil {
		p = m.pointAt(x)
	}
	if err := m.faultAt(p); err != nil {
		return nil, err
	}
	c := newChecker(m, p)
	for j := 0; j < m.n && len(c.found) < mostMismatches; j++ {
		if !c.sample(j) {
			return c.found, fmt.Errorf("%w: the functions are undefined on both sides of %s = %v", ErrEvaluation, m.variableName(j), p.x[j])
		}
		c.checkFirst(j)
		if m.exactHessian() && m.differences == nil {
			c.checkSecond(j)
		}
	}
	return c.found[:min(len(c.found), mostMismatches)], nil
}

// checker compares derivatives one variable at a time.
type checker struct {
	model *model
	at    *point
	// nearby lie at offsets from at: two for an estimate, and two half as far
	// for a better one.
	nearby  [4]*point
	offsets [4]float64
	// mix weighs the objective and constraints into the Lagrangian whose Hessian
	// is checked, unevenly so that mistakes cannot cancel.
	mix, hessian []float64
	found        []Mismatch
}

func newChecker(m *model, p *point) *checker {
	c := &checker{model: m, at: p, mix: make([]float64, 1+m.m), hessian: make([]float64, m.hessianPattern.len())}
	for k := range c.nearby {
		c.nearby[k] = m.newPoint()
	}
	for i := range c.mix {
		c.mix[i] = 1 + spread(i)
	}
	if m.exactHessian() {
		m.hessian(c.hessian, p, c.mix[0], c.mix[1:])
	}
	return c
}

// sample evaluates the nearby points along variable j.
func (c *checker) sample(j int) bool {
	m := c.model
	for a, b := range m.stencils(c.at, j) {
		defined := true
		for k, offset := range [4]float64{a, b, a / 2, b / 2} {
			p := c.nearby[k]
			copy(p.x, c.at.x)
			p.x[j] += offset
			c.offsets[k] = p.x[j] - c.at.x[j]
			defined = defined && m.evaluate(p) && (m.differences != nil || m.differentiate(p))
		}
		if defined {
			return true
		}
	}
	return false
}

// disagrees estimates the slope of a quantity known at the point and nearby,
// and reports whether given is further from it than the estimate's own error.
func (c *checker) disagrees(given, here float64, nearby func(k int) float64) (estimate float64, wrong bool) {
	const relative = 1e-5
	rough := parabolaSlope(here, c.offsets[0], nearby(0), c.offsets[1], nearby(1))
	estimate = parabolaSlope(here, c.offsets[2], nearby(2), c.offsets[3], nearby(3))
	doubt := 10*math.Abs(rough-estimate) + 1e3*epsilon*max(math.Abs(here), math.Abs(nearby(0)))/math.Abs(c.offsets[2])
	return estimate, !(math.Abs(given-estimate) <= doubt+relative*math.Abs(estimate)+1e-9)
}

func (c *checker) checkFirst(j int) {
	if c.model.fn.gradient != nil {
		c.checkFunction(-1, j)
	}
	if c.model.fn.jacobian != nil {
		for row := range c.at.constraints {
			c.checkFunction(row, j)
		}
	}
}

// checkFunction compares the derivative by variable j of a row, or of the
// objective if row is negative.
func (c *checker) checkFunction(row, j int) {
	field, value := "Gradient", func(p *point) float64 { return p.objective }
	if row >= 0 {
		field, value = "Jacobian", func(p *point) float64 { return p.constraints[row] }
	}
	given := c.model.partial(c.at, row, j)
	if estimate, wrong := c.disagrees(given, value(c.at), func(k int) float64 { return value(c.nearby[k]) }); wrong {
		c.report(field, row, given, estimate, j)
	}
}

// checkSecond compares column j of the mixed Hessian, and looks for the function
// at fault where that disagrees.
func (c *checker) checkSecond(j int) {
	m := c.model
	mixed := func(p *point) []float64 {
		gradient := slices.Clone(p.gradient)
		for i := range gradient {
			gradient[i] *= c.mix[0]
		}
		m.jacobianPattern.addTransposeTimes(gradient, p.jacobian, c.mix[1:])
		return gradient
	}
	here, nearby := mixed(c.at), [4][]float64{mixed(c.nearby[0]), mixed(c.nearby[1]), mixed(c.nearby[2]), mixed(c.nearby[3])}
	for i, given := range c.column(c.hessian, j) {
		if _, wrong := c.disagrees(given, here[i], func(k int) float64 { return nearby[k][i] }); wrong && i >= j && len(c.found) < mostMismatches {
			c.blame(i, j)
		}
	}
}

// blame checks entry (i, j) of each function's own Hessian.
func (c *checker) blame(i, j int) {
	m := c.model
	values, weights := make([]float64, len(c.hessian)), make([]float64, 1+m.m)
	for function := range weights {
		clear(weights)
		weights[function] = 1
		m.hessian(values, c.at, weights[0], weights[1:])
		given, row := c.column(values, j)[i], function-1
		if estimate, wrong := c.disagrees(given, m.partial(c.at, row, i), func(k int) float64 { return m.partial(c.nearby[k], row, i) }); wrong {
			c.report("Hessian", row, given, estimate, i, j)
		}
	}
}

func (c *checker) column(hessian []float64, j int) []float64 {
	m := c.model
	column := make([]float64, m.n)
	for k, h := range hessian {
		if int(m.hessianPattern.cols[k]) == j {
			column[m.hessianPattern.rows[k]] = h
		}
	}
	return column
}

// partial returns the derivative by variable j of a row, or of the objective if
// row is negative.
func (m *model) partial(p *point, row, j int) float64 {
	if row < 0 {
		return p.gradient[j]
	}
	from, to := m.rowStart[row], m.rowStart[row+1]
	if k, found := slices.BinarySearch(m.jacobianPattern.cols[from:to], int32(j)); found {
		return p.jacobian[int(from)+k]
	}
	return 0
}

func (c *checker) report(field string, row int, given, estimate float64, variables ...int) {
	m := c.model
	mismatch, scale := Mismatch{Field: field, Of: m.problem.ObjectiveName}, m.scaling.objective
	if row >= 0 {
		mismatch.Of, scale = m.rowName(row), m.scaling.rows[row]
	}
	for _, j := range variables {
		mismatch.By = append(mismatch.By, m.variableName(j))
		scale *= m.scaling.variables[j]
	}
	mismatch.Given, mismatch.Estimated = given/scale, estimate/scale
	c.found = append(c.found, mismatch)
}
