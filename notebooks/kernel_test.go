package notebooks

import (
	"strings"
	"testing"
	"time"
)

func TestTheFirstNotebookRunsInTheRealKernel(t *testing.T) {
	kernel := startKernel(t)
	for _, c := range readNotebooks(t)[0].Cells {
		var displays []string
		for _, display := range kernel.execute(string(c.Source)) {
			displays = append(displays, display.Data["text/html"])
		}
		checkDisplays(t, c, displays)
	}
}

const valley = `
import ("github.com/nlptr-go/nlptr/display"; "github.com/nlptr-go/nlptr/nlptr")
func valley() *nlptr.Problem {
	return nlptr.MustParse("var x := -1.2; var y := 1; minimize f: (1 - x)^2; subject to valley: 10*(y - x^2) = 0;")
}
`

// The kernel drops what it has not read when a cell's program ends.
func TestTheRealKernelLosesNoUpdate(t *testing.T) {
	displays := startKernel(t).execute(valley + `%%
		var view display.View
		for i := range 200 {
			table := display.NewTable("", "frame")
			table.Add(i)
			view.Show(table)
		}
		display.Solve(valley(), nil)`)
	if len(displays) != 3 || displays[0].updates != 199 ||
		displays[1].Data["image/png"] == "" || !strings.Contains(displays[2].Data["text/plain"], "optimal") {
		t.Errorf("got %d displays: %.300v", len(displays), displays)
	}
}

// BenchmarkWarmCell times, in turns, a cell that does nothing and one that
// solves and draws. Each differs from the one before, so it is compiled anew.
func BenchmarkWarmCell(b *testing.B) {
	// The kernels are separate because each cell is built with all earlier declarations.
	bare, kernel := startKernel(b), startKernel(b)
	bare.execute("%%\n_ = 0")
	kernel.execute(valley + "%%\ndisplay.Solve(valley(), nil)")
	var empty, solving time.Duration
	for b.Loop() {
		start := "%%\n_ = `" + time.Now().String() + "`\n"
		began := time.Now()
		bare.execute(start)
		empty += time.Since(began)
		began = time.Now()
		kernel.execute(start + "display.Show(display.Subproblem(display.Solve(valley(), nil), 1))")
		solving += time.Since(began)
	}
	b.ReportMetric(empty.Seconds()/float64(b.N), "s/empty-cell")
	b.ReportMetric(solving.Seconds()/float64(b.N), "s/solving-cell")
}
