package nlptr

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/nlptr-go/nlptr/nlptr/internal/dense"
)

const (
	// publishedLeastRadius ends a run as published. Williamson, section 6.6.
	publishedLeastRadius = 1e-12
	// A step is stuck on the violation if it leaves this share of it, although
	// the linearized constraints are this many radii away, or out of all reach.
	stuckShare, stuckRadii = 0.99, 100
	// equalityPatience is how many trials may fail to halve an optimality error
	// that is already within the tolerance.
	equalityPatience = 4
	// flatCurvature is the curvature below which a stationary point is probed.
	flatCurvature = 0.01
)

// safeguards decides when NLPTR and SQPQC stop and, unless they run as
// published, takes over where their steps cannot help: at a stationary point of
// the violation, and at a stationary point that curvature cannot judge.
type safeguards struct {
	*equalityIterate
	// rule gives the multipliers at a point that a safeguard has moved to.
	rule multiplierRule

	leastError float64
	idle       int // trials since leastError was halved
	probes     int // made from this iterate

	stuck     bool
	restoreTo float64 // the violation that ends restoration, or zero outside it
	jumps     int
}

func newSafeguards(r *run, start *point, rule multiplierRule) safeguards {
	return safeguards{equalityIterate: newEqualityIterate(r, start, rule), rule: rule, leastError: math.Inf(1)}
}

// intervene reports whether it has ended the solve with a claim, or filled in t
// with a trial of its own. If not, the method takes its step.
func (g *safeguards) intervene(t *trial) (claim Status, done bool) {
	switch {
	case g.qp == nil:
		t.reason = "its model overflows at the start"
		return Stalled, true
	case g.published:
		return g.publishedStop(t)
	}
	measured := g.model.measure(g.at)
	feasible := measured.primalError <= g.run.settings.Tolerance
	collapsed := !(g.radius > epsilon*max(maxAbs(g.at.x), 1e-8)/100)
	switch {
	case feasible && (g.converged(measured.optimalityError()) || collapsed):
		if g.probe(t) {
			return "", true
		}
		t.reason = "the trust region collapsed"
		return Stalled, true // which the verdict makes Optimal if it is
	case feasible:
		g.restoreTo = 0
	case g.restoreTo > 0:
		return g.restore(t), true
	case g.stuck || collapsed:
		g.restoreTo, g.radius = dense.Norm(g.qp.Residual)/2, max(g.radius, g.reach()/10)
		return g.restore(t), true
	}
	return "", false
}

// publishedStop applies Williamson's stopping tests, section 6.6.
func (g *safeguards) publishedStop(t *trial) (claim Status, done bool) {
	gradient := dense.AddScaled(g.at.gradient, 1, g.qp.TransposeTimes(g.at.multipliers))
	switch {
	case dense.Norm(gradient)+dense.Norm(g.qp.Residual) <= g.run.settings.Tolerance:
		return Optimal, true
	case !(g.radius >= publishedLeastRadius):
		t.reason = "the trust region collapsed"
		return Stalled, true
	}
	return "", false
}

// converged reports whether the optimality error has reached the aim, or is
// within the tolerance and has stopped falling.
func (g *safeguards) converged(optimalityError float64) bool {
	tolerance := g.run.settings.Tolerance
	if g.idle++; optimalityError < g.leastError/2 || optimalityError > tolerance {
		g.leastError, g.idle = optimalityError, 0
	}
	return optimalityError <= g.run.aim || optimalityError <= tolerance && g.idle >= equalityPatience
}

func (g *safeguards) farFromFeasible() bool { return dense.Norm(g.qp.Normal) > stuckRadii*g.radius }

// accept moves to the trial point of the method's own step, and notes whether
// the violation is stuck.
func (g *safeguards) accept(rule multiplierRule) bool {
	before := dense.Norm(g.qp.Residual)
	if !g.advance(rule) {
		return false
	}
	left, floor := dense.Norm(g.qp.Residual), dense.Norm(g.qp.After(g.qp.Normal))
	g.stuck = left > stuckShare*before && (g.farFromFeasible() || floor > stuckShare*left)
	g.probes = 0
	return true
}

// moveOn moves to the trial point of a safeguard, and forgets what led to it.
func (g *safeguards) moveOn() bool {
	if !g.advance(g.rule) {
		return false
	}
	g.stuck, g.probes, g.idle, g.leastError = false, 0, 0, math.Inf(1)
	return true
}

// correction returns a rejected step with a second-order correction, which
// removes the part of the trial point's violation that the linearization missed.
// It returns false if that cannot have caused the rejection.
func (g *safeguards) correction(rejected equalityStep) (equalityStep, bool) {
	if g.published || rejected.kind == StepCorrection {
		return equalityStep{}, false
	}
	missed := dense.AddScaled(g.qp.After(rejected.s), -1, g.residual(g.next))
	shift := g.qp.Solve(missed)
	if share := dense.Norm(shift) / dense.Norm(rejected.s); !(share > 1e-8 && share < 1) {
		return equalityStep{}, false
	}
	s := dense.AddScaled(rejected.s, 1, shift)
	corrected := g.freeStep(s, rejected.s, StepCorrection, "The rejected step is corrected for the constraints' curvature.")
	plain := corrected.draw
	corrected.draw = func() *Geometry {
		picture := sketch{plain(), planeOf(s, rejected.s, g.qp.Gradient)}
		picture.mark(RoleExcluded, "rejected step", rejected.s)
		return picture.Geometry
	}
	return corrected, true
}

// probe makes the next trial, if any is left, along a direction where the
// curvature at a stationary point is too small or negative to show a minimizer.
func (g *safeguards) probe(t *trial) bool {
	moves := g.probingMoves()
	if g.probes >= len(moves) {
		return false
	}
	move := moves[g.probes]
	g.probes++
	floats.AddTo(g.next.x, g.at.x, move)
	feasible := g.approachConstraints(g.next, 0) && g.model.measure(g.next).primalError <= g.run.aim
	g.describe(t, g.freeStep(dense.AddScaled(g.next.x, -1, g.at.x), move, equalityProbeStep,
		"The point is stationary but not clearly a minimizer, so a feasible point nearby is compared with it."))
	// The Lagrangian is the objective with the small violations priced in.
	t.actual = g.at.objective - g.next.objective + floats.Dot(g.at.multipliers, dense.AddScaled(g.at.constraints, -1, g.next.constraints))
	clearly := g.run.aim * max(math.Abs(g.model.scaling.objective), math.Abs(g.at.objective))
	if t.accepted = feasible && t.actual > clearly && g.moveOn(); t.accepted {
		g.radius = max(g.radius, t.stepNorm)
	}
	return true
}

// probingMoves goes both ways along the two flattest tangents, and along
// negative curvature also by shorter moves, since one of those must gain.
func (g *safeguards) probingMoves() (moves [][]float64) {
	if g.model.fn.objective == nil {
		return nil
	}
	for k, curvature := range g.qp.Curvatures[:min(2, len(g.qp.Curvatures))] {
		for share := 0.1; curvature < flatCurvature && (share == 0.1 || curvature*share < -g.run.aim) && share > 5e-4; share /= 10 {
			move := dense.Scaled(share*g.reach(), g.qp.Tangent(k))
			moves = append(moves, move, dense.Scaled(-1, move))
		}
	}
	return moves
}

