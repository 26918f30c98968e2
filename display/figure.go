package display

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"github.com/nlptr-go/nlptr/display/internal/chart"
)

// Figure is a picture of one or more plots. A function that cannot make its
// figure returns one that carries the error: see [Figure.Err].
//
// A figure is laid out each time that it is encoded, so its fields and its
// [Figure.Plots] can be changed until then.
type Figure struct {
	// Title stands above the plots and Caption below them. Either may be empty.
	Title, Caption string
	// Width and Height are the size on paper. Text keeps its size when they change.
	Width, Height vg.Length
	// DPI is the resolution of a PNG. Zero means 192, twice that of a web page.
	DPI int

	sheet       chart.Sheet
	parts       []*Figure // drawn side by side, in place of the sheet
	series      int       // how many keys of the sheet, from the first, name a series
	description string
	err         error
}

// The usual widths: a journal's page, and a plot with room for its legend.
const (
	pageWidth = 7 * vg.Inch
	plotWidth = 5.75 * vg.Inch
)

func failedFigure(format string, values ...any) *Figure {
	return &Figure{err: fmt.Errorf("display: "+format, values...)}
}

// Err returns the reason why the figure could not be made, or nil. Showing,
// encoding or saving the figure reports it too.
func (f *Figure) Err() error {
	if f == nil {
		return failedFigure("the figure is nil").err
	}
	return f.err
}

// String describes the figure in words, for a reader who cannot see it.
func (f *Figure) String() string {
	if err := f.Err(); err != nil {
		return err.Error()
	}
	var sentences []string
	for _, sentence := range []string{f.Title, f.description, f.Caption} {
		if sentence != "" {
			sentences = append(sentences, strings.TrimSuffix(sentence, ".")+".")
		}
	}
	return strings.Join(sentences, " ")
}

// Plots returns the figure's gonum plots, a row at a time, for restyling: change
// their titles, labels, ranges and ticks, or add plotters in the data's units.
func (f *Figure) Plots() []*plot.Plot {
	if f.Err() != nil {
		return nil
	}
	var plots []*plot.Plot
	for _, panel := range f.sheet.Panels {
		plots = append(plots, panel.Plot)
	}
	for _, part := range f.parts {
		plots = append(plots, part.Plots()...)
	}
	return plots
}

// Label renames the runs, variables or solvers that the figure compares, in
// order, and returns the figure.
func (f *Figure) Label(labels ...string) *Figure {
	if f.Err() != nil {
		return f
	}
	if len(labels) != f.series {
		return failedFigure("Label was given %d labels for a figure of %d series", len(labels), f.series)
	}
	for k, label := range labels {
		f.sheet.Keys[k].Label = label
	}
	return f
}

// Beside joins figures side by side, at the height of the tallest.
func Beside(figures ...*Figure) *Figure {
	if len(figures) == 0 {
		return failedFigure("Beside needs a figure")
	}
	joined := &Figure{parts: slices.Clone(figures)}
	for _, part := range figures {
		if part.Err() != nil {
			return &Figure{err: part.Err()}
		}
		joined.Width, joined.Height = joined.Width+part.Width, max(joined.Height, part.Height)
		joined.description = strings.TrimSpace(joined.description + " " + part.String())
	}
	return joined
}

func (f *Figure) draw(c draw.Canvas) {
	if len(f.parts) == 0 {
		f.sheet.Draw(c, f.Title, f.Caption)
		return
	}
	c = chart.Frame(c, f.Title, f.Caption, 0)
	var total vg.Length
	for _, part := range f.parts {
		total += part.Width
	}
	scale := c.Size().X / cmp.Or(total, 1)
	for _, part := range f.parts {
		c.Max.X = c.Min.X + scale*part.Width
		part.draw(c)
		c.Min.X = c.Max.X
	}
}
