package problems

import (
	"cmp"
	"fmt"
	"strings"
)

// ColemanLi returns 36 rows of Coleman and Li's Table 1: eighteen problems with
// bounds, each in two forms. In the U form few bounds or none are active at the
// solution x*. The C form confines each odd variable to [x*+0.1, x*+1.1] instead.
//
// The columns are the authors' "evaluations" of the objective, their "gradients",
// and "CGT", the evaluations that Conn, Gould and Toint report for their method.
//
// The paper names its problems without stating them. These are reconstructed from
// the usual definitions, and BROYDEN2's is doubtful. Five more rows of each form
// are left out, because their definitions are uncertain.
func ColemanLi() []Run {
	row := tableOf("evaluations", "gradients", "CGT")
	var runs []Run
	add := func(p boxProblem, u, c [3]int) {
		runs = append(runs, row(p.form("U"), nil, u[:]...), row(p.form("C"), nil, c[:]...))
	}
	add(genRose(), [3]int{45, 38, 42}, [3]int{15, 14, 15})
	add(chainRose(), [3]int{23, 19, 20}, [3]int{28, 23, 18})
	add(degenRose(), [3]int{30, 30, 95}, [3]int{28, 23, 17})
	add(singular("GENSING", 4, 0.009706942), [3]int{27, 27, 10}, [3]int{23, 22, 4})
	add(singular("CHAINSING", 2, 0.4864713), [3]int{26, 26, 18}, [3]int{22, 21, 3})
	add(wood("GENWOOD", 4, 3.953030), [3]int{68, 57, 107}, [3]int{10, 9, 5})
	add(wood("CHAINWOOD", 2, 5.431013), [3]int{57, 48, 77}, [3]int{10, 9, 5})
	add(hosc45(), [3]int{28, 27, 19}, [3]int{10, 9, 12})
	add(broyden("BROYDEN1A", tridiagonal, sevenThirds, 2.240598), [3]int{14, 14, 11}, [3]int{14, 13, 8})
	add(broyden("BROYDEN1B", tridiagonal, squared, 2.916205), [3]int{7, 7, 7}, [3]int{9, 8, 6})
	add(broyden("BROYDEN2A", banded, sevenThirds, 8.216428), [3]int{19, 16, 14}, [3]int{24, 22, 10})
	add(broyden("BROYDEN2B", banded, squared, 9.090750), [3]int{9, 9, 9}, [3]int{15, 14, 9})
	add(tointBroyden(), [3]int{8, 8, 8}, [3]int{12, 11, 8})
	add(trigonometric(), [3]int{13, 11, 7}, [3]int{16, 14, 8})
	add(craggLevy(), [3]int{33, 31, 24}, [3]int{30, 29, 20})
	add(reciprocalPenalty(), [3]int{24, 24, 27}, [3]int{29, 29, 80})
	add(augmentedLagrangian(), [3]int{29, 26, 31}, [3]int{46, 44, 31})
	add(brown3(), [3]int{9, 9, 7}, [3]int{10, 9, 6})
	return runs
}

// boxProblem is a problem of the collection, from which both forms follow.
type boxProblem struct {
	name string
	n    int
	// objective is an AMPL expression. lower and upper are expressions in the
	// index i, and default to ±100.
	objective, lower, upper string
	// start, and the coefficients alpha if there are any, repeat to fill n places.
	start, alpha []float64
	// oddSolution holds x*₁, x*₃, … of the U form, and repeats likewise.
	oddSolution []float64
	// minimumU and minimumC are the minima that the standard start leads to.
	minimumU, minimumC float64
}

// form returns the U or the C form.
func (p boxProblem) form(letter string) Case {
	var model, data strings.Builder
	fmt.Fprintf(&model, "param n := %d;\n", p.n)
	parameter := func(name string, stride int, values []float64) {
		fmt.Fprintf(&model, "param %s {1..n by %d};\n", name, stride)
		fmt.Fprintf(&data, "param %s :=", name)
		for i := 0; i < p.n; i += stride {
			fmt.Fprintf(&data, "  %d %v", i+1, values[i/stride%len(values)])
		}
		data.WriteString(";\n")
	}
	parameter("start", 1, p.start)
	if p.alpha != nil {
		parameter("alpha", 1, p.alpha)
	}
	lower, upper, minimum := cmp.Or(p.lower, "-100"), cmp.Or(p.upper, "100"), p.minimumU
	if letter == "C" {
		parameter("solution", 2, p.oddSolution)
		lower = fmt.Sprintf("(if i mod 2 = 1 then solution[i] + 0.1 else %s)", lower)
		upper = fmt.Sprintf("(if i mod 2 = 1 then solution[i] + 1.1 else %s)", upper)
		minimum = p.minimumC
	}
	fmt.Fprintf(&model, "var x {i in 1..n} >= %s, <= %s, := start[i];\n", lower, upper)
	fmt.Fprintf(&model, "minimize f: %s;\ndata;\n%s", p.objective, &data)
	return Case{
		Name: p.name + " " + letter,
		Source: "Conn, Gould and Toint, Testing a class of methods for solving minimization problems " +
			"with simple bounds on the variables, Math. Comp. 50 (1988), as named by Coleman and Li",
		Model: strings.ReplaceAll(model.String(), " by 1}", "}"), Minima: []float64{minimum},
	}
}
