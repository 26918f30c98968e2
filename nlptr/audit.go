package nlptr

import (
	"math"
	"slices"
)

// audit withdraws a verdict that rests on a hand-written first derivative that
// is plainly wrong, and names that derivative. It also explains a stall that way.
// Right derivatives cost one evaluation as a rule.
func (r *run) audit(end ending, p *point) ending {
	fn := r.model.fn
	handWritten := fn.plain && (fn.gradient != nil || fn.jacobian != nil)
	if !handWritten || !slices.Contains([]Status{Optimal, Infeasible, Stalled}, end.status) {
		return end
	}
	mismatch, found := r.model.plainMismatch(p, r.settings.Tolerance)
	if !found {
		return end
	}
	end = r.cutShort(end.method, Stalled, "A derivative is wrong. "+mismatch.String()+".")
	end.certain = true
	return end
}

// plainMismatch looks along one direction for an error in the slopes that stays
// the same when the step changes, as noise and curvature do not. It then halves
// the direction down to one variable, and has the checker confirm the error there.
func (m *model) plainMismatch(p *point, tolerance float64) (Mismatch, bool) {
	const shortStep, longStep, agreement = 1e-7, 1e-6, 0.2
	test := slopeTest{model: m, at: p, trial: m.newPoint(), tolerance: tolerance}
	short := test.errors(0, m.n, shortStep)
	if maxAbs(short) == 0 {
		return Mismatch{}, false
	}
	worst, long := -1, test.errors(0, m.n, longStep)
	for f, e := range long {
		if math.Abs(e-short[f]) < agreement*math.Abs(e) && (worst < 0 || math.Abs(e) > math.Abs(long[worst])) {
			worst = f
		}
	}
	if worst < 0 {
		return Mismatch{}, false
	}
	from, to := 0, m.n
	for to-from > 1 {
		middle := (from + to) / 2
		if math.Abs(test.errors(from, middle, longStep)[worst]) >= math.Abs(test.errors(middle, to, longStep)[worst]) {
			to = middle
		} else {
			from = middle
		}
	}
	c := newChecker(m, p)
	if c.sample(from) {
		c.checkFunction(worst-1, from)
	}
	if len(c.found) == 0 {
		return Mismatch{}, false
	}
	return c.found[0], true
}

// slopeTest compares the derivatives at a point with forward differences.
type slopeTest struct {
	model     *model
	at, trial *point
	tolerance float64
}

// errors moves the variables from index from up to to, within their bounds. For
// the objective and then each constraint it returns the error in the predicted
// change, divided by step. An error that is small, or cannot be tested, is zero.
func (s slopeTest) errors(from, to int, step float64) []float64 {
	const share, tolerances = 1e-2, 100
	m, p, q := s.model, s.at, s.trial
	copy(q.x, p.x)
	longest := 0.0
	for j := from; j < to; j++ {
		// Uneven moves, in no rational proportion, keep errors from cancelling.
		move := step * math.Exp(spread(j)) * max(1, math.Abs(p.x[j]))
		if m.upper[j]-p.x[j] < p.x[j]-m.lower[j] {
			move = -move
		}
		q.x[j] = min(max(p.x[j]+move, m.lower[j]), m.upper[j])
		longest = max(longest, math.Abs(q.x[j]-p.x[j])*m.scaling.variables[j])
	}
	errors := make([]float64, 1+m.m)
	if longest == 0 || !m.evaluate(q) {
		return errors
	}
	predicted, forgiven := make([]float64, 1+m.m), make([]float64, 1+m.m)
	add := func(f, j int, slope float64) {
		change := slope * (q.x[j] - p.x[j])
		predicted[f] += change
		forgiven[f] += share * math.Abs(change)
	}
	judge := func(f int, before, after, scale float64) {
		forgiven[f] += tolerances * (s.tolerance*longest*math.Abs(scale) + epsilon*math.Abs(before))
		if e := after - before - predicted[f]; math.Abs(e) > forgiven[f] {
			errors[f] = e / step
		}
	}
	if m.fn.gradient != nil {
		for j, g := range p.gradient {
			add(0, j, g)
		}
		judge(0, p.objective, q.objective, m.scaling.objective)
	}
	if m.fn.jacobian != nil {
		for k, entry := range p.jacobian {
			add(1+int(m.jacobianPattern.rows[k]), int(m.jacobianPattern.cols[k]), entry)
		}
		for i, c := range p.constraints {
			judge(1+i, c, q.constraints[i], m.scaling.rows[i])
		}
	}
	return errors
}
