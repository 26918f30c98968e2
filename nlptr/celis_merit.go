package nlptr

import (
	"iter"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/nlptr-go/nlptr/nlptr/internal/dense"
)

// The constants of Celis's section 5.2.
const (
	celisArmijo      = 1e-4 // α (5.2.1)
	celisAgreement   = 0.1  // β (5.2.4)
	celisPoor        = 0.25 // σ₁ (5.2.7)
	celisGood        = 0.75 // σ₂ (5.2.6)
	celisMostShrink  = 0.1  // τ₁
	celisLeastShrink = 0.5  // τ₂
	celisGrow        = 2    // τ₃
	// celisFirstRadius is the "percentage" of the Cauchy step's length in section 5.3.
	celisFirstRadius = 0.5
)

// celisGrade names the best of the sets of section 5.2 that holds a penalty.
type celisGrade int

const (
	celisReject   celisGrade = iota
	celisDecrease            // Ndec (5.2.13): accept, and cut the radius
	celisSame                // Nsme (5.2.12)
	celisIncrease            // Ninc (5.2.11)
	celisDouble              // (5.2.4) or (5.2.5): try twice the radius first
)

// celisJudgement is how a step looks to the merit function with one penalty.
// Changes are negative for a gain, as in the paper.
type celisJudgement struct {
	grade                    celisGrade
	penalty                  float64
	actual, predicted, slope float64
}

// judge is the optimistic strategy of Algorithm 5.2.1: of the penalties that the
// step allows, it takes the smallest that gives the best grade.
func (c *celis) judge(step celisStep) (best celisJudgement) {
	s, first := step.modelled, true
	gradient := dense.AddScaled(c.at.gradient, 1, c.qp.TransposeTimes(step.multipliers))
	slope, curvature := floats.Dot(gradient, s), dense.Curvature(step.hessian, s)
	pull, decrease := floats.Dot(c.qp.Residual, c.qp.Times(s)), c.qp.Decrease(s)
	least := 0.0
	if !c.published {
		if least = c.leastPenalty; decrease > 0 {
			least = max(least, 4*(slope+curvature/2)/decrease)
		}
	}
	for penalty := range step.penalties(least) {
		j := celisJudgement{
			penalty: penalty, actual: c.meritChange(c.next, step.multipliers, penalty),
			slope: slope + penalty*pull, predicted: slope + curvature/2 - penalty*decrease/2, // (5.2.3)
		}
		j.grade = c.grade(j, c.meritNoise(step.multipliers, penalty/2))
		if j.grade > best.grade && step.linearlyFeasible && j.predicted > c.cauchyChange(step, gradient, penalty) {
			j.grade = celisReject // The penalty is not in Nc (5.2.8).
		}
		if first || j.grade > best.grade {
			best, first = j, false
		}
	}
	return best
}

// penalties yields the subproblem's own penalty. Where it has none, the sets of
// penalties are sampled: at zero, and geometrically from 10⁻⁶ to 10¹².
func (step celisStep) penalties(least float64) iter.Seq[float64] {
	const perDecade, lowest, highest = 4, -6, 12
	return func(yield func(float64) bool) {
		if !math.IsNaN(step.penalty) {
			yield(max(least, step.penalty))
			return
		}
		more := yield(least)
		for k := lowest * perDecade; more && k <= highest*perDecade; k++ {
			if penalty := math.Pow(10, float64(k)/perDecade); penalty > least && (least == 0 || penalty < 1e99*least) {
				more = yield(penalty)
			}
		}
	}
}

func (c *celis) grade(j celisJudgement, noise float64) celisGrade {
	required := celisArmijo * j.slope
	if !c.published { // Along negative curvature the slope can be zero, or point uphill.
		required = celisArmijo * j.predicted
		if j.predicted > noise {
			return celisReject
		}
	}
	switch {
	case !(j.actual <= required+noise) || floats.Equal(c.at.x, c.next.x):
		return celisReject
	case -j.predicted <= noise && !c.published:
		return celisSame
	case math.Abs(j.predicted-j.actual) <= celisAgreement*math.Abs(j.actual) || j.actual <= j.slope && (c.published || j.actual <= celisGood*j.predicted):
		return celisDouble
	case j.actual <= celisGood*j.predicted:
		return celisIncrease
	case j.actual <= celisPoor*j.predicted:
		return celisSame
	}
	return celisDecrease
}

// cauchyChange returns the least change that the merit function's model predicts
// along its steepest descent within the radius: (4.2.6) and (4.2.9).
func (c *celis) cauchyChange(step celisStep, lagrangianGradient []float64, penalty float64) float64 {
	gradient := dense.AddScaled(lagrangianGradient, penalty, c.qp.TransposeTimes(c.qp.Residual))
	slope := dense.Norm(gradient)
	if slope == 0 {
		return 0
	}
	floats.Scale(1/slope, gradient)
	rate := dense.Norm(c.qp.Times(gradient))
	length, curvature := c.radius, dense.Curvature(step.hessian, gradient)+penalty*rate*rate
	if curvature > 0 {
		length = min(length, slope/curvature)
	}
	// With one variable the step is the Cauchy step, and rounding must not reject it.
	share := 1 - 1e-8
	if !c.published {
		share = 0.1
	}
	return share * length * (curvature*length/2 - slope)
}

// nextRadius returns the radius after an accepted step.
func (j celisJudgement) nextRadius(radius, length float64) float64 {
	switch j.grade {
	case celisDecrease:
		return celisLeastShrink * length
	case celisSame:
		return radius
	}
	return min(celisGrow*radius, hugeValue*hugeValue)
}

// backtrack returns the share of a rejected step that minimizes the parabola
// through the merit function's values and slope, within [τ₁, τ₂].
func (j celisJudgement) backtrack() float64 {
	share := -j.slope / (2 * (j.actual - j.slope))
	if !(share > celisMostShrink) {
		return celisMostShrink
	}
	return min(share, celisLeastShrink)
}
