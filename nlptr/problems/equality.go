package problems

import "fmt"

// Equality returns the problems of Williamson and of Celis, which have equality
// constraints only. Their minima include some that the papers omit, found by
// solving from many starts.
func Equality() []Case {
	return []Case{hs6(), hs26(), hs27(), hs39(), hs40(), hs60(), hs77(), hs78(), hs79(), boggsTolle()}
}

// hockSchittkowski returns a problem of that collection by its number there.
func hockSchittkowski(number int, model string, minima ...float64) Case {
	return Case{
		Name:   fmt.Sprintf("hs%d", number),
		Source: fmt.Sprintf("Hock and Schittkowski, Test Examples for Nonlinear Programming Codes (1981), problem %d", number),
		Model:  model, Minima: minima,
	}
}

func hs6() Case {
	return hockSchittkowski(6, `var x1 := -1.2;  var x2 := 1;
minimize f: (1 - x1)^2;
subject to valley: 10*(x2 - x1^2) = 0;
`, 0)
}

// hs26 has a singular Hessian at its minimizers, so convergence is only linear.
func hs26() Case {
	return hockSchittkowski(26, `var x1 := -2.6;  var x2 := 2;  var x3 := 2;
minimize f: (x1 - x2)^2 + (x2 - x3)^4;
subject to h: (x2^2 + 1)*x1 + x3^4 - 3 = 0;
`, 0)
}

func hs27() Case {
	return hockSchittkowski(27, `var x1 := 2;  var x2 := 2;  var x3 := 2;
minimize f: 0.01*(x1 - 1)^2 + (x2 - x1^2)^2;
subject to h: x1 + x3^2 + 1 = 0;
`, 0.04)
}

func hs39() Case {
	return hockSchittkowski(39, `var x1 := 2;  var x2 := 2;  var x3 := 2;  var x4 := 2;
minimize f: -x1;
subject to h1: x2 - x1^3 - x3^2 = 0;
subject to h2: x1^2 - x2 - x4^2 = 0;
`, -1)
}

// hs40 also has degenerate stationary points, with f = 0, that are no minimizers.
func hs40() Case {
	return hockSchittkowski(40, `var x1 := 0.8;  var x2 := 0.8;  var x3 := 0.8;  var x4 := 0.8;
minimize f: -x1*x2*x3*x4;
subject to h1: x1^3 + x2^2 - 1 = 0;
subject to h2: x1^2*x4 - x3 = 0;
subject to h3: x4^2 - x2 = 0;
`, -0.25)
}

// hs60 goes without the collection's bounds, as it does in both papers.
func hs60() Case {
	return hockSchittkowski(60, `var x1 := 2;  var x2 := 2;  var x3 := 2;
minimize f: (x1 - 1)^2 + (x1 - x2)^2 + (x2 - x3)^4;
subject to h: x1*(1 + x2^2) + x3^4 - 4 - 3*sqrt(2) = 0;
`, 0.03256820026, 2.189660588)
}

// hs77 has a trap: where x1 = 0 and x4 < 0, the violation has a local minimum.
func hs77() Case {
	return hockSchittkowski(77, `var x1 := 2;  var x2 := 2;  var x3 := 2;  var x4 := 2;  var x5 := 2;
minimize f: (x1 - 1)^2 + (x1 - x2)^2 + (x3 - 1)^2 + (x4 - 1)^4 + (x5 - 1)^6;
subject to h1: x1^2*x4 + sin(x4 - x5) - 2*sqrt(2) = 0;
subject to h2: x2 + x3^4*x4^2 - 8 - sqrt(2) = 0;
`, 0.2415051288, 4.602561512, 5.533357279, 9.908760197)
}

// hs78 takes the value 0 on a set of minimizers that are not strict.
func hs78() Case {
	return hockSchittkowski(78, `var x1 := -2;  var x2 := 1.5;  var x3 := 2;  var x4 := -1;  var x5 := -1;
minimize f: x1*x2*x3*x4*x5;
subject to h1: x1^2 + x2^2 + x3^2 + x4^2 + x5^2 - 10 = 0;
subject to h2: x2*x3 - 5*x4*x5 = 0;
subject to h3: x1^3 + x2^3 + 1 = 0;
`, -2.919700409, -0.8235948301, 0)
}

func hs79() Case {
	return hockSchittkowski(79, `var x1 := 2;  var x2 := 2;  var x3 := 2;  var x4 := 2;  var x5 := 2;
minimize f: (x1 - 1)^2 + (x1 - x2)^2 + (x2 - x3)^2 + (x3 - x4)^4 + (x4 - x5)^4;
subject to h1: x1 + x2^2 + x3^3 - 2 - 3*sqrt(2) = 0;
subject to h2: x2 - x3^2 + x4 + 2 - 2*sqrt(2) = 0;
subject to h3: x1*x5 - 2 = 0;
`, 0.07877682087, 13.9668249, 27.45200409, 27.52196145, 86.52753972, 649.504865)
}

// boggsTolle has one other feasible point, the origin, where no multipliers exist.
func boggsTolle() Case {
	return Case{
		Name:   "boggs-tolle",
		Source: "Boggs and Tolle, Technical Report 81-3, University of North Carolina (1981), as quoted by Celis",
		Model: `var x1 := 2;  var x2 := 2;
minimize f: -x1;
subject to cubic: x2 - x1^3 = 0;
subject to parabola: x1^2 - x2 = 0;
`,
		Minima: []float64{-1},
	}
}
