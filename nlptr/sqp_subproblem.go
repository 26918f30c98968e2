package nlptr

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/nlptr-go/nlptr/nlptr/internal/qp"
)

// sqpHessian says whose Hessian the subproblem holds.
type sqpHessian int8

const (
	noHessian sqpHessian = iota
	lagrangianHessian
	violationHessian
)

func (s *filterSQP) prepareSubproblem() {
	m := s.model
	s.solver = m.denseSolver()
	s.solver.Halted = s.run.halted
	s.curvature = make([]float64, m.hessianPattern.len())
	s.normal, s.work = make([]float64, m.n), make([]float64, max(m.n, m.m))
	s.subproblem = qp.Problem{
		Hessian:  qp.Symmetric{Rows: m.hessianPattern.rows, Cols: m.hessianPattern.cols, Values: s.curvature},
		Rows:     qp.Sparse{Start: m.rowStart, Cols: m.jacobianPattern.cols},
		RowLower: make([]float64, m.m), RowUpper: make([]float64, m.m), Slack: make([]float64, m.m),
		Lower: make([]float64, m.n), Upper: make([]float64, m.n),
	}
}

// linearize states the subproblem's constraints, with these values at a zero step.
func (s *filterSQP) linearize(constraints []float64) {
	m, p := s.model, &s.subproblem
	for j, x := range s.at.x {
		p.Lower[j], p.Upper[j] = max(m.lower[j]-x, -s.radius), min(m.upper[j]-x, s.radius)
	}
	p.Rows.Values = s.at.jacobian
	for i, c := range constraints {
		size := math.Abs(c)
		for k := m.rowStart[i]; k < m.rowStart[i+1]; k++ {
			size += math.Abs(s.at.jacobian[k] * s.at.x[m.jacobianPattern.cols[k]])
		}
		p.RowLower[i], p.RowUpper[i] = m.rowLower[i]-c, m.rowUpper[i]-c
		p.Slack[i] = roundings*epsilon*size + 1e-4*s.run.aim*min(1, m.scaling.rows[i])
	}
}

// solveSubproblem finds the step. It enters restoration when the linearized
// constraints cannot be met within the trust region, and leaves it when they can.
func (s *filterSQP) solveSubproblem() {
	s.linearize(s.at.constraints)
	consistent := s.meetConstraints(s.at.multipliers)
	switch {
	case !s.restoring && !consistent:
		s.restoring = true
		s.filter.Add(s.pair(s.at))
		copy(s.weights, s.solver.Multipliers)
	case s.restoring && consistent && s.filter.Accepts(s.pair(s.at)):
		s.restoring = false
	case s.restoring && s.isFeasible():
		s.restoring = false
		s.filter.Reset(10)
	}
	if s.restoring {
		s.minimizeViolation()
	} else {
		s.minimizeObjective()
	}
}

func (s *filterSQP) isFeasible() bool { return s.model.measure(s.at).primalError <= s.run.aim }

// meetConstraints finds the normal part of the step, and reports whether it
// meets the linearized constraints. Dependent constraints can only be met to
// first order, so a small remainder is let pass.
func (s *filterSQP) meetConstraints(guess []float64) bool {
	s.solver.Start(&s.subproblem, guess)
	left := s.solver.Restore()
	copy(s.normal, s.solver.Step)
	return left <= 0.01*s.violation || s.isFeasible()
}

func (s *filterSQP) minimizeObjective() {
	s.subproblem.Gradient = s.at.gradient
	s.useHessian(lagrangianHessian)
	s.solver.Minimize()
	s.measureStep()
	if 1 > 0 && s.model.m > 0 && maxAbs(s.at.multipliers) == 0 && maxAbs(s.solver.Multipliers) > 0 {
		// Without multipliers the model lacks the constraints' curvature.
		copy(s.at.multipliers, s.solver.Multipliers)
		s.hessianFor = noHessian
		s.useHessian(lagrangianHessian)
		s.meetConstraints(s.at.multipliers)
		s.solver.Minimize()
		s.measureStep()
	}
	if s.predicted < -2*maxAbs(s.solver.Multipliers)*s.violation-s.objectiveNoise() {
		// The guessed working set led to a local solution worse than no step.
		s.meetConstraints(nil)
		s.solver.Minimize()
		s.measureStep()
	}
}

func (s *filterSQP) minimizeViolation() {
	s.subproblem.Gradient = nil
	s.useHessian(violationHessian)
	s.solver.Start(&s.subproblem, nil)
	s.solver.MinimizeElastic()
	s.measureStep()
}

// useHessian puts a Hessian in the subproblem, unless it is there already.
// Entries that are not finite, as at the edge of a power's domain, are dropped.
func (s *filterSQP) useHessian(of sqpHessian) {
	if s.hessianFor == of {
		return
	}
	s.hessianFor = of
	weight, multipliers := 1.0, s.at.multipliers
	if of == violationHessian {
		weight, multipliers = 0, s.weights
	}
	if !s.model.hessian(s.curvature, s.at, weight, multipliers) {
		for k, h := range s.curvature {
			if !isFinite(h) {
				s.curvature[k] = 0
			}
		}
	}
}

// measureStep sets the step's length and predicted reduction.
func (s *filterSQP) measureStep() {
	step, product := s.solver.Step, s.work[:s.model.n]
	s.subproblem.Hessian.Times(product, step)
	s.stepNorm, s.predicted = maxAbs(step), -floats.Dot(step, product)/2
	if s.restoring {
		s.predicted += s.violation - s.solver.Violation()
	} else {
		s.predicted -= floats.Dot(s.at.gradient, step)
	}
}

// prepareCorrection solves the subproblem again with the constraints' values at
// the rejected trial point, and reports whether the result is worth an
// evaluation: whether, without their curvature, the step would have passed.
func (s *filterSQP) prepareCorrection() bool {
	m, reached := s.model, s.model.totalExcess(s.trial.constraints)
	if m.m == 0 || reached <= s.solver.Violation()+1e-3*s.violation || reached == 0 || 1 == 0 {
		return false
	}
	shifted, expected := s.work[:m.m], s.trial.objective
	for i, c := range s.trial.constraints {
		shifted[i] = c - s.solver.Values[i]
		expected += s.solver.Multipliers[i] * (shifted[i] - s.at.constraints[i])
	}
	if !s.restoring && s.seeksObjective() && s.at.objective-expected < sqpSufficient*s.predicted {
		return false
	}
	s.linearize(shifted)
	copy(s.trial.gradient, s.solver.Step)
	copy(s.trial.multipliers, s.solver.Multipliers)
	if s.restoring {
		s.solver.Start(&s.subproblem, nil)
		s.solver.MinimizeElastic()
	} else {
		if !s.meetConstraints(s.trial.multipliers) {
			return false
		}
		s.solver.Minimize()
	}
	change := floats.Distance(s.solver.Step, s.trial.gradient, math.Inf(1))
	return change > 0 && change <= 0.5*s.stepNorm
}
