package nlptr

import (
	"fmt"
	"math"
	"slices"
)

// history keeps a solve's records, and shows them to its hook and its log.
type history struct {
	records    []Iteration
	keepPoints bool
	hook       Hook
	log        *iterationLog
	// x and multipliers are what a hook sees when the records keep no points.
	x, multipliers []float64
}

func newHistory(settings *Settings, problem *Description) history {
	n, m := len(problem.Start), len(problem.ConstraintLower)
	h := history{
		records:    make([]Iteration, 0, 16),
		keepPoints: settings.Record == RecordPoints || settings.Record != RecordScalars && n+m <= largestRecorded,
		hook:       settings.Hook,
	}
	if settings.Log != nil {
		h.log = &iterationLog{out: settings.Log}
	}
	if h.hook != nil && !h.keepPoints {
		h.x, h.multipliers = make([]float64, n), make([]float64, m)
	}
	return h
}

// lastObjective returns the objective of the iterate before the newest record.
func (h *history) lastObjective() float64 {
	k := len(h.records) - 2
	for k > 0 && !h.records[k].Accepted {
		k--
	}
	return h.records[k].Objective
}

// record adds a trial to the history, and returns the measures of the iterate
// after it, with the hook's error.
func (r *run) record(method Method, t *trial, current *point) (measures, error) {
	m, h := r.model, &r.history
	measured := m.measure(current)
	r.measured = measured
	if t.accepted {
		r.keepIfBest(current, measured)
	}
	it := Iteration{
		Trial: len(h.records), Iterations: r.iterations, Evaluations: r.evaluations,
		Method: method, Kind: t.kind, Accepted: t.accepted,
		Objective: t.point.objective / m.scaling.objective, Violation: measured.violation,
		Stationarity: measured.stationarity,
		Radius:       t.radius, StepNorm: t.stepNorm, Penalty: t.penalty, Barrier: t.barrier,
		ActualReduction: t.actual, PredictedReduction: t.predicted, Geometry: t.geometry, Box: t.box,
	}
	if t.point != current {
		it.Violation = m.violation(t.point)
	}
	switch {
	case h.keepPoints:
		it.X, it.Scale = slices.Clone(m.unscaled(t.point.x)), m.regionScale(t.scale)
		it.Multipliers = m.unscaledMultipliers(make([]float64, m.m), current)
		h.records = append(h.records, it)
	case h.hook != nil:
		h.records = append(h.records, it)
		copy(h.x, m.unscaled(t.point.x))
		it.X, it.Multipliers = h.x, m.unscaledMultipliers(h.multipliers, current)
	default:
		h.records = append(h.records, it)
	}
	return measured, h.publish(&it)
}

func (h *history) publish(it *Iteration) (err error) {
	if h.log != nil {
		if err := h.log.write(it); err != nil {
			return fmt.Errorf("nlptr: writing the log: %w", err)
		}
	}
	if h.hook == nil {
		return nil
	}
	defer func() {
		if cause := recover(); cause != nil {
			err = fmt.Errorf("nlptr: the hook panicked at trial %d: %v", it.Trial, cause)
		}
	}()
	return h.hook(*it)
}

// regionScale converts a trust region's scale to the problem's variables, where
// a fixed variable cannot move. It is nil for a region that is not scaled.
func (m *model) regionScale(scale []float64) []float64 {
	if scale == nil && !m.scaling.movesVariables && m.n == len(m.fullX) {
		return nil
	}
	full := make([]float64, len(m.fullX))
	for j, index := range m.free {
		full[index] = m.scaling.variables[j]
		if scale != nil {
			full[index] *= scale[j]
		}
	}
	return full
}

// unscaledMultipliers stores p's multipliers in dst, as a result reports them.
func (m *model) unscaledMultipliers(dst []float64, p *point) []float64 {
	for i, multiplier := range p.multipliers {
		dst[i] = m.unscaledMultiplier(i, m.admissible(i, multiplier))
	}
	return dst
}

// violation returns p's largest unscaled violation, or NaN.
func (m *model) violation(p *point) float64 {
	worst := 0.0
	for i, c := range p.constraints {
		if !isFinite(c) {
			return math.NaN()
		}
		if excess := m.excess(i, c); excess != 0 {
			worst = max(worst, math.Abs(excess)/m.scaling.rows[i])
		}
	}
	for j, x := range p.x {
		if x < m.lower[j] || x > m.upper[j] {
			worst = max(worst, max(m.lower[j]-x, x-m.upper[j])*m.scaling.variables[j])
		}
	}
	return worst
}
