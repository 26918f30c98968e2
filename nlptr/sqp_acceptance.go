package nlptr

import (
	"math"

	"github.com/nlptr-go/nlptr/nlptr/internal/filter"
)

// sqpSufficient is the share of the predicted reduction that a step must achieve.
var sqpSufficient = 0.01

func (s *filterSQP) pair(p *point) filter.Pair {
	return filter.Pair{Violation: s.model.totalExcess(p.constraints), Objective: p.objective}
}

// seeksObjective is the switching condition: the model promises enough, beside
// the violation, for the step to be judged by the objective.
func (s *filterSQP) seeksObjective() bool {
	return s.predicted > 1*s.violation*s.violation
}

// objectiveNoise is a change in the objective that rounding could make.
func (s *filterSQP) objectiveNoise() float64 {
	return roundings * epsilon * math.Abs(s.at.objective)
}

// acceptable judges the evaluated trial point.
func (s *filterSQP) acceptable(t *trial) bool {
	trial := s.pair(s.trial)
	if s.restoring {
		t.actual = s.violation - trial.Violation
		return t.actual >= sqpSufficient*s.predicted
	}
	t.actual = s.at.objective - trial.Objective
	if trial.Improves(s.pair(s.at)) && s.filter.Accepts(trial) &&
		(!s.seeksObjective() || t.actual >= sqpSufficient*s.predicted) {
		return true
	}
	return s.improvesOptimality(t)
}

// improvesOptimality judges a step whose effect on the objective is lost in
// rounding, by the optimality conditions instead.
func (s *filterSQP) improvesOptimality(t *trial) bool {
	m := s.model
	blur := 1e-9 * max(math.Abs(s.at.objective), s.objectiveUnit)
	if math.Abs(s.predicted) > blur || t.actual < -blur || !m.differentiate(s.trial) {
		return false
	}
	copy(s.trial.multipliers, s.solver.Multipliers)
	return m.measure(s.trial).optimalityError() < 0.9*m.measure(s.at).optimalityError()
}

// enlargeRadius follows an accepted step.
func (s *filterSQP) enlargeRadius(t *trial) {
	if !s.reachesRadius() {
		s.radius = min(s.radius, max(1e3*s.stepNorm, 1e-2))
		return
	}
	reached := s.model.totalExcess(s.trial.constraints)
	ratio := t.actual / s.predicted
	switch {
	case math.Abs(ratio-1) < 1e-2 && (s.restoring || reached <= 1e-4*s.stepNorm):
		s.radius *= 10
	case ratio > 0.25 || !s.restoring && !s.seeksObjective():
		s.radius *= 2
	}
}

// shrinkRadius follows a rejected step.
func (s *filterSQP) shrinkRadius(t *trial) {
	factor := 0.5
	if ratio := t.actual / s.predicted; !(ratio > -10) || s.model.totalExcess(s.trial.constraints) > 100*max(1, s.violation) {
		factor = 0.25
	}
	s.radius = factor * min(s.radius, s.stepNorm)
}
