package expr_test

import (
	"errors"
	"math"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/nlptr-go/nlptr/nlptr"
	"github.com/nlptr-go/nlptr/nlptr/expr"
)

func build(t *testing.T, m *expr.Model) *nlptr.Problem {
	t.Helper()
	problem, err := nlptr.Build(m)
	if err != nil {
		t.Fatal(err)
	}
	return problem
}

func TestFormulasHaveTheirValues(t *testing.T) {
	const a, b = 0.4, 1.7
	var m expr.Model
	variables := m.Vars("x", 2)
	// The same formulas are checked on variables and on numbers alone.
	for _, operands := range [][]expr.Expr{variables, {expr.Const(a), expr.Const(b)}} {
		x, y := operands[0], operands[1]
		for k, c := range []struct {
			formula expr.Expr
			want    float64
		}{
			{x.Add(y), a + b}, {x.Sub(2), a - 2}, {x.Neg(), -a}, {x.Mul(uint8(3)), 3 * a}, {x.Div(y), a / b},
			{x.Pow(y), math.Pow(a, b)}, {x.Mul(float32(0.5)), a / 2}, {x.Add(time.Duration(2)), a + 2}, {expr.Expr{}.Add(x), a},
			{expr.Sum(x, y, x), 2*a + b}, {expr.Sum(), 0}, {expr.Prod(x, y, y), a * b * b}, {expr.Prod(), 1},
			{expr.Dot([]float64{2, -1}, operands), 2*a - b}, {expr.Min(y, x, y), a}, {expr.Max(x, y), b},
			{expr.Abs(x.Neg()), a}, {expr.Sqrt(x), math.Sqrt(a)}, {expr.Exp(x), math.Exp(a)}, {expr.Log(x), math.Log(a)},
			{expr.Log10(x), math.Log10(a)}, {expr.Sin(x), math.Sin(a)}, {expr.Cos(x), math.Cos(a)}, {expr.Tan(x), math.Tan(a)},
			{expr.Asin(x), math.Asin(a)}, {expr.Acos(x), math.Acos(a)}, {expr.Atan(x), math.Atan(a)}, {expr.Atan2(x, y), math.Atan2(a, b)},
			{expr.Sinh(x), math.Sinh(a)}, {expr.Cosh(x), math.Cosh(a)}, {expr.Tanh(x), math.Tanh(a)},
			{expr.Asinh(x), math.Asinh(a)}, {expr.Acosh(y), math.Acosh(b)}, {expr.Atanh(x), math.Atanh(a)},
			{expr.If(x.Less(y).And(x.Greater(1)), expr.Log(x.Sub(1)), 7), 7}, {expr.If(x.Greater(y).Not().Or(y.Less(0)), y, x), b},
		} {
			if got := c.formula.Value([]float64{a, b}); !(math.Abs(got-c.want) < 1e-14) {
				t.Errorf("formula %d is %v, want %v", k, got, c.want)
			}
		}
	}
	if got := variables[1].Value([]float64{a}); !math.IsNaN(got) {
		t.Errorf("a short point gives %v", got)
	}
}

func TestModelBecomesAProblem(t *testing.T) {
	inf := math.Inf(1)
	var m expr.Model
	x, y := m.Vars("x", 1, expr.Lower(1), expr.Start(2))[0], m.Var("y", expr.Upper(4), expr.Start(3))
	m.Maximize("gain", x.Mul(y))
	m.AtMost("cap", x.Add(y), 6)
	m.AtLeast("", y, x)
	m.Between("cap", -1, x.Sub(y), 1)
	p := build(t, &m)
	m.Set(x, expr.Start(9)) // too late to affect p
	m.Equal("later", x, y)

	at, err := p.Evaluate(p.Start)
	if err != nil || at.Objective != 6 || !slices.Equal(at.Constraints, []float64{5, 1, -1}) || !p.Maximize {
		t.Errorf("at the start: %+v, %v", at, err)
	}
	if got, want := slices.Concat(p.Lower, p.Upper, p.ConstraintLower, p.ConstraintUpper), []float64{1, -inf, inf, 4, -inf, 0, -1, 6, inf, 1}; !slices.Equal(got, want) {
		t.Errorf("the limits are %v, want %v", got, want)
	}
	if got := strings.Join(slices.Concat(p.VariableNames, p.ConstraintNames), " "); got != "x[0] y cap[0] c cap[1]" {
		t.Errorf("the names are %s", got)
	}
	if again := build(t, &m); again.Start[0] != 9 || len(again.ConstraintNames) != 4 {
		t.Errorf("built again: %+v", again)
	}
}

func TestMistakesAreErrors(t *testing.T) {
	var other expr.Model
	for want, mistake := range map[string]func(m *expr.Model, x expr.Expr){
		"not string":             func(m *expr.Model, x expr.Expr) { m.Minimize("", expr.Sin(x.Add("1"))) },
		"not []expr.Expr":        func(m *expr.Model, x expr.Expr) { m.Equal("", x, []expr.Expr{x}) },
		"not <nil>":              func(m *expr.Model, x expr.Expr) { m.Minimize("", x.Mul(nil)) },
		"another Model":          func(m *expr.Model, x expr.Expr) { m.Minimize("", x.Add(other.Var("z"))) },
		"of another":             func(m *expr.Model, x expr.Expr) { m.Minimize("", other.Var("z").Add(x)) },
		"contains NaN":           func(m *expr.Model, x expr.Expr) { m.Minimize("", x.Mul(math.NaN())) },
		"1 weights for 0 terms":  func(m *expr.Model, _ expr.Expr) { m.Minimize("", expr.Dot([]float64{1}, nil)) },
		"weight 0 of Dot is NaN": func(m *expr.Model, x expr.Expr) { m.Minimize("", expr.Dot([]float64{math.NaN()}, []expr.Expr{x})) },
		"max of no terms":        func(m *expr.Model, _ expr.Expr) { m.Minimize("", expr.Max()) },
		"SumOver needs":          func(m *expr.Model, _ expr.Expr) { m.Minimize("", expr.SumOver(1, nil)) },
		"cannot have -1 members": func(m *expr.Model, _ expr.Expr) { m.Vars("y", -1) },
		"Set needs a variable":   func(m *expr.Model, x expr.Expr) { m.Set(x.Neg(), expr.Start(1)) },
		"x starts at NaN":        func(m *expr.Model, x expr.Expr) { m.Set(x, expr.Start(math.NaN())) },
		"limit NaN":              func(m *expr.Model, x expr.Expr) { m.AtMost("", x, math.NaN()) },
		"are named y[0]":         func(m *expr.Model, _ expr.Expr) { m.Vars("y", 1); m.Var("y[0]") },
		"are named t[1,2]":       func(m *expr.Model, _ expr.Expr) { m.Var("t[1,2]"); m.Var("t[1,2]") },
		"no variables":           func(m *expr.Model, _ expr.Expr) { *m = expr.Model{} },
		"neither an objective":   func(m *expr.Model, _ expr.Expr) { *m = expr.Model{}; m.Var("x") },
	} {
		var m expr.Model
		x := m.Var("x")
		m.Minimize("f", x)
		mistake(&m, x)
		if _, err := nlptr.Build(&m); !errors.Is(err, nlptr.ErrProblem) || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want an error with %q", err, want)
		}
	}
	if _, err := nlptr.Build(nil); err == nil {
		t.Error("a nil model is no error")
	}
}

func TestASumGrownInALoopStaysSparse(t *testing.T) {
	const n = 50_000
	var m expr.Model
	var total expr.Expr
	for _, x := range m.Vars("x", n) {
		total = total.Add(expr.Cosh(x))
	}
	m.Minimize("f", total)
	if _, hessian, err := build(t, &m).Sparsity(); err != nil || len(hessian) != n {
		t.Errorf("got %d entries and %v", len(hessian), err)
	}
}
