package problems

import "strings"

// ElSobky returns the 18 rows of El-Sobky's Table 8.1, and hs40 from Table 8.2.
// The columns are the author's "iterations" and "evaluations", and "LANCELOT
// iterations" and "LANCELOT evaluations".
func ElSobky() []Run {
	row := tableOf("LANCELOT iterations", "LANCELOT evaluations", "iterations", "evaluations")
	return []Run{
		row(hs6(), nil, 49, 56, 3, 4),
		row(hs7(), nil, 18, 19, 10, 14),
		row(hs9(), nil, 4, 5, 5, 6),
		row(hs11(), nil, 15, 16, 7, 18),
		row(hs12(), nil, 22, 23, 19, 22),
		row(hs14(), nil, 12, 13, 27, 52),
		row(hs21(), nil, 1, 2, 3, 11),
		row(hs22(), nil, 9, 10, 4, 11),
		row(hs24(), nil, 7, 8, 1, 2),
		row(hs30(), nil, 7, 8, 2, 10),
		row(hs34(), nil, 19, 19, 5, 16),
		row(hs36(), nil, 11, 12, 3, 12),
		row(hs41(), nil, 12, 13, 7, 10),
		row(hs60WithBounds(), nil, 15, 15, 7, 9),
		row(hs78(), nil, 11, 11, 9, 11),
		row(hs79(), nil, 9, 10, 10, 28),
		row(hs80(), nil, 14, 15, 8, 10),
		row(hs81(), nil, 16, 17, 11, 19),
		row(hs40(), nil, blank, blank, 17, 29),
	}
}

// ColemanHempel returns nine problems with equality constraints on which to try
// the penalty method. The paper itself solves only subproblems: see
// [PenaltyClass].
func ColemanHempel() []Case {
	return []Case{hs6(), hs7(), hs26(), hs27(), hs39(), hs40(), hs77(), hs78(), hs79()}
}

func hs7() Case {
	return hockSchittkowski(7, `var x1 := 2;  var x2 := 2;
minimize f: log(1 + x1^2) - x2;
subject to h: (1 + x1^2)^2 + x2^2 - 4 = 0;
`, -1.732050808)
}

func hs9() Case {
	return hockSchittkowski(9, `param pi := 4*atan(1);
var x1 := 0;  var x2 := 0;
minimize f: sin(pi*x1/12)*cos(pi*x2/16);
subject to line: 4*x1 - 3*x2 = 0;
`, -0.5)
}

func hs11() Case {
	return hockSchittkowski(11, `var x1 := 4.9;  var x2 := 0.1;
minimize f: (x1 - 5)^2 + x2^2 - 25;
subject to parabola: x2 - x1^2 >= 0;
`, -8.498464223)
}

func hs12() Case {
	return hockSchittkowski(12, `var x1 := 0;  var x2 := 0;
minimize f: 0.5*x1^2 + x2^2 - x1*x2 - 7*x1 - 7*x2;
subject to ellipse: 25 - 4*x1^2 - x2^2 >= 0;
`, -30)
}

func hs14() Case {
	return hockSchittkowski(14, `var x1 := 2;  var x2 := 2;
minimize f: (x1 - 2)^2 + (x2 - 1)^2;
subject to ellipse: 1 - 0.25*x1^2 - x2^2 >= 0;
subject to line: x1 - 2*x2 + 1 = 0;
`, 1.393464981)
}

func hs21() Case {
	return hockSchittkowski(21, `var x1 >= 2, <= 50, := -1;  var x2 >= -50, <= 50, := -1;
minimize f: 0.01*x1^2 + x2^2 - 100;
subject to line: 10*x1 - x2 - 10 >= 0;
`, -99.96)
}

func hs22() Case {
	return hockSchittkowski(22, `var x1 := 2;  var x2 := 2;
minimize f: (x1 - 2)^2 + (x2 - 1)^2;
subject to line: 2 - x1 - x2 >= 0;
subject to parabola: x2 - x1^2 >= 0;
`, 1)
}

func hs24() Case {
	return hockSchittkowski(24, `var x1 >= 0, := 1;  var x2 >= 0, := 0.5;
minimize f: ((x1 - 3)^2 - 9)*x2^3/(27*sqrt(3));
subject to left: x1/sqrt(3) - x2 >= 0;
subject to strip: 0 <= x1 + sqrt(3)*x2 <= 6;
`, -1)
}

func hs30() Case {
	return hockSchittkowski(30, `var x1 >= 1, <= 10, := 1;  var x2 >= -10, <= 10, := 1;  var x3 >= -10, <= 10, := 1;
minimize f: x1^2 + x2^2 + x3^2;
subject to outside: x1^2 + x2^2 - 1 >= 0;
`, 1)
}

func hs34() Case {
	return hockSchittkowski(34, `var x1 >= 0, <= 100, := 0;  var x2 >= 0, <= 100, := 1.05;  var x3 >= 0, <= 10, := 2.9;
minimize f: -x1;
subject to g1: x2 - exp(x1) >= 0;
subject to g2: x3 - exp(x2) >= 0;
`, -0.8340324452)
}

func hs36() Case {
	return hockSchittkowski(36, `var x1 >= 0, <= 20, := 10;  var x2 >= 0, <= 11, := 10;  var x3 >= 0, <= 42, := 10;
minimize f: -x1*x2*x3;
subject to girth: 72 - x1 - 2*x2 - 2*x3 >= 0;
`, -3300)
}

func hs41() Case {
	return hockSchittkowski(41, `var x1 >= 0, <= 1, := 2;  var x2 >= 0, <= 1, := 2;  var x3 >= 0, <= 1, := 2;
var x4 >= 0, <= 2, := 2;
minimize f: 2 - x1*x2*x3;
subject to h: x1 + 2*x2 + 2*x3 - x4 = 0;
`, 1.925925926)
}

func hs60WithBounds() Case {
	c := hs60()
	c.Model = strings.ReplaceAll(c.Model, " := ", " >= -10, <= 10, := ")
	return c
}

// hs80Region is the bounds and constraints that hs80 and hs81 share.
const hs80Region = `var x1 >= -2.3, <= 2.3, := -2;  var x2 >= -2.3, <= 2.3, := 2;
var x3 >= -3.2, <= 3.2, := 2;  var x4 >= -3.2, <= 3.2, := -1;  var x5 >= -3.2, <= 3.2, := -1;
subject to h1: x1^2 + x2^2 + x3^2 + x4^2 + x5^2 - 10 = 0;
subject to h2: x2*x3 - 5*x4*x5 = 0;
subject to h3: x1^3 + x2^3 + 1 = 0;
`

// hs80 has the minimizers of hs78, whose objective is the logarithm of this one.
func hs80() Case {
	return hockSchittkowski(80, hs80Region+"minimize f: exp(x1*x2*x3*x4*x5);\n", 0.05394984777, 0.4388512199, 1)
}

func hs81() Case {
	return hockSchittkowski(81, hs80Region+"minimize f: exp(x1*x2*x3*x4*x5) - 0.5*(x1^3 + x2^3 + 1)^2;\n",
		hs80().Minima...)
}
