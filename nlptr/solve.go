package nlptr

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"time"
)

// Solve finds a local solution of the problem. Nil settings are the default.
//
// How the solve ended is in [Result.Status]: an infeasible problem, a limit or a
// cancelled context is no error, and gives the best point so far with its
// history. The error is for bad input, which gives a nil Result, and for a
// function or hook that failed, which gives the partial Result beside it.
func Solve(ctx context.Context, problem *Problem, settings *Settings) (*Result, error) {
	r, err := newRun(ctx, problem, settings)
	if err != nil {
		return nil, err
	}
	spec, choice := r.chooseMethod()
	if err := spec.accepts(r.model); err != nil {
		return nil, err
	}
	end, err := r.attempt(spec)
	if other, worthwhile := r.fallback(spec, end); err == nil && worthwhile {
		first := end
		r.model = newModel(r.model.problem, r.model.fn, &r.budget)
		end, err = r.attempt(other)
		choice += fmt.Sprintf("; %s ended %s, so %s was tried from the start", spec.name, first.status, other.name)
		if first.outranks(end) {
			end = first
			choice += ", and did no better"
		}
	}
	if err == nil {
		r.model.fn.release()
	}
	return r.result(end, choice), err
}

// run is the state of one solve that every method shares.
type run struct {
	budget
	settings Settings
	model    *model
	// aim is the optimality error that a method should reach if it can.
	aim float64
	// warm says that the start comes with multipliers, and may be nearly optimal.
	warm             bool
	startMultipliers []float64

	// measured holds the measures of the method's current point, as last recorded.
	measured measures

	iterations int
	history    history
	best       solution
}

func newRun(ctx context.Context, problem *Problem, given *Settings) (*run, error) {
	began := time.Now()
	if ctx == nil {
		ctx = context.Background()
	}
	settings, err := given.withDefaults()
	if err != nil {
		return nil, err
	}
	m, err := modelOf(problem)
	if err != nil {
		return nil, err
	}
	r := &run{
		budget:   budget{ctx: ctx, began: began, timeLimit: settings.TimeLimit, maxEvaluations: settings.MaxEvaluations},
		settings: settings, model: m, aim: aimFactor * settings.Tolerance,
		startMultipliers: problem.StartMultipliers, history: newHistory(&settings, m.problem),
	}
	m.budget = &r.budget
	return r, r.takeWarmStart(m.problem)
}

func (r *run) takeWarmStart(d *Description) error {
	if earlier := r.settings.WarmStart; earlier != nil {
		if len(earlier.X) != len(d.Start) || len(earlier.Multipliers) != len(d.ConstraintLower) {
			return fmt.Errorf("%w: the warm start has %d variables and %d constraints, but the problem has %d and %d",
				ErrSettings, len(earlier.X), len(earlier.Multipliers), len(d.Start), len(d.ConstraintLower))
		}
		if j := firstNonFinite(earlier.X); j >= 0 {
			return fmt.Errorf("%w: the warm start gives %s the value %v", ErrSettings, d.VariableNames[j], earlier.X[j])
		}
		d.Start, r.startMultipliers, r.warm = slices.Clone(earlier.X), earlier.Multipliers, true
	}
	if firstNonFinite(r.startMultipliers) >= 0 {
		r.startMultipliers = nil // they are only a hint
	}
	r.warm = r.warm || maxAbs(r.startMultipliers) > 0
	return nil
}

// mostUnsampled limits the trials times the variables plus constraints for which
// RecordSampled keeps every geometry, so that only a short solve pays for them all.
const mostUnsampled = 50_000

// wantsGeometry reports whether steppers should describe their subproblems.
func (r *run) wantsGeometry() bool {
	if r.settings.Record == RecordSampled {
		trial := len(r.history.records)
		early := r.history.keepPoints && trial*(r.model.n+r.model.m) <= mostUnsampled
		return early || trial == 1 || trial%10 == 0
	}
	return r.settings.Record == RecordGeometry
}

// attempt runs one method from the problem's start to a checked ending.
func (r *run) attempt(spec methodSpec) (end ending, err error) {
	defer func() {
		if cause := recover(); cause != nil {
			err = r.model.fn.panicError(cause)
			end = r.cutShort(spec.name, Failed, err.Error())
		}
	}()
	if end, crossed := r.crossedLimits(spec.name); crossed {
		return end, nil
	}
	start, err := r.startingPoint(spec)
	if err != nil {
		if status := r.exhausted(); status != "" {
			return r.cutShort(spec.name, status, ""), nil
		}
		return r.cutShort(spec.name, Failed, err.Error()), err
	}
	method := r.begin(spec, start)
	end, err = r.iterate(spec, method)
	return r.audit(end, method.current()), err
}

func (r *run) begin(spec methodSpec, start *point) stepper {
	m := r.model
	if m.n == 0 {
		return nothingFree{m, start}
	}
	if spec.scale != nil {
		m.rescale(spec.scale(m, start), start)
	}
	if !m.exactHessian() && !spec.sparse {
		m.approximateHessian()
	}
	return spec.begin(r, start)
}

// iterate is the main loop of every method.
func (r *run) iterate(spec methodSpec, method stepper) (ending, error) {
	limit := r.settings.MaxIterations
	if limit == 0 {
		limit = r.iterations + spec.maxIterations
	}
	t := newTrial()
	t.point, t.kind, t.accepted = method.current(), StepStart, true
	for rejections := 0; ; {
		measured, err := r.record(spec.name, &t, method.current())
		switch {
		case errors.Is(err, ErrStop):
			return r.cutShort(spec.name, Stopped, ""), nil
		case err != nil:
			return r.cutShort(spec.name, Stopped, err.Error()), err
		case t.accepted && r.diverged(method.current(), measured):
			return r.endAt(spec.name, method.current(), Unbounded), nil
		case r.iterations >= limit:
			return r.judge(spec.name, method.current(), IterationLimit, ""), nil
		case rejections >= mostRejections:
			return r.judge(spec.name, method.current(), Stalled, "step after step was rejected"), nil
		}

		t = newTrial()
		claim := r.exhausted()
		if claim == "" {
			claim = method.step(&t)
		}
		if claim != "" {
			return r.judge(spec.name, method.current(), claim, t.reason), nil
		}
		if rejections++; t.accepted {
			r.iterations, rejections = r.iterations+1, 0
		}
	}
}

// mostRejections in a row end a solve, whatever the method's radius rule does.
const mostRejections = 500

func newTrial() trial {
	nan := math.NaN()
	return trial{radius: nan, stepNorm: nan, penalty: nan, barrier: nan, actual: nan, predicted: nan}
}

// nothingFree stands in for any method when every variable is fixed.
type nothingFree struct {
	model *model
	at    *point
}

func (s nothingFree) current() *point { return s.at }

func (s nothingFree) step(*trial) Status {
	for i, c := range s.at.constraints {
		s.at.multipliers[i] = s.model.excess(i, c)
	}
	return Infeasible // the verdict makes it Optimal if the point is feasible
}
