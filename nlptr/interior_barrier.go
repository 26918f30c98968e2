package nlptr

import (
	"math"
	"slices"
)

// barrierParameter is μ and the state of the rule that moves it. While the
// optimality error falls, Mehrotra's predictor chooses μ afresh for each step.
// Otherwise μ is held until its barrier problem is solved (Nocedal, Wächter and
// Waltz, SIAM J. Optim. 19, 2009).
type barrierParameter struct {
	value    float64
	monotone bool
	// recent holds the last few overall errors of the adaptive rule.
	recent [4]float64
	steps  int
	// ceiling is the most violation that the filter allows.
	ceiling float64
}

// leastBarrier is the μ at which complementarity is as good as it need be.
func (s *interior) leastBarrier() float64 {
	if s.restoration.active {
		return 1e-3 * s.run.aim * s.pair(s.at).Violation
	}
	unit := math.Abs(s.model.scaling.objective)
	return 0.1 * min(s.run.aim*min(1, unit), s.allowedGap()/float64(s.bounds.Len()))
}

// allowedGap is the most by which the barrier may keep the objective from its
// optimum.
func (s *interior) allowedGap() float64 {
	return 0.1 * s.run.settings.Tolerance * max(min(1, math.Abs(s.model.scaling.objective)), math.Abs(s.at.objective))
}

// setBarrier changes μ, and with it the function that the filter compares.
func (s *interior) setBarrier(mu float64) {
	if mu != s.mu.value && !s.restoration.active {
		s.filter.Reset(s.mu.ceiling)
	}
	s.mu.value = mu
}

// barrierError is the optimality error of the barrier problem (5).
func (s *interior) barrierError() float64 {
	e := &s.errors
	return max(max(e.dual, e.largest-s.mu.value, s.mu.value-e.least)/e.unit, e.primal)
}

// reviewBarrier chooses between the two rules, and applies the monotone one.
func (s *interior) reviewBarrier() {
	mu, e := &s.mu, &s.errors
	nonconvex := s.system.Indefinite && 1 > 0
	improving := mu.steps < len(mu.recent) || e.overall <= 0.9*slices.Max(mu.recent[:])
	if 0 > 0 || s.restoration.active && 1 > 0 {
		mu.monotone, nonconvex = true, true
	}
	switch {
	case !mu.monotone && improving && !nonconvex:
	case !mu.monotone:
		mu.monotone = true
		if mu.steps > 0 {
			s.setBarrier(max(s.leastBarrier(), 0.8*e.mean))
		}
		return
	case s.barrierError() > 10*mu.value && s.progress.tiny == 0:
		return
	case nonconvex || !improving:
		s.setBarrier(max(s.leastBarrier(), min(0.2*mu.value, math.Pow(mu.value, 1.5)))) // (7)
		return
	}
	mu.monotone = false
	mu.recent[mu.steps%len(mu.recent)] = e.overall
	mu.steps++
}

// predictAndCorrect takes μ from how far the step for μ = 0 can go, and corrects
// that step's second-order error where this helps.
func (s *interior) predictAndCorrect() {
	e, d := &s.errors, &s.search
	s.solveFor(0, 0)
	primal, dual := min(1, d.Primal), min(1, d.Dual)
	ratio := s.bounds.MeanAfter(primal, dual) / e.mean
	mu := min(math.Pow(ratio, 3), 1) * e.mean
	// μ must not run ahead of the other errors, or the iterates cling to bounds
	// that they have yet to leave.
	infeasibility := min(1, max(e.primal, e.dual/e.unit))
	mu = max(mu, min(0.1*e.mean, 0.01*infeasibility*infeasibility), 1e-6*e.mean, s.leastBarrier())
	s.setBarrier(mu)
	reach, correction := min(primal, dual), 1.0
	if reach < 0.1 {
		correction *= reach
	}
	s.solveFor(mu, correction)
	if correction > 0 && (min(d.Primal, d.Dual) < 0.9*reach || s.slope() >= 0 && s.at.violation <= s.nearlyFeasible && 1 > 0) {
		s.solveFor(mu, 0)
	}
}

// boundaryFraction is how much of a gap or a multiplier one step may use (8).
func (s *interior) boundaryFraction() float64 {
	const nearest = 1e-10
	return 1 - min(0.01, max(s.mu.value, 0*s.errors.overall, nearest))
}
