package nlptr

import (
	"math"

	"github.com/nlptr-go/nlptr/nlptr/internal/filter"
	"github.com/nlptr-go/nlptr/nlptr/internal/qp"
)

func sqpSpec() methodSpec {
	return methodSpec{name: SQP, solves: anyFeatures, maxIterations: 3000, scale: sqpScaling, begin: newFilterSQP}
}

// The kinds of step that only the SQP method takes.
const (
	sqpFullStep    StepKind = "SQP"
	sqpLimitedStep StepKind = "trust region"
	sqpProbeStep   StepKind = "probe"
)

// filterSQP is the trust-region SQP method of Fletcher, Leyffer and Toint, "On
// the global convergence of a filter-SQP algorithm", SIAM J. Optim. 13 (2002).
// Its trust region is a box, so each subproblem is a quadratic program.
type filterSQP struct {
	run   *run
	model *model

	at, trial *point
	violation float64 // the ℓ1 violation at the iterate
	radius    float64
	filter    filter.Filter
	// restoring says that steps only lessen the violation, whose Lagrangian has
	// the multipliers weights.
	restoring bool
	weights   []float64

	solver     *qp.Solver
	subproblem qp.Problem
	curvature  []float64 // the Hessian's values
	hessianFor sqpHessian
	normal     []float64 // the part of the step that meets the linearized constraints
	work       []float64
	// predicted is the model's fall in the objective or, when restoring, in the
	// violation. stepNorm is the step's length in the trust region's norm.
	predicted, stepNorm float64

	correcting bool // the subproblem holds a second-order correction to try
	probes     int  // tried from this iterate
	// objectiveUnit is the size of a change in the objective that matters.
	objectiveUnit float64
	// leastError is the smallest optimality error so far, and idle counts the
	// trials since it last fell.
	leastError float64
	idle       int
	streak     int
}

func newFilterSQP(r *run, start *point) stepper {
	m := r.model
	s := &filterSQP{
		run: r, model: m, at: start, trial: m.newPoint(),
		violation: m.totalExcess(start.constraints),
		radius:    1 * max(1, 1*maxAbs(start.x)),
		weights:   make([]float64, m.m), leastError: math.Inf(1),
		objectiveUnit: min(1, math.Abs(m.scaling.objective)),
	}
	s.filter.Reset(max(10, 1.25*s.violation))
	s.prepareSubproblem()
	return s
}

func (s *filterSQP) current() *point { return s.at }

func (s *filterSQP) step(t *trial) Status {
	corrected := s.correcting
	if !corrected {
		s.solveSubproblem()
		if verdict := s.conclusion(); verdict != "" {
			if s.probe(t, verdict) {
				return ""
			}
			return s.conclude(t, verdict)
		}
	}
	s.describe(t, corrected)
	defined := s.evaluateTrial()
	t.accepted = defined && s.acceptable(t) && s.model.differentiate(s.trial)
	s.correcting = false
	switch {
	case t.accepted:
		s.enlargeRadius(t)
		s.advance(t)
	case defined && !corrected && s.prepareCorrection():
		s.correcting = true
	default:
		s.shrinkRadius(t)
	}
	return ""
}

// describe fills in what is known of a trial before it is evaluated.
func (s *filterSQP) describe(t *trial, corrected bool) {
	t.point, t.radius, t.stepNorm, t.predicted = s.trial, s.radius, maxAbs(s.solver.Step), s.predicted
	t.box = true
	switch {
	case corrected:
		t.kind = StepCorrection
	case s.restoring:
		t.kind = StepRestoration
	case s.reachesRadius():
		t.kind = sqpLimitedStep
	default:
		t.kind = sqpFullStep
	}
	if !s.restoring && s.model.m > 0 {
		// With this weight or more, the step also minimizes the ℓ1 penalty model.
		t.penalty = maxAbs(s.solver.Multipliers)
	}
	if s.run.wantsGeometry() {
		t.geometry = s.geometry(t.kind)
	}
}

func (s *filterSQP) reachesRadius() bool { return s.stepNorm >= 0.999*s.radius }

// evaluateTrial moves the trial point by the step, and exactly onto the bounds
// that the step reaches.
func (s *filterSQP) evaluateTrial() (defined bool) {
	m := s.model
	for j, d := range s.solver.Step {
		switch x := s.at.x[j]; d {
		case m.lower[j] - x:
			s.trial.x[j] = m.lower[j]
		case m.upper[j] - x:
			s.trial.x[j] = m.upper[j]
		default:
			s.trial.x[j] = x + d
		}
	}
	m.project(s.trial.x)
	return m.evaluate(s.trial)
}

// advance makes the trial point the iterate.
func (s *filterSQP) advance(t *trial) {
	if s.restoring {
		copy(s.weights, s.solver.Multipliers)
		copy(s.trial.multipliers, s.at.multipliers)
	} else {
		copy(s.trial.multipliers, s.solver.Multipliers)
		if t.kind != sqpProbeStep && !s.seeksObjective() {
			s.filter.Add(s.pair(s.at))
		}
	}
	s.at, s.trial = s.trial, s.at
	s.violation, s.hessianFor, s.probes = s.model.totalExcess(s.at.constraints), noHessian, 0
}

// totalExcess returns the ℓ1 violation of these constraint values.
func (m *model) totalExcess(constraints []float64) (sum float64) {
	for i, c := range constraints {
		sum += math.Abs(m.excess(i, c))
	}
	return sum
}
