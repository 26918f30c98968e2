package nlptr

import (
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/nlptr-go/nlptr/nlptr/internal/dense"
	"github.com/nlptr-go/nlptr/nlptr/subproblem"
)

// restore makes one trial of Newton's trust-region method on ½‖h‖². Unlike the
// linearized constraints, that model sees the way out of a saddle of the
// violation, and converges fast to a minimizer that is not zero.
func (g *safeguards) restore(t *trial) Status {
	const negligible = 1e-14
	residual := g.qp.Residual
	model, half := g.violationModel(), floats.Dot(residual, residual)/2
	step, err := subproblem.Ball(model, g.radius)
	if err != nil || !(-step.Value > negligible*half) {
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

// giveUpOrJump leaves a minimizer of the violation while there may be a better
// one, and at last claims infeasibility at the best that it has met.
func (g *safeguards) giveUpOrJump(t *trial) Status {
	m := g.model
	if g.leastStuck == nil {
		g.leastStuck = m.newPoint()
		g.leastStuck.copyFrom(g.at)
	} else if dense.Norm(g.qp.Residual) < dense.Norm(g.residual(g.leastStuck)) {
		g.leastStuck.copyFrom(g.at)
	}
	for i := range m.m {
		if !m.isLinear(i) && g.jumps < mostJumps {
			g.jump(t, g.nudgeDirection())
			return ""
		}
	}
	g.at = g.leastStuck
	copy(g.at.multipliers, g.residual(g.at)) // Jᵀh = 0 is the certificate
	return Infeasible
}
