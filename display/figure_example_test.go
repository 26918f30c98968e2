package display_test

import (
	"context"
	"fmt"
	"log"
	"math"

	"github.com/nlptr-go/nlptr/display"
	"github.com/nlptr-go/nlptr/nlptr"
)

func ExampleIterates() {
	problem := nlptr.MustParse(`
		var x := 3;  var y := 2;  var z := 1;
		minimize f: x^2 + y^2 + z^2;
		subject to plane: x + y + z >= 3;
	`)
	run, err := nlptr.Solve(context.Background(), problem, nil)
	if err != nil {
		log.Fatal(err)
	}
	figure := display.Iterates(run, problem, &display.Slice{X: "y", Y: "x"})
	figure.Plots()[0].X.Label.Text = "y (metres)"
	fmt.Println(figure.Caption) // display.Show(figure) in a notebook, or figure.Save("iterates.pdf")
	// Output:
	// The functions are drawn with the other variable fixed at the returned point. Steps and trust regions are projected onto this plane.
}

func ExampleProfile() {
	failed := math.NaN()
	figure := display.Profile("evaluations", map[string][]float64{
		"careful": {12, 30, 25},
		"hasty":   {8, 21, failed},
	})
	fmt.Println(figure)
	// Output:
	// Performance profiles on 3 problems. careful solves 3 and is best on 1; hasty solves 2 and is best on 2.
}
