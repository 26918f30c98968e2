package nlptr

import (
	"slices"

	"github.com/nlptr-go/nlptr/nlptr/internal/dense"
	"github.com/nlptr-go/nlptr/nlptr/subproblem"
)

// stepAxes names the axes of a plane that starts from the step itself.
var stepAxes = [2]string{"along the step", "across the step"}

// sketch is a Geometry being drawn, with the plane that it lies in.
type sketch struct {
	*Geometry
	plane plane
}

// sketchOf starts the picture of a step, with a model restricted to the plane.
func sketchOf(pl plane, axes [2]string, model subproblem.Quadratic, radius float64, step []float64, reason string) sketch {
	hessianTimes := func(dst, v []float64) { copy(dst, dense.MulVec(model.Hessian, v)) }
	g := pl.geometry(model.Gradient, hessianTimes, radius, step)
	g.Axes, g.Reason = axes, reason
	return sketch{g, pl}
}

// mark adds a point, if there is one, and says so if it lies off the plane.
func (s sketch) mark(role Role, label string, point []float64) {
	if point == nil || !dense.Finite(point) {
		return
	}
	const inPlane = 1 - 1e-9
	at := s.plane.at(point)
	if dense.Norm(at[:]) < inPlane*dense.Norm(point) {
		label += " (projected)"
	}
	s.Marks = append(s.Marks, Mark{Role: role, Label: label, At: at})
}

// markCandidates adds the winner of a CDT subproblem and its rivals. lift takes
// their coordinates to steps.
func (s sketch) markCandidates(solved subproblem.CDTStep, lift func([]float64) []float64) {
	for _, candidate := range slices.Concat([]subproblem.Candidate{solved.Candidate}, solved.Rivals) {
		role := RoleExcluded
		if candidate.Feasible {
			role = RoleCandidate
		}
		s.mark(role, string(candidate.Branch), lift(candidate.S))
	}
}

// feasibility returns the steps of a plane with ‖J(s − sLF)‖ ≤ slack.
func (e *equalityIterate) feasibility(pl plane, slack float64) *Ellipse {
	if e.qp.Rank() == 0 {
		return nil
	}
	first, second := e.model.images(pl, e.at)
	// Along the constraints the image is rounding error, which must not pass for a line.
	if noise := 1e-10 * dense.MaxAbs(e.qp.Values()); max(dense.Norm(first), dense.Norm(second)) <= noise {
		return nil
	}
	return ellipseOf(e.qp.Times(dense.Scaled(-1, e.qp.Normal)), first, second, slack)
}

// linearlyFeasibleStep returns a step that meets the linearized constraints,
// drawn in the plane of its normal and tangential parts.
func (e *equalityIterate) linearlyFeasibleStep(s []float64, kind StepKind, reason string) equalityStep {
	return equalityStep{s, kind, func() *Geometry {
		normal, axes := e.qp.Normal, [2]string{"normal", "tangential"}
		directions := [][]float64{normal, dense.AddScaled(s, -1, normal)}
		if dense.Norm(normal) == 0 {
			axes = stepAxes
		}
		picture := sketchOf(planeOf(append(directions, e.qp.Gradient)...), axes, e.lagrangian(), e.radius, s, reason)
		if picture.Feasibility = e.feasibility(picture.plane, 0); dense.Norm(normal) > 0 {
			picture.mark(RoleCauchy, "Cauchy point", e.qp.Cauchy(e.radius))
			picture.mark(RoleNormal, "normal step", normal)
		}
		if kind == equalitySQPStep {
			picture.mark(RoleNewton, "SQP step", s)
		} else {
			picture.mark(RoleNewton, "SQP step", e.qp.Step)
		}
		return picture.Geometry
	}}
}

// whyBranchWon says in a sentence why a CDT subproblem's solution is of this kind.
func whyBranchWon(branch subproblem.Branch) string {
	const noGlobal = "Neither region's global minimizer lies in the other; "
	switch branch {
	case subproblem.TRGlobal:
		return "The model's minimum on the trust region is linearly feasible enough."
	case subproblem.LFGlobal:
		return "The model's minimum on the feasibility region lies inside the trust region."
	case subproblem.TRNonGlobal:
		return noGlobal + "the trust region's non-global minimizer is the lowest candidate."
	case subproblem.LFNonGlobal:
		return noGlobal + "the feasibility region's non-global minimizer is the lowest candidate."
	case subproblem.BothBinding:
		return noGlobal + "this crossing of their boundaries is the lowest candidate."
	case subproblem.OnlyFeasible:
		return "The feasibility region touches the trust region at this point only."
	default:
		return "The feasibility region is flat, and this is the model's minimum on it."
	}
}
