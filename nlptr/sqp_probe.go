package nlptr

import "math"

// probe tries a point along directions with neither slope nor curvature, where
// derivatives cannot tell a minimizer from the inflection of x³ or xyz at 0. It
// reports whether it made a trial.
func (s *filterSQP) probe(t *trial, verdict Status) bool {
	const patterns = 4 // all signs alike or the first one different, each both ways
	m := s.model
	doubtful := verdict == Infeasible || verdict == Optimal && s.doubtful && m.fn.objective != nil && maxAbs(s.at.gradient) <= s.run.aim*s.objectiveUnit
	defer func(radius float64) {
		if !t.accepted {
			s.radius = radius
		}
	}(s.radius)
	for found := false; !found; s.probes++ {
		if !doubtful || s.probes == patterns {
			return false
		}
		found = s.solveForProbe()
	}
	s.next.predicted = 0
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

// solveForProbe solves the subproblem with a faint pull towards a point of the
// next sign pattern, which only flat directions give way to.
func (s *filterSQP) solveForProbe() (moves bool) {
	const faint = 1e-7
	p, reach := &s.subproblem, max(1, maxAbs(s.at.x))
	s.radius = max(s.radius, reach)
	s.linearize(s.at)
	p.Radius, p.Hessian.Shift = 0, faint*max(maxAbs(s.subproblem.Hessian.Values), 1e-3)
	p.Gradient = s.trial.gradient
	for j := range p.Gradient {
		target := (1 + spread(j)) / 4 * max(1, math.Abs(s.at.x[j]))
		if (s.probes%2 == 1) != (j == 0 && s.probes >= 2) {
			target = -target
		}
		p.Gradient[j] = -p.Hessian.Shift * target
	}
	s.solver.Start(p, nil)
	if s.restoring {
		s.solver.MinimizeElastic()
	} else {
		s.solver.Restore()
		s.solver.Minimize()
	}
	p.Hessian.Shift = 0
	s.measureStep()
	return s.next.length > 1e-2
}
