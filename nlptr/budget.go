package nlptr

import (
	"context"
	"errors"
	"time"
)

// budget holds the limits that can end a solve in the middle of a step.
type budget struct {
	ctx            context.Context
	began          time.Time
	timeLimit      time.Duration
	maxEvaluations int

	evaluations int
	refused     bool // an evaluation was asked for beyond the limit
}

// spend counts an evaluation, or reports that none is left.
func (b *budget) spend() bool {
	if b.maxEvaluations > 0 && b.evaluations >= b.maxEvaluations {
		b.refused = true
		return false
	}
	b.evaluations++
	return true
}

// exhausted returns the status of the limit that has been reached, if any.
func (b *budget) exhausted() Status {
	switch err := b.ctx.Err(); {
	case errors.Is(err, context.DeadlineExceeded), b.timeLimit > 0 && time.Since(b.began) >= b.timeLimit:
		return TimeLimit
	case err != nil:
		return Interrupted
	case b.refused:
		return EvaluationLimit
	}
	return ""
}

// halted reports whether the solve must end now. Long computations poll it,
// from any goroutine.
func (b *budget) halted() bool { return b.exhausted() != "" }
