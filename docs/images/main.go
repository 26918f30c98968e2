// Command images draws the manual's pictures. Run it from the project's root:
//
//	go run ./docs/images
package main

import (
	"context"
	"log"
	"path/filepath"

	"gonum.org/v1/plot/vg"

	"github.com/nlptr-go/nlptr/display"
	"github.com/nlptr-go/nlptr/nlptr"
	"github.com/nlptr-go/nlptr/nlptr/problems"
)

const (
	fencedValley = `
		var x := -1.2;  var y := 1;
		minimize f: (1 - x)^2 + 100*(y - x^2)^2;
		subject to disc: x^2 + y^2 <= 1.5;
		subject to line: x + 2*y >= -0.5;`
	fourWells = `
		var x >= -5, <= 5;  var y >= -5, <= 5;
		minimize f: (x^2 + y - 11)^2 + (x + y^2 - 7)^2 + x;`
)

func main() {
	save("overview", overview())
	save("iterates", iteratesAndBasins())
	save("filmstrip", display.Filmstrip(solve(named("hs78"), nlptr.SQPQC), 1, 2, 3))
}

func overview() *display.Figure {
	problem := named("hs79")
	problem.Start = []float64{10, 10, 10, 10, 10}
	run := solve(problem, nlptr.SQPQC)
	dashboard, subproblem := display.Dashboard(run), display.Subproblem(run, 2)
	subproblem.Width = 5.6 * vg.Inch
	f := display.Beside(dashboard, subproblem)
	f.Height = 3.8 * vg.Inch
	return f
}

func iteratesAndBasins() *display.Figure {
	problem := nlptr.MustParse(fencedValley)
	survey, err := nlptr.Multistart(context.Background(), nlptr.MustParse(fourWells), &nlptr.Starts{Count: 300}, nil)
	if err != nil {
		log.Fatal(err)
	}
	return display.Beside(display.Iterates(solve(problem, nlptr.ActiveSet), problem, nil), display.Basins(survey, nil))
}

func named(name string) *nlptr.Problem {
	for _, c := range problems.Equality() {
		if c.Name == name {
			return c.Problem()
		}
	}
	log.Fatalf("no test problem is named %s", name)
	return nil
}

func solve(problem *nlptr.Problem, method nlptr.Method) *nlptr.Result {
	run, err := nlptr.Solve(context.Background(), problem, &nlptr.Settings{Method: method, Record: nlptr.RecordGeometry})
	if err != nil {
		log.Fatal(err)
	}
	return run
}

func save(name string, f *display.Figure) {
	f.DPI = 160
	if err := f.Save(filepath.Join("docs", "images", name+".png")); err != nil {
		log.Fatal(err)
	}
}
