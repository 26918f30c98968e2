package chart

import (
	"slices"

	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"github.com/nlptr-go/nlptr/display/internal/shape"
)

// Key is an entry of a legend.
type Key struct {
	Label string
	Style Style
}

// Keys is a legend. It is drawn outside the panels, so it never covers data.
type Keys []Key

// Add appends a key, unless one has that label already.
func (keys *Keys) Add(label string, style Style) {
	if !slices.ContainsFunc(*keys, func(k Key) bool { return k.Label == label }) {
		*keys = append(*keys, Key{label, style})
	}
}

// The sizes of a key's parts.
const swatchWidth, swatchHeight, swatchGap, keyGap, rowGap vg.Length = 18, 7, 4, 10, 2.5

// legend is keys laid out, each at an offset from the top left corner.
type legend struct {
	keys    Keys
	lines   [][]string
	offsets []vg.Point
	width   vg.Length
	height  vg.Length
}

// layOut arranges keys in one row if they fit a width, or else in as many
// columns as do. Those that do not fit the height give way to an ellipsis.
func (keys Keys) layOut(width, height vg.Length, stacked bool) legend {
	const mostLines = 3
	style, l := lettering(smallSize, Ink), legend{keys: keys}
	widths, total, widest := make([]vg.Length, len(keys)), -keyGap, vg.Length(0)
	for k, key := range keys {
		l.lines = append(l.lines, wrap(key.Label, style, width-swatchWidth-swatchGap, mostLines))
		for _, line := range l.lines[k] {
			widths[k] = max(widths[k], swatchWidth+swatchGap+style.Width(line)+keyGap)
		}
		total, widest = total+widths[k], max(widest, widths[k])
	}
	var at vg.Point
	for k := range keys {
		if total > width {
			widths[k] = widest
		}
		if k > 0 && (stacked || at.X+widths[k]-keyGap > width) {
			at = vg.Point{Y: -l.height}
		}
		bottom := -at.Y + linesHeight(max(1, len(l.lines[k])), style) + rowGap
		if bottom > height && k > 0 {
			l.keys, l.lines[k-1] = append(slices.Clone(keys[:k-1]), Key{}), []string{"…"}
			break
		}
		l.offsets, l.height = append(l.offsets, at), max(l.height, bottom)
		at.X += widths[k]
		l.width = max(l.width, at.X-keyGap)
	}
	return l
}

func (l legend) draw(c draw.Canvas, topLeft vg.Point) {
	style := lettering(smallSize, Ink)
	for k, key := range l.keys {
		at := topLeft.Add(l.offsets[k])
		key.Style.swatch(c, at.Add(vg.Point{Y: -0.57 * smallSize}))
		writeLines(c, l.lines[k], style, at.Add(vg.Point{X: swatchWidth + swatchGap}))
	}
}

// swatch draws a sample of the style, given the middle of its left side.
func (s Style) swatch(c draw.Canvas, left vg.Point) {
	if s.Fill != nil {
		c.SetColor(s.Fill)
		c.Fill(vg.Rectangle{Min: left.Add(vg.Point{Y: -swatchHeight / 2}), Max: left.Add(vg.Point{X: swatchWidth, Y: swatchHeight / 2})}.Path())
	}
	if s.Line.Width > 0 {
		c.StrokeLine2(s.Line, left.X, left.Y, left.X+swatchWidth, left.Y)
	}
	s.Mark.Radius = min(s.Mark.Radius, swatchHeight/2)
	s.Mark.draw(c, shape.Point{X: (left.X + swatchWidth/2).Points(), Y: left.Y.Points()})
}
