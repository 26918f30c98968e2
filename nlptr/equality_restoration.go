package nlptr

import (
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/nlptr-go/nlptr/nlptr/internal/dense"
	"github.com/nlptr-go/nlptr/nlptr/subproblem"
)

// restore makes one trial of Newton's trust-region method on ½‖h‖². Unlike the
// linearized constraints, that model sees the way out of a saddle of the
// violation, and converges fast to a minimizer that is not zero.
func (g *safeguards) restore(t *trial) Status {
	negligible := 1e-14
	if g.mayJump() {
		negligible = 1e-4
	}
	residual := g.qp.Residual
	model, half := g.violationModel(), floats.Dot(residual, residual)/2
	step, err := subproblem.Ball(model, g.radius)
	if err != nil || !(-step.Value > 1e-14*half) || g.mayJump() && -step.Value < negligible*half {
		return g.giveUpOrJump(t)
	}
	defined := g.try(t, equalityStep{step.S, StepRestoration, func() *Geometry {
		return sketchOf(planeOf(step.S, model.Gradient), [2]string{"along the step", "across the step"}, model, g.radius, step.S,
			"The violation was stuck, so the step minimizes a model of the violation alone.").Geometry
	}})
	reached := g.residual(g.next)
	t.predicted, t.actual = -step.Value, half-floats.Dot(reached, reached)/2
	t.accepted = defined && t.actual >= williamsonAccept*t.predicted && g.moveOn()
	g.radius = williamsonRadius(t, t.actual/t.predicted)
	if t.accepted && dense.Norm(reached) <= g.restoreTo {
		g.restoreTo = 0
	}
	return ""
}

// violationModel returns the second-order expansion of ½‖h‖².
func (g *safeguards) violationModel() subproblem.Quadratic {
	var hessian mat.SymDense
	hessian.SymRankK(g.hessian(g.at, 0, g.qp.Residual), 1, g.qp.Jacobian.T())
	return subproblem.Quadratic{Gradient: g.qp.TransposeTimes(g.qp.Residual), Hessian: &hessian}
}

// mayJump reports whether the violation could be lower somewhere else.
func (g *safeguards) mayJump() bool {
	for i := range g.model.m {
		if !g.model.isLinear(i) {
			return g.jumps < int(12)
		}
	}
	return false
}

func (g *safeguards) giveUpOrJump(t *trial) Status {
	if g.mayJump() {
		g.jump(t)
		return ""
	}
	copy(g.at.multipliers, g.qp.Residual) // Jᵀh = 0 is the certificate
	return Infeasible
}

// jump leaves a minimizer of the violation: it moves far, in another direction
// each time, approaches the constraints from there, and is accepted if that
// halves the violation.
func (g *safeguards) jump(t *trial) {
	move := make([]float64, g.model.n)
	for j, x := range g.at.x {
		move[j] = 2 * (2*spread(g.jumps/2*len(move)+j) - 1) * max(1, math.Abs(x))
	}
	if g.jumps++; g.jumps%2 == 0 {
		floats.Scale(-1, move)
	}
	floats.AddTo(g.next.x, g.at.x, move)
	goal := dense.Norm(g.qp.Residual) * 0.5
	defined := g.approachConstraints(g.next, goal)
	g.describe(t, g.freeStep(dense.AddScaled(g.next.x, -1, g.at.x), move, equalityJumpStep,
		"The violation is near a local minimum, so a point far away is tried."))
	if t.accepted = defined && dense.Norm(g.residual(g.next)) <= goal && g.moveOn(); t.accepted {
		g.radius, g.restoreTo = g.reach()/1, 0
	}
}

// approachConstraints evaluates p and moves it by damped Gauss-Newton steps until
// ‖h‖ reaches the goal or stops falling. It reports whether the functions are
// defined at p.
func (g *safeguards) approachConstraints(p *point, goal float64) bool {
	const mostEvaluations, leastShare = 40, 0.01
	m, probe := g.model, g.model.newPoint()
	if !m.evaluate(p) || !m.differentiate(p) {
		return false
	}
	var step []float64
	share := 1.0
	for range mostEvaluations {
		violation := dense.Norm(g.residual(p))
		if step == nil {
			constraints, ok := g.linearize(p)
			if !ok || violation <= goal || m.measure(p).primalError <= g.run.aim/100 {
				break
			}
			step, share = constraints.Dogleg(max(1, dense.Norm(p.x))), 1
		}
		if share < leastShare || g.run.halted() {
			break
		}
		floats.AddScaledTo(probe.x, p.x, share, step)
		if share /= 2; m.evaluate(probe) && dense.Norm(g.residual(probe)) < violation && m.differentiate(probe) {
			p.copyFrom(probe)
			step = nil
		}
	}
	return true
}
