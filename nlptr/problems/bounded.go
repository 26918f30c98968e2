package problems

import "fmt"

// The problems of [ColemanLi]. Where x* has no closed form, oddSolution holds
// the minimizer that the standard start leads to.

func genRose() boxProblem {
	return boxProblem{
		name: "GENROSE", n: 8,
		objective:   "1 + sum {i in 2..n} (100*(x[i] - x[i-1]^2)^2 + (1 - x[i-1])^2)",
		start:       []float64{-1.2, 1, -1.2, 1, 1, 1, 1, 1},
		oddSolution: []float64{1}, minimumU: 1, minimumC: 5.358616,
	}
}

func chainRose() boxProblem {
	return boxProblem{
		name: "CHAINROSE", n: 25,
		objective: "1 + sum {i in 2..n} (4*alpha[i]*(x[i] - x[i-1]^2)^2 + (1 - x[i-1])^2)",
		alpha: []float64{0, 1.4, 2.4, 1.4, 1.75, 1.2, 2.25, 1.2, 1, 1.1, 1.5, 1.6, 1.25,
			1.25, 1.2, 1.2, 1.4, 0.5, 0.5, 1.25, 1.8, 0.75, 1.25, 1.4, 1.6},
		start: []float64{-1}, oddSolution: []float64{1}, minimumU: 1, minimumC: 2.340183,
	}
}

// degenRose has bounds that are active at the solution with zero multipliers.
func degenRose() boxProblem {
	p := chainRose()
	p.name, p.upper, p.minimumC = "DEGENROSE", "(if i mod 3 = 0 then 1 else 100)", 3.055498
	return p
}

// singular sums Powell's singular function over blocks that begin stride apart.
func singular(name string, stride int, minimumC float64) boxProblem {
	return boxProblem{
		name: name, n: 20,
		objective: fmt.Sprintf(`sum {i in 1..n-3 by %d} ((x[i] + 10*x[i+1])^2 + 5*(x[i+2] - x[i+3])^2
  + (x[i+1] - 2*x[i+2])^4 + 10*(x[i] - x[i+3])^4)`, stride),
		start: []float64{3, -1, 0, 1}, oddSolution: []float64{0}, minimumC: minimumC,
	}
}

// wood sums Wood's function over blocks that begin stride apart.
func wood(name string, stride int, minimumC float64) boxProblem {
	return boxProblem{
		name: name, n: 8,
		objective: fmt.Sprintf(`1 + sum {i in 1..n-3 by %d} (100*(x[i+1] - x[i]^2)^2 + (1 - x[i])^2
  + 90*(x[i+3] - x[i+2]^2)^2 + (1 - x[i+2])^2 + 10*(x[i+1] + x[i+3] - 2)^2 + 0.1*(x[i+1] - x[i+3])^2)`, stride),
		start: []float64{-3, -1, -3, -1, -2, 0, -2, 0}, oddSolution: []float64{1}, minimumU: 1, minimumC: minimumC,
	}
}

func hosc45() boxProblem {
	return boxProblem{
		name: "HOSC45", n: 10, objective: "2 - prod {i in 1..n} (x[i]/i)", lower: "0", upper: "i",
		start: []float64{2}, oddSolution: []float64{1, 3, 5, 7, 9}, minimumU: 1, minimumC: -2.546818,
	}
}

// The ways to measure a residual.
const (
	sevenThirds = "abs(%s)^(7/3)"
	squared     = "(%s)^2"
)

func tridiagonal() (residual string, oddRoot []float64) {
	return "(3 - 2*x[i])*x[i] - (if i > 1 then x[i-1]) - (if i < n then 2*x[i+1]) + 1", []float64{
		-0.5707612, -0.7024860, -0.7069519, -0.7071016, -0.7071066, -0.7071068, -0.7071068, -0.7071067,
		-0.7071061, -0.7071019, -0.7070700, -0.7068325, -0.7050615, -0.6918946, -0.5960353,
	}
}

func banded() (residual string, oddRoot []float64) {
	return "(2 + 5*x[i]^2)*x[i] + 1 - sum {j in max(1, i-5)..min(n, i+1)} x[j]*(1 + x[j])", []float64{
		-0.4774463, -0.5583709, -0.6223012, -0.6480550, -0.6435736, -0.6415344, -0.6420472, -0.6422143,
		-0.6421911, -0.6421750, -0.6421759, -0.6421776, -0.6421776, -0.6421784, -0.6430286,
	}
}

// broyden sums a measure of the residuals of one of Broyden's systems of equations.
func broyden(name string, system func() (string, []float64), measure string, minimumC float64) boxProblem {
	residual, oddRoot := system()
	return boxProblem{
		name: name, n: 30, objective: "1 + sum {i in 1..n} " + fmt.Sprintf(measure, residual),
		start: []float64{-1}, oddSolution: oddRoot, minimumU: 1, minimumC: minimumC,
	}
}

func tointBroyden() boxProblem {
	p := broyden("TOINTBROY", tridiagonal, sevenThirds, 21.73535)
	p.objective += "\n  + sum {i in 1..15} abs(x[i] + x[i+15])^(7/3)"
	p.minimumU = 20.45180
	p.oddSolution = []float64{
		-0.4114394, -0.4731807, -0.4632926, -0.4608478, -0.4629480, -0.4700030, -0.4838302, -0.4933827,
		-0.4680580, -0.4574022, -0.4553678, -0.4531812, -0.4458925, -0.4220653, -0.3405218,
	}
	return p
}

func trigonometric() boxProblem {
	return boxProblem{
		name: "TRIG", n: 10,
		objective: "sum {i in 1..n} (n - (sum {j in 1..n} cos(x[j])) + i*(1 - cos(x[i])) - sin(x[i]))^2",
		start:     []float64{0.1}, minimumU: 2.795056e-5, minimumC: 0.04550188,
		oddSolution: []float64{0.0551509, 0.0587640, 0.0636262, 0.2081615, 0.0850069},
	}
}

func craggLevy() boxProblem {
	return boxProblem{
		name: "CRAGGLEVY", n: 8,
		objective: `sum {i in 1..n-3 by 4} ((exp(x[i]) - x[i+1])^4 + 100*(x[i+1] - x[i+2])^6
  + tan(x[i+2] - x[i+3])^4 + x[i]^8 + (x[i+3] - 1)^2)`,
		start: []float64{1, 2, 2, 2, 2, 2, 2, 2}, oddSolution: []float64{0, 1}, minimumC: 1.94864e-4,
	}
}

func reciprocalPenalty() boxProblem {
	return boxProblem{
		name: "PENALTY", n: 15, lower: "0.01", upper: "10000",
		objective: `1 + (sum {i in 1..n} x[i]) + 1000*(1 - sum {i in 1..n} 1/x[i])^2
  + 1000*(1 - sum {i in 1..n} i/x[i])^2`,
		start: []float64{1}, minimumU: 1827.277, minimumC: 1827.358,
		oddSolution: []float64{
			3.7154833, 47.1808609, 66.6202857, 81.5505443,
			94.1420209, 105.2375832, 115.2700210, 124.4966127,
		},
	}
}

// augmentedLagrangian is symmetric in the last two variables of each block, so x*
// has several images. Each would give another C form.
func augmentedLagrangian() boxProblem {
	return boxProblem{
		name: "AUGMLAGN", n: 15, lower: "-2.3", upper: "2.3",
		objective: `1 + sum {i in 1..n-4 by 5} (exp(prod {j in i..i+4} x[j])
  + 10*((sum {j in i..i+4} x[j]^2) - 9.997992)^2
  + 10*(x[i+1]*x[i+2] - 5*x[i+3]*x[i+4] + 0.0019)^2 + 10*(x[i]^3 + x[i+1]^3 + 1.000261)^2)`,
		start:    []float64{-2, 2, 2, -1, -1, -1, -1, 2, -1, -1, -1, -1, 2, -1, -1},
		minimumU: 2.190604, minimumC: 2.889119,
		oddSolution: []float64{
			-1.7170925, 1.8269864, -0.7640711, -0.8781015,
			-1.8445772, -0.6972975, 2.3, 0.2196377,
		},
	}
}

func brown3() boxProblem {
	return boxProblem{
		name: "BROWN3", n: 10,
		objective: "sum {i in 1..n-1} ((x[i]^2)^(x[i+1]^2 + 1) + (x[i+1]^2)^(x[i]^2 + 1))",
		start:     []float64{-1, 1}, oddSolution: []float64{0}, minimumC: 0.09,
	}
}
