package nlptr

import "fmt"

// Method names an algorithm.
type Method string

// The methods.
const (
	// Auto chooses [SQP] or [Interior] from the problem's structure, and falls
	// back once on the other if that can help.
	Auto Method = "auto"

	// SQP is a trust-region SQP method with a filter, for small problems of any
	// kind (Fletcher and Leyffer, Math. Programming 91, 2002).
	SQP Method = "sqp"

	// Interior is a primal-dual interior method with a trust-region safeguard,
	// for large sparse problems of any kind.
	Interior Method = "interior"

	// NLPTR is Williamson's method for equality constraints, whose step solves
	// a two-dimensional subproblem.
	NLPTR Method = "nlptr"

	// SQPQC is Celis's method for equality constraints, with the full
	// Celis-Dennis-Tapia step. The doglegs approximate that step.
	SQPQC        Method = "sqpqc"
	SQPQCDogleg1 Method = "sqpqc-dogleg1"
	SQPQCDogleg2 Method = "sqpqc-dogleg2"

	// ColemanLi and ColemanLiDouble are Coleman and Li's practical and double
	// trust-region methods for bounds.
	ColemanLi       Method = "coleman-li"
	ColemanLiDouble Method = "coleman-li-double"

	// Penalty minimizes the quadratic penalty function of equality constraints
	// with Coleman and Hempel's trust-region step.
	Penalty Method = "penalty"

	// ActiveSet is El-Sobky's active-set method for general constraints.
	ActiveSet Method = "active-set"
)

// Methods returns every method, with [Auto] first.
func Methods() []Method {
	names := []Method{Auto}
	for _, spec := range methodTable() {
		names = append(names, spec.name)
	}
	return names
}

// methodTable lists the methods. Each keeps its methodSpec in its own file.
func methodTable() []methodSpec {
	return []methodSpec{
		// The default engines.
		sqpSpec(),
		interiorSpec(),

		// Equality constraints.
		williamsonSpec(), celisSpec(SQPQC), celisSpec(SQPQCDogleg1), celisSpec(SQPQCDogleg2),

		// Bounds, penalties and active sets.
		colemanLiSpec(ColemanLi), colemanLiSpec(ColemanLiDouble), penaltySpec(), activeSetSpec(),
	}
}

// A stepper is a method at work. It brings its step, its acceptance rule and
// its radius rule; the driver does the rest.
type stepper interface {
	// current returns the latest accepted point: evaluated, differentiated, and
	// with the method's estimate of the multipliers.
	current() *point
	// step computes one trial step, judges it and fills in t, or ends the solve
	// without a trial by returning Optimal, Infeasible or Stalled. The driver
	// checks those claims at current(): for Infeasible, its multipliers must be
	// the weights that certify the claim (see model.infeasibility). A stepper
	// that sees run.halted() returns Stalled.
	step(t *trial) Status
}

// trial is what a stepper reports of one trial step. Its numbers arrive as NaN.
type trial struct {
	point    *point // evaluated, whether or not its values were finite
	kind     StepKind
	accepted bool

	radius, stepNorm  float64
	penalty, barrier  float64
	actual, predicted float64
	geometry          *Geometry // wanted when run.wantsGeometry()

	// box and scale shape the trust region, in the model's variables, as in
	// [Iteration]. The driver copies scale.
	box   bool
	scale []float64

	// reason, set when step ends the solve as Stalled, completes the sentence
	// "The method stalled: …".
	reason string
}

// features is a set of the kinds of constraint that a problem can have.
type features uint8

const (
	hasBounds features = 1 << iota
	hasEqualities
	hasInequalities
	anyFeatures = hasBounds | hasEqualities | hasInequalities
)

// methodSpec tells the driver about a method.
type methodSpec struct {
	name      Method
	solves    features
	published bool // it has an "as published" form
	sparse    bool // it forms no dense matrix of the problem's size
	// maxIterations is the default limit on accepted steps.
	maxIterations int
	// place, if set, moves the start x, in place, to where the method wants it
	// within the bounds. It runs before scaling. By default x is projected.
	place func(r *run, x []float64)
	// scale, if set, chooses the scaling from the unscaled, differentiated start.
	scale func(m *model, start *point) scaling
	// begin starts the method at a point that is scaled, evaluated and
	// differentiated. Its multipliers are zero unless run.warm is set.
	begin func(r *run, start *point) stepper
}

// largestDense is the most variables plus constraints that a dense method takes.
const largestDense = 5000

func methodNamed(name Method) (methodSpec, bool) {
	for _, spec := range methodTable() {
		if spec.name == name {
			return spec, true
		}
	}
	return methodSpec{}, false
}

// accepts returns an error that names another method if this one cannot solve m.
func (spec methodSpec) accepts(m *model) error {
	needed := m.features()
	var lack string
	switch missing := needed &^ spec.solves; {
	case missing&hasInequalities != 0:
		lack = "inequality constraints"
	case missing&hasEqualities != 0:
		lack = "equality constraints"
	case missing&hasBounds != 0:
		lack = "bounds on variables"
	case !spec.sparse && m.n+m.m > largestDense:
		return fmt.Errorf("%w: method %s uses dense matrices, and takes at most %d variables plus constraints, not %d; use %s or %s",
			ErrUnsupported, spec.name, largestDense, m.n+m.m, Auto, Interior)
	default:
		return nil
	}
	others := []Method{Auto}
	for _, other := range methodTable() {
		if needed&^other.solves == 0 {
			others = append(others, other.name)
		}
	}
	return fmt.Errorf("%w: method %s cannot handle %s; these can: %v", ErrUnsupported, spec.name, lack, others)
}
