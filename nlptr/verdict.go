package nlptr

import (
	"fmt"
	"math"
	"slices"
	"time"
)

// ending is how one method's attempt ended.
type ending struct {
	method   Method
	status   Status
	message  string
	at       solution
	conflict Conflict
	// certain says that no other start or method could end differently.
	certain     bool
	secondOrder SecondOrder
}

// solution is a point in the problem's own units.
type solution struct {
	measures
	objective                                     float64
	x, constraints, multipliers, boundMultipliers []float64
	// cost orders feasible points: lower is better, whatever the sense.
	cost     float64
	feasible bool
}

// hugeValue is the size of an objective or variable that counts as divergence.
const hugeValue = 1e20

// judge turns a method's claim about p into a checked ending.
func (r *run) judge(method Method, p *point, claim Status, reason string) ending {
	m, tolerance := r.model, r.settings.Tolerance
	if limit := r.exhausted(); limit != "" && claim != Optimal && claim != Infeasible {
		return r.cutShort(method, limit, "")
	}
	if claim == Infeasible {
		conflict, certified := m.infeasibility(p, tolerance)
		clear(p.multipliers)
		if certified {
			end := r.endAt(method, p, Infeasible)
			end.conflict = conflict
			end.certain = m.n == 0 || !slices.ContainsFunc(conflict.Constraints, func(i int) bool { return !m.isLinear(i) })
			return end
		}
		reason = "it could not lessen the constraint violation, nor show that this is impossible"
	}
	switch {
	case m.isOptimal(p, tolerance):
		return r.endAt(method, p, Optimal)
	case r.hasRunOff(p):
		return r.endAt(method, p, Unbounded)
	case claim == IterationLimit:
		return r.cutShort(method, claim, "")
	case claim == Optimal:
		reason = "its own stopping test is met, but the unscaled optimality conditions do not hold to the tolerance"
	case reason == "":
		reason = "it can make no more progress"
	}
	return r.cutShort(method, Stalled, "The method stalled: "+reason+".")
}

// diverged reports whether a feasible iterate has run off to infinity while
// improving on every earlier one. p must have just been measured.
func (r *run) diverged(p *point, measured measures) bool {
	m := r.model
	if r.iterations == 0 || measured.primalError > r.settings.Tolerance || m.fn.objective == nil {
		return false
	}
	cost, first := p.objective/math.Abs(m.scaling.objective), r.history.records[0]
	if cost > r.best.cost || cost == first.Objective*math.Copysign(1, m.scaling.objective) {
		return false
	}
	// A problem that is stated in huge numbers has not diverged by staying there.
	const growth = 1e6
	if cost < -hugeValue && -cost > growth*math.Abs(first.Objective) && measured.dualError > r.settings.Tolerance {
		return true
	}
	// Nor has one whose variable runs off for next to no gain, as along an asymptote.
	const trifling = 1e-7
	worthwhile := trifling * math.Abs(p.objective)
	for j, x := range p.x {
		size := math.Abs(x * m.scaling.variables[j])
		if size > hugeValue && size > growth*maxAbs(m.problem.Start) && math.Abs(x)*m.magnitude[j] > worthwhile {
			return r.history.lastObjective()*m.scaling.objective-p.objective > worthwhile
		}
	}
	return false
}

// hasRunOff is the test of divergence for a method that can go no further: its
// feasible iterates have grown until rounding swamps the problem's own numbers.
func (r *run) hasRunOff(p *point) bool {
	const growth = 1e15
	m := r.model
	first := math.Abs(r.history.records[0].Objective)
	return m.measure(p).primalError <= r.settings.Tolerance &&
		-p.objective/math.Abs(m.scaling.objective) > growth*max(1, first) &&
		maxAbs(m.unscaled(p.x)) > growth*max(1, maxAbs(m.problem.Start))
}

// endAt ends an attempt at p with a verdict that holds there.
func (r *run) endAt(method Method, p *point, status Status) ending {
	end := ending{method: method, status: status}
	r.store(&end.at, p, r.model.measure(p))
	r.model.priceFixedVariables(&end.at)
	if status == Optimal {
		end.secondOrder = r.secondOrder(p)
	}
	return end
}

// cutShort ends an attempt at the best point so far.
func (r *run) cutShort(method Method, status Status, message string) ending {
	end := ending{method: method, status: status, message: message, at: r.best.clone()}
	if end.at.x == nil {
		d, nan := r.model.problem, math.NaN()
		n, m := len(d.Start), len(d.ConstraintLower)
		end.at = solution{
			measures: measures{violation: nan, stationarity: nan}, objective: nan,
			x: slices.Clone(d.Start), constraints: slices.Repeat([]float64{nan}, m),
			multipliers: make([]float64, m), boundMultipliers: make([]float64, n),
		}
	}
	return end
}

// crossedLimits ends a solve whose limits contradict themselves.
func (r *run) crossedLimits(method Method) (ending, bool) {
	crossed := func(lower, upper []float64) (indices []int) {
		for i := range lower {
			if lower[i] > upper[i] {
				indices = append(indices, i)
			}
		}
		return indices
	}
	d := r.model.problem
	conflict := Conflict{crossed(d.ConstraintLower, d.ConstraintUpper), crossed(d.Lower, d.Upper)}
	if conflict.Constraints == nil && conflict.Bounds == nil {
		return ending{}, false
	}
	end := r.cutShort(method, Infeasible, "A lower limit exceeds its upper limit: "+conflict.names(d)+".")
	end.conflict, end.certain = conflict, true
	return end, true
}

// outranks reports whether a first attempt's ending should be kept over the
// fallback's.
func (first ending) outranks(second ending) bool {
	if first.status == Optimal {
		return second.status != Unbounded && (second.status != Optimal || second.at.cost >= first.at.cost)
	}
	switch second.status {
	case Stalled, IterationLimit:
		return first.status == Infeasible && !second.at.feasible || slices.Equal(first.at.x, second.at.x)
	case Infeasible:
		return first.at.feasible || first.status == Infeasible && first.at.violation <= second.at.violation
	}
	return false
}

// keepIfBest remembers an accepted point that beats all before it. m.residual
// must still be p's.
func (r *run) keepIfBest(p *point, measured measures) {
	better := r.best.x == nil
	if measured.primalError <= r.settings.Tolerance {
		better = better || !r.best.feasible || p.objective/math.Abs(r.model.scaling.objective) <= r.best.cost
	} else {
		better = better || !r.best.feasible && measured.violation <= r.best.violation
	}
	if better {
		r.store(&r.best, p, measured)
	}
}

// store converts p, which has just been measured, to the problem's units.
func (r *run) store(s *solution, p *point, measured measures) {
	m := r.model
	if s.x == nil {
		n := len(m.fullX)
		s.x, s.boundMultipliers = make([]float64, n), make([]float64, n)
		s.constraints, s.multipliers = make([]float64, m.m), make([]float64, m.m)
	}
	s.measures, s.feasible = measured, measured.primalError <= r.settings.Tolerance
	s.objective, s.cost = p.objective/m.scaling.objective, p.objective/math.Abs(m.scaling.objective)
	copy(s.x, m.unscaled(p.x))
	m.unscaledMultipliers(s.multipliers, p)
	for i, c := range p.constraints {
		s.constraints[i] = c / m.scaling.rows[i]
	}
	const noise = 64 * epsilon
	for j, residual := range m.residual {
		s.boundMultipliers[m.free[j]] = 0
		if math.Abs(residual) > noise*m.magnitude[j] && m.boundGap(p, j) < 1 {
			s.boundMultipliers[m.free[j]] = -residual / (m.scaling.objective * m.scaling.variables[j])
		}
	}
}

func (s solution) clone() solution {
	s.x, s.constraints = slices.Clone(s.x), slices.Clone(s.constraints)
	s.multipliers, s.boundMultipliers = slices.Clone(s.multipliers), slices.Clone(s.boundMultipliers)
	return s
}

// priceFixedVariables gives the variables that the model dropped their bound
// multipliers.
func (m *model) priceFixedVariables(s *solution) {
	if m.n == len(m.fullX) {
		return
	}
	gradient := m.rawGradient
	clear(gradient)
	if m.differences == nil && m.fn.objective != nil {
		m.fn.gradientAt(gradient, s.x)
	}
	if m.differences == nil && m.m > 0 {
		m.fn.jacobianAt(m.rawJacobian, s.x)
		m.fn.jacobianPattern.addTransposeTimes(gradient, m.rawJacobian, s.multipliers)
	}
	for j, g := range gradient {
		if m.problem.Lower[j] == m.problem.Upper[j] {
			s.boundMultipliers[j] = 0 - g
			if m.differences != nil {
				s.boundMultipliers[j] = math.NaN()
			}
		}
	}
}

func (r *run) result(end ending, choice string) *Result {
	result := &Result{
		Status: end.status, Message: end.message, Method: end.method, Choice: choice,
		X: end.at.x, Objective: end.at.objective, Constraints: end.at.constraints,
		Multipliers: end.at.multipliers, BoundMultipliers: end.at.boundMultipliers,
		Violation: end.at.violation, Stationarity: end.at.stationarity,
		SecondOrder: end.secondOrder, Conflict: end.conflict,
		Iterations: r.iterations, Evaluations: r.evaluations,
		History: r.history.records, Problem: *r.model.problem, Settings: r.settings,
	}
	result.Settings.Hook, result.Settings.Log, result.Settings.WarmStart = nil, nil, nil
	if result.SecondOrder == "" {
		result.SecondOrder = NotChecked
	}
	if result.Message == "" {
		result.Message = end.explain(r.model.problem)
	}
	result.Seconds = time.Since(r.began).Seconds()
	result.Versions = currentVersions()
	return result
}

// explain returns the usual message for an ending's status.
func (end ending) explain(d *Description) string {
	switch end.status {
	case Optimal:
		return "The optimality conditions hold."
	case Infeasible:
		if end.certain {
			return "These cannot hold together: " + end.conflict.names(d) + "."
		}
		return "Near this point, these cannot hold together: " + end.conflict.names(d) + "."
	case Unbounded:
		return "The objective keeps improving over feasible points that grow without limit."
	case IterationLimit:
		return "The limit on iterations was reached."
	case EvaluationLimit:
		return "The limit on evaluations was reached."
	case TimeLimit:
		return "The time limit was reached."
	case Interrupted:
		return "The solve was interrupted."
	default:
		return "A hook stopped the solve."
	}
}

// names lists the first few members of a conflict.
func (c Conflict) names(d *Description) string {
	const listed = 8
	text, total := "", len(c.Constraints)+len(c.Bounds)
	for k := range min(total, listed) {
		if k > 0 {
			text += ", "
		}
		if k < len(c.Constraints) {
			text += d.ConstraintNames[c.Constraints[k]]
		} else {
			text += "the bounds of " + d.VariableNames[c.Bounds[k-len(c.Constraints)]]
		}
	}
	if total > listed {
		text += fmt.Sprintf(" and %d more", total-listed)
	}
	return text
}
