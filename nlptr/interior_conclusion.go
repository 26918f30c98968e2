package nlptr

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/nlptr-go/nlptr/nlptr/internal/kernel"
)

// progress is what the stopping rules remember.
type progress struct {
	// leastError and leastMerit are the best so far in this phase; idle counts
	// the steps since either fell, and polishing those since the error halved.
	leastError, leastMerit float64
	idle, polishing        int
	// tiny, blocked and safeguards count the steps in a row that were lost in
	// rounding, that barely moved, and that came from the trust region.
	tiny, blocked, safeguards int
	cutBack                   bool
	// convex says that the Hessian just before the iterate needed no shift.
	convex bool
	// probes counts the directions of escape tried from this iterate, and
	// escapedFrom is the merit where the last escape began.
	probes      int
	escapedFrom float64
	// givenOptimal says that a warm start already solves the problem.
	givenOptimal bool
}

func newProgress() (p progress) {
	p.restart()
	return p
}

func (p *progress) restart() {
	*p = progress{leastError: math.Inf(1), leastMerit: math.Inf(1), escapedFrom: math.Inf(1)}
}

// noteStep counts an accepted step.
func (s *interior) noteStep(t *trial) {
	p, d := &s.progress, &s.search
	count := func(run *int, goesOn bool) {
		if *run++; !goesOn {
			*run = 0
		}
	}
	count(&p.tiny, t.stepNorm <= 1e-13*norm(s.at.x) && math.Abs(t.actual) <= s.meritNoise())
	count(&p.blocked, d.length < 0.01 && s.at.violation > 0.99*s.trial.violation)
	if d.kind != interiorTrust && d.length > 0.1 {
		p.safeguards = 0
	}
	near := t.stepNorm <= 1e-2*max(1, kernel.MaxAbs(s.at.x)) || s.linear && s.model.fn.constantHessian
	p.convex = d.kind == interiorNewton && near
	p.probes, p.givenOptimal = 0, false
	if float64(p.blocked) >= 10 && !s.restoration.active && s.at.violation > s.nearlyFeasible {
		d.failed, p.blocked = true, 0
		p.safeguards += int(10)
	}
}

// conclusion returns the status to end with, if there is no step worth taking.
func (s *interior) conclusion(t *trial) Status {
	const patience, mostTiny = 30, 10
	p := &s.progress
	merit, errorNow := s.merit(s.at), s.errors.overall
	p.idle++
	if p.polishing++; errorNow < p.leastError/2 {
		p.leastError, p.idle, p.polishing = errorNow, 0, 0
	}
	if math.Abs(merit-p.leastMerit) > 1e3*s.meritNoise() || !s.restoration.active && s.at.violation < 0.999*s.trial.violation {
		p.leastMerit, p.idle = merit, 0
	}
	stuck := p.idle >= patience || p.tiny >= mostTiny
	switch {
	case s.restoration.active && (stuck || s.violationIsStationary()):
		return Infeasible
	case s.restoration.active:
		return ""
	case s.hasConverged():
		return Optimal
	case stuck:
		return s.stall(t, "its steps no longer change the objective or the optimality error")
	}
	return ""
}

// stall ends the solve, for a reason that matters only if the iterate is not optimal.
func (s *interior) stall(t *trial, reason string) Status {
	t.reason = reason
	return Stalled
}

// hasConverged reports whether the optimality conditions hold to the aim or, if
// the error has stopped falling, to the tolerance.
func (s *interior) hasConverged() bool {
	const patience = 4
	m, measured := s.model, s.run.measured
	aim, tolerance := s.run.aim, s.run.settings.Tolerance
	feasible := measured.primalError <= 2*aim // inequalities are widened by aim
	if feasible && s.isFlat() {
		return true
	}
	if measured.optimalityError() > tolerance {
		return false
	}
	gap := s.errors.mean * float64(s.bounds.Len())
	// An objective that was scaled up is small, and so must its gradient be.
	dual := measured.dualError * max(1, math.Abs(m.scaling.objective)*aim/tolerance)
	settled := s.progress.polishing >= patience && gap <= 100*s.allowedGap()
	return s.progress.givenOptimal || settled || feasible && dual <= aim && gap <= s.allowedGap()
}

// isFlat reports whether the objective's gradient vanishes, as it does when
// there is no objective, so that any feasible point is stationary.
func (s *interior) isFlat() bool { return kernel.MaxAbs(s.at.gradient) == 0 }

// conclude hands the driver the multipliers that it checks a verdict with.
func (s *interior) conclude(verdict Status) Status {
	if verdict != Infeasible && s.isFlat() {
		clear(s.at.multipliers)
	}
	return verdict
}

// escape readies a step away from a stationary point that may be no minimizer,
// and reports whether it found one to try.
func (s *interior) escape(verdict Status) bool {
	const patterns = 4
	p := &s.progress
	flat := verdict == Infeasible || s.isFlat()
	noObjective := verdict != Infeasible && s.model.fn.objective == nil
	returned := s.merit(s.at) > p.escapedFrom-1e3*s.meritNoise()
	if p.convex && !flat || noObjective || returned || p.probes > patterns || p.probes > 0 && !flat || s.factor(true) != nil {
		return false
	}
	if p.probes++; p.probes == 1 {
		if s.system.Indefinite && s.negativeCurvature() {
			return true
		}
		p.probes++
	}
	return flat && s.system.Shift > 0 && s.probe(p.probes-2)
}

// negativeCurvature looks for it by conjugate gradients from an arbitrary
// residual, with the shifted factors as preconditioner.
func (s *interior) negativeCurvature() bool {
	const mostIterations = 30
	w, d := s.trustWork(), &s.search
	s.arbitraryForce(w.residual, -1)
	square := s.project(s.spareRows)
	copy(w.direction, w.projected)
	for k, enough := 0, 1e-20*square; k < mostIterations && square > enough && !s.run.halted(); k++ {
		s.hessianTimes(w.curved, w.direction, s.system.Hessian)
		curvature := kernel.Dot(w.direction, w.curved)
		if curvature < 0 {
			return s.beginEscape(interiorEscape, w.direction, curvature)
		}
		square = s.conjugate(d.step, square, curvature)
	}
	return false
}

// probe tries a direction with neither slope nor curvature, where derivatives
// cannot tell a minimizer from the inflection of x³ or xyz at 0. The shifted
// matrix is nearly singular along such directions, so a solve brings them out.
func (s *interior) probe(pattern int) bool {
	w := s.trustWork()
	s.arbitraryForce(w.residual, pattern)
	s.project(s.spareRows)
	return s.beginEscape(interiorProbe, w.projected, 0)
}

// arbitraryForce fills dst with no symmetry. The patterns 0 to 3 have all signs
// alike or the first one different, each both ways; any other mixes them.
func (s *interior) arbitraryForce(dst []float64, pattern int) {
	clear(dst)
	for j := range s.model.n {
		switch dst[j] = 1 + spread(j); {
		case pattern < 0:
			dst[j] -= 1.45
		case (pattern%2 == 1) != (j == 0 && pattern >= 2):
			dst[j] = -dst[j]
		}
	}
}

// beginEscape starts a search along a direction with this curvature.
func (s *interior) beginEscape(kind StepKind, direction []float64, curvature float64) bool {
	d := &s.search
	scale := max(1, kernel.MaxAbs(s.at.x)) / 2 / kernel.MaxAbs(direction[:s.model.n])
	if kind == interiorEscape && kernel.Dot(direction, s.gradient) > 0 {
		scale = -scale
	}
	floats.ScaleTo(d.step, scale, direction)
	clear(d.multiplierStep)
	s.bounds.Aim(s.force, s.mu.value, 0)
	d.Direction = s.bounds.Follow(d.step)
	s.beginSearch(kind)
	d.length = min(1, 0.9*d.Primal)
	d.promised, d.longest, d.dualLength = d.length, d.length, 0
	d.fall, d.bend, d.failed = 0, -curvature*scale*scale/2, false
	d.ready = d.ready && (kind == interiorProbe || d.predicted() > s.worthEscaping())
	return d.ready
}

// worthEscaping is the least gain for which a stationary point is left.
func (s *interior) worthEscaping() float64 {
	if s.restoration.active {
		return 1e-8 * s.at.violation * s.at.violation / s.restoration.softness
	}
	return s.allowedGap()
}

// escapes judges a step of escape by the Lagrangian, whose curvature it follows.
// The steps after it return to the constraints.
func (s *interior) escapes(t *trial) bool {
	if !s.restoration.active {
		t.actual += kernel.Dot(s.at.multipliers, s.at.residual) - kernel.Dot(s.at.multipliers, s.trial.residual)
		if s.trial.violation > s.at.violation+0.1*t.stepNorm {
			return false
		}
	}
	if t.actual <= max(0.1*t.predicted, s.worthEscaping()) {
		return false
	}
	from := s.merit(s.at)
	s.progress.restart()
	s.progress.escapedFrom = from
	// μ is by now too small for a fresh descent.
	s.mu.monotone, s.mu.steps = true, 0
	s.mu.value = max(s.mu.value, 0.01*t.actual/float64(max(1, s.bounds.Len())))
	s.filter.Reset(s.mu.ceiling)
	return true
}

func (s *interior) retreatFromEscape() {
	d := &s.search
	d.length /= 4
	d.promised = d.length
	d.ready = d.predicted() > s.worthEscaping()
}
