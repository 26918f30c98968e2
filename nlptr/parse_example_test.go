package nlptr_test

import (
	"context"
	"fmt"
	"log"

	"github.com/nlptr-go/nlptr/nlptr"
)

func ExampleParse() {
	_, err := nlptr.Parse(`
var radius >= 0;
minimize area: 3.14 * raduis^2;`)
	fmt.Println(err)
	// Output:
	// nlptr: line 3, column 23: "raduis" is not declared; did you mean "radius"?
	//     minimize area: 3.14 * raduis^2;
	//                           ^
}

func ExampleValues() {
	times, amounts := []float64{0, 1, 2, 3}, []float64{8, 4, 2, 1}
	problem := nlptr.MustParse(`
		param n;  param t {1..n};  param y {1..n};
		var size := 1;  var rate := 1;
		var halfLife = log(2) / rate;
		minimize misfit: sum {i in 1..n} (size * exp(-rate * t[i]) - y[i])^2;
	`, nlptr.Values{"n": len(times), "t": times, "y": amounts})

	result, err := nlptr.Solve(context.Background(), problem, nil)
	if err != nil {
		log.Fatal(err)
	}
	halfLife, err := result.Value("halfLife")
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("half-life %.3f\n", halfLife)
	// Output: half-life 1.000
}

func ExampleProblem_With() {
	problem := nlptr.MustParse(`
		param fence default 20;
		var width >= 0 := 1;  var depth >= 0 := 1;
		maximize area: width * depth;
		subject to length: width + 2*depth <= fence;
	`)
	for _, fence := range []float64{8, 40} {
		changed, err := problem.With(nlptr.Values{"fence": fence})
		if err != nil {
			log.Fatal(err)
		}
		result, err := nlptr.Solve(context.Background(), changed, nil)
		if err != nil {
			log.Fatal(err)
		}
		fmt.Printf("fence %v: area %.1f\n", fence, result.Objective)
	}
	// Output:
	// fence 8: area 8.0
	// fence 40: area 200.0
}

func ExampleProblem_LaTeX() {
	problem := nlptr.MustParse(`
		var x {1..9} >= 0;
		minimize f: sum {i in 1..9} (x[i] - 1/i)^2;
	`)
	fmt.Println(problem.LaTeX())
	// Output:
	// \begin{aligned}
	// \text{minimize} \quad & \sum_{i = 1}^{9} \left(x_{i} - \frac{1}{i}\right)^{2} && (f) \\
	// \text{subject to} \quad & x_{i} \ge 0, \quad i = 1, \ldots, 9
	// \end{aligned}
}

func ExampleLoad() {
	problem, err := nlptr.Load("../examples/can.mod", nlptr.Values{"volume": 330})
	if err != nil {
		log.Fatal(err)
	}
	result, err := nlptr.Solve(context.Background(), problem, nil)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%s: %s at %.2f\n", problem.Name, result.Status, result.X)
	// Output: can: optimal at [2.97 11.89]
}
