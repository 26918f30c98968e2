package nlptr

import "math"

// conclusion returns the status to end with, if the subproblem's solution shows
// that there is no step worth taking.
func (s *filterSQP) conclusion() Status {
	switch {
	case s.run.halted():
		return Stalled
	case s.restoring && s.violationIsStationary():
		return Infeasible
	case !s.restoring && s.hasConverged():
		return Optimal
	}
	for j, d := range s.solver.Step {
		if math.Abs(d) > epsilon*math.Abs(s.at.x[j]) && math.Abs(d) > 1e-100 {
			return ""
		}
	}
	if s.restoring {
		return Infeasible
	}
	return Stalled
}

func (s *filterSQP) violationIsStationary() bool {
	const negligible = 1e-10
	if s.predicted > negligible*s.violation {
		return false
	}
	s.solver.Escape(1e-8)
	s.measureStep()
	return s.predicted <= negligible*s.violation
}

// hasConverged reports whether the optimality conditions hold and the model
// promises nothing more, not even along negative curvature.
func (s *filterSQP) hasConverged() bool {
	const patience = 8
	errorNow := s.refineMultipliers()
	if s.idle++; errorNow < s.leastError/2 {
		s.leastError, s.idle = errorNow, 0
	}
	if errorNow > s.run.settings.Tolerance {
		return false
	}
	negligible := s.run.aim*s.objectiveUnit + 100*s.objectiveNoise()
	if s.predicted <= negligible {
		s.solver.Escape(s.run.aim * s.objectiveUnit)
		s.measureStep()
	}
	if s.predicted > negligible {
		return false
	}
	return errorNow <= s.run.aim*1 || s.idle >= patience
}

// refineMultipliers gives the iterate the subproblem's multipliers if they
// prove it optimal more closely than its own, and returns its optimality error.
func (s *filterSQP) refineMultipliers() float64 {
	own := s.model.measure(s.at)
	if own.primalError > s.run.settings.Tolerance || s.model.m == 0 {
		return own.optimalityError()
	}
	refined := *s.at
	refined.multipliers = s.solver.Multipliers
	if e := s.model.measure(&refined).optimalityError(); e < min(own.optimalityError(), s.run.settings.Tolerance) {
		copy(s.at.multipliers, refined.multipliers)
		return e
	}
	return own.optimalityError()
}

// conclude hands the driver what it needs to check a verdict.
func (s *filterSQP) conclude(t *trial, verdict Status) Status {
	if verdict == Infeasible {
		copy(s.at.multipliers, s.solver.Multipliers)
	}
	t.reason = "its steps became too short to change the point"
	return verdict
}

// probe tries a point along directions with neither slope nor curvature, where
// derivatives cannot tell a minimizer from the inflection of x³ or xyz at 0. It
// reports whether it made a trial.
func (s *filterSQP) probe(t *trial, verdict Status) bool {
	const patterns = 4 // all signs alike or the first one different, each both ways
	m := s.model
	doubtful := verdict == Infeasible || verdict == Optimal && m.fn.objective != nil && maxAbs(s.at.gradient) == 0
	if !doubtful || s.probes == patterns {
		return false
	}
	mix := s.work[:m.n]
	for j := range mix {
		mix[j] = (1 + spread(j)) / 4 * max(1, math.Abs(s.at.x[j]))
		if (s.probes%2 == 1) != (j == 0 && s.probes >= 2) {
			mix[j] = -mix[j]
		}
	}
	if !s.solver.Flat(s.solver.Step, mix) {
		return false
	}
	s.probes++
	s.stepNorm = maxAbs(s.solver.Step)
	s.radius, s.predicted = max(s.radius, s.stepNorm), 0
	s.describe(t, false)
	t.kind = sqpProbeStep
	if !s.evaluateTrial() {
		return true
	}
	if reached := m.totalExcess(s.trial.constraints); s.restoring {
		t.actual = s.violation - reached
		t.accepted = t.actual > 1e-8*s.violation
	} else {
		t.actual = s.at.objective - s.trial.objective
		t.accepted = t.actual > s.run.aim*s.objectiveUnit+100*s.objectiveNoise() && reached <= s.violation+s.run.aim
	}
	if t.accepted = t.accepted && m.differentiate(s.trial); t.accepted {
		s.advance(t)
	}
	return true
}
