package nlptr

import (
	"fmt"
	"math"
	"runtime"
	"runtime/debug"
	"strings"
)

// functions is a problem's callbacks in its own units, however it was stated.
type functions struct {
	objective   func(x []float64) float64
	constraints func(values, x []float64)
	gradient    func(gradient, x []float64)
	jacobian    func(values, x []float64)
	hessian     func(values, x []float64, weight float64, multipliers []float64)

	// jacobianPattern and hessianPattern give the position of each value that
	// the callbacks store. For plain functions prepareDerivatives sets them.
	jacobianPattern, hessianPattern pattern
	// squareHessian says that hessian stores a full square matrix instead.
	squareHessian bool
	// linear marks the constraints known to be linear. It may be nil.
	linear []bool
	// constantHessian says that no second derivative depends on x.
	constantHessian bool
	// release hands the functions' workspace back.
	release func()

	plain bool // the callbacks are the user's own
	// calling and size name the user's function that is running, and the length
	// of its destination, for the error if it panics.
	calling      string
	size, inputs int
}

// unset fills the constraints before a call, so that a forgotten entry can be
// told from an undefined one.
const unset = 0x7ff8_0000_0bad_c0de

func (p *Problem) functions() (*functions, error) {
	if p.formulas != nil {
		return p.formulas.functions()
	}
	return &functions{
		objective: p.Objective, constraints: p.Constraints,
		gradient: p.Gradient, jacobian: p.Jacobian, hessian: p.Hessian,
		release: func() {}, plain: true,
	}, nil
}

// prepareDerivatives checks and takes over the patterns of plain functions.
func (f *functions) prepareDerivatives(p *Problem) (err error) {
	if !f.plain {
		return nil
	}
	n, m := p.size()
	if p.JacobianPattern != nil {
		f.jacobianPattern, err = patternOf("JacobianPattern", p.JacobianPattern, m, n, false)
	} else if err = checkDense("JacobianPattern", m, n); err == nil {
		f.jacobianPattern = fullPattern(m, n)
	}
	switch {
	case err != nil:
	case p.HessianPattern != nil:
		f.hessianPattern, err = patternOf("HessianPattern", p.HessianPattern, n, n, true)
	case p.Hessian != nil:
		if err = checkDense("HessianPattern", n, n); err == nil {
			f.hessianPattern, f.squareHessian = lowerTriangle(n), true
		}
	}
	return err
}

func checkDense(field string, rows, cols int) error {
	const mostEntries = 100_000_000
	if float64(rows)*float64(cols) > mostEntries {
		return fmt.Errorf("%w: a dense %d by %d matrix of derivatives is too large: set %s", ErrProblem, rows, cols, field)
	}
	return nil
}

// values returns the objective at x and stores the constraints.
func (f *functions) values(constraints, x []float64) (objective float64) {
	if f.objective != nil {
		f.enter("Objective", nil, x)
		objective = f.objective(x)
	}
	if len(constraints) > 0 {
		if f.plain {
			for i := range constraints {
				constraints[i] = math.Float64frombits(unset)
			}
		}
		f.enter("Constraints", constraints, x)
		f.constraints(constraints, x)
	}
	f.calling = ""
	return objective
}

func (f *functions) gradientAt(gradient, x []float64) {
	clear(gradient)
	f.enter("Gradient", gradient, x)
	f.gradient(gradient, x)
	f.calling = ""
}

func (f *functions) jacobianAt(values, x []float64) {
	clear(values)
	f.enter("Jacobian", values, x)
	f.jacobian(values, x)
	f.calling = ""
}

func (f *functions) hessianAt(values, x []float64, weight float64, multipliers []float64) {
	clear(values)
	f.enter("Hessian", values, x)
	f.hessian(values, x, weight, multipliers)
	f.calling = ""
}

func (f *functions) enter(name string, destination, x []float64) {
	f.calling, f.size, f.inputs = name, len(destination), len(x)
}

// finish, when deferred, releases the functions or turns their panic into *err.
func (f *functions) finish(err *error) {
	if cause := recover(); cause != nil {
		*err = f.panicError(cause)
		return
	}
	f.release()
}

// panicError turns a recovered panic into an error that names its source.
func (f *functions) panicError(cause any) error {
	if f.calling == "" || !f.plain {
		return fmt.Errorf("nlptr: internal error, please report it: %v\n%s", cause, debug.Stack())
	}
	if fault, ok := cause.(runtime.Error); ok && strings.Contains(fault.Error(), "out of range") {
		sizes := fmt.Sprintf("x has length %d", f.inputs)
		if f.size > 0 {
			sizes += fmt.Sprintf(" and its destination %d", f.size)
		}
		return fmt.Errorf("%w: %s panicked: %w (%s)", ErrEvaluation, f.calling, fault, sizes)
	}
	return fmt.Errorf("%w: %s panicked: %v", ErrEvaluation, f.calling, cause)
}
