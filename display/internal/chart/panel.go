package chart

import (
	"image"
	"math"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// Panel is a gonum plot with what a [Sheet] draws around it.
type Panel struct {
	*plot.Plot
	// Keys is a legend above the panel.
	Keys Keys
	// Aspect, if set, is the data area's height over its width. Equal sets it so
	// that a unit is as long on both axes.
	Aspect float64
	Equal  bool
	// Bar, if set, is the axis of a colour bar for [Heat].
	Bar *plot.Axis
}

// NewPanel returns an empty panel with labelled axes.
func NewPanel(xLabel, yLabel string) *Panel {
	p := plot.New()
	p.BackgroundColor = nil
	p.TextHandler = lettering(labelSize, Ink).Handler
	for _, style := range []*text.Style{&p.Title.TextStyle, &p.X.Label.TextStyle, &p.Y.Label.TextStyle} {
		restyle(style, labelSize)
	}
	for _, style := range []*text.Style{&p.X.Tick.Label, &p.Y.Tick.Label, &p.Legend.TextStyle} {
		restyle(style, smallSize)
	}
	for _, axis := range []*plot.Axis{&p.X, &p.Y} {
		axis.Padding, axis.Label.Padding, axis.Tick.Length = 0, 2, 3
		axis.LineStyle, axis.Tick.LineStyle = Pen(Ink, 0.6), Pen(Ink, 0.6)
		Span(axis, 0, 1)
	}
	p.X.Label.Text, p.Y.Label.Text = xLabel, yLabel
	return &Panel{Plot: p}
}

func restyle(style *text.Style, size vg.Length) {
	ours := lettering(size, Ink)
	style.Color, style.Font, style.Handler = ours.Color, ours.Font, ours.Handler
}

// Notice leaves a panel's y axis bare, and says why in its middle.
func (p *Panel) Notice(sentence string) {
	p.Y.Tick.Marker = plot.ConstantTicks(nil)
	p.Add(Notice(sentence))
}

func (p *Panel) aspect() float64 {
	const extreme = 8
	aspect := p.Aspect
	if p.Equal {
		aspect = math.Abs((p.Y.Max/2 - p.Y.Min/2) / (p.X.Max/2 - p.X.Min/2))
	}
	if !(aspect > 0) {
		return 0
	}
	return min(max(aspect, 1./extreme), extreme)
}

// margins is the room around a data area.
type margins struct{ left, right, bottom, top vg.Length }

// fitted is a panel made ready for a data area of one size. It holds a copy of
// the plot, so that drawing changes nothing that the user can see.
type fitted struct {
	plot   plot.Plot
	area   vg.Rectangle
	axes   margins // the room that gonum takes
	needs  margins // with the title, the legend and the colour bar
	title  []string
	legend legend
	bar    *plot.Axis
}

const barWidth vg.Length = 9

func (p *Panel) fit(area vg.Rectangle) *fitted {
	f, size := &fitted{plot: *p.Plot, area: area}, area.Size()
	f.plot.Title.Text = ""
	fitAxis(&f.plot.X, size.X, true)
	fitAxis(&f.plot.Y, size.Y, false)
	f.measureAxes()
	f.title = wrap(p.Title.Text, p.Title.TextStyle, size.X+gap, 2)
	f.legend = p.Keys.layOut(size.X+gap, size.Y/2, false)
	f.needs = f.axes
	f.needs.top = max(f.axes.top, smallSize/2, linesHeight(len(f.title), p.Title.TextStyle)+f.legend.height+1)
	if p.Bar != nil {
		bar := *p.Bar
		fitAxis(&bar, size.Y, false)
		f.bar, f.needs.right = &bar, 2*gap+barWidth+barLabelsWidth(&bar)+linesHeight(1, bar.Label.TextStyle)
	}
	return f
}

// measureAxes finds the canvas in which gonum puts the data exactly in the area.
// How far labels overhang depends a little on the canvas, hence the rounds.
func (f *fitted) measureAxes() {
	const rounds, roomy = 3, 60
	f.axes = margins{left: roomy, bottom: roomy}
	for range rounds {
		outer := f.outer()
		inner := f.plot.DataCanvas(draw.Canvas{Rectangle: outer})
		f.axes = margins{inner.Min.X - outer.Min.X, outer.Max.X - inner.Max.X, inner.Min.Y - outer.Min.Y, outer.Max.Y - inner.Max.Y}
	}
}

func (f *fitted) outer() vg.Rectangle {
	return vg.Rectangle{
		Min: f.area.Min.Sub(vg.Point{X: f.axes.left, Y: f.axes.bottom}),
		Max: f.area.Max.Add(vg.Point{X: f.axes.right, Y: f.axes.top}),
	}
}

// draw draws the panel, with its y label at a distance from the data area.
func (f *fitted) draw(c draw.Canvas, labelDistance vg.Length) {
	if spare := labelDistance - f.axes.left; spare > 0 && f.plot.Y.Label.Text != "" {
		f.plot.Y.Label.Padding += spare
		f.axes.left += spare
	}
	f.plot.Draw(draw.Canvas{Canvas: c.Canvas, Rectangle: f.outer()})
	if f.plot.X.Width > 0 && f.plot.Y.Width > 0 {
		c.SetLineStyle(f.plot.X.LineStyle)
		c.Stroke(f.area.Path())
	}
	if s, ok := f.plot.Y.Scale.(logarithmic); ok && s.zero {
		f.drawBreak(c)
	}
	top := vg.Point{X: f.area.Min.X, Y: f.area.Max.Y + f.legend.height}
	f.legend.draw(c, top)
	style := f.plot.Title.TextStyle
	top.X -= vg.Length(style.XAlign) * f.area.Size().X
	writeLines(c, f.title, style, top.Add(vg.Point{Y: linesHeight(len(f.title), style) + 1}))
	if f.bar != nil {
		f.drawBar(c)
	}
}

// drawBreak cuts the frame between zero and the logarithmic part of the y axis.
func (f *fitted) drawBreak(c draw.Canvas) {
	const across, slant, opening = 2.5, 1, 1
	y := f.area.Min.Y + breakPlace*f.area.Size().Y
	for _, x := range []vg.Length{f.area.Min.X, f.area.Max.X} {
		c.StrokeLine2(Pen(White, 2*opening), x-across, y-slant, x+across, y+slant)
		for _, y := range []vg.Length{y - opening, y + opening} {
			c.StrokeLine2(f.plot.Y.LineStyle, x-across, y-slant, x+across, y+slant)
		}
	}
}

func barLabelsWidth(bar *plot.Axis) (width vg.Length) {
	for _, tick := range bar.Tick.Marker.Ticks(bar.Min, bar.Max) {
		width = max(width, bar.Tick.Label.Width(tick.Label))
	}
	return width + bar.Tick.Length
}

// drawBar draws the colour bar with its axis on the right, which gonum cannot.
func (f *fitted) drawBar(c draw.Canvas) {
	const shades = 256
	strip := image.NewRGBA(image.Rect(0, 0, 1, shades))
	for row := range shades {
		strip.SetRGBA(0, row, Heat(1-float64(row)/(shades-1)))
	}
	c.Rectangle = f.area
	c.Min.X, c.Max.X = f.area.Max.X+gap, f.area.Max.X+gap+barWidth
	c.DrawImage(c.Rectangle, strip)
	c.SetLineStyle(f.bar.LineStyle)
	c.Stroke(c.Path())
	style := f.bar.Tick.Label
	style.XAlign = text.XLeft
	for _, tick := range labelled(f.bar.Tick.Marker.Ticks(f.bar.Min, f.bar.Max)) {
		y, end := c.Y(f.bar.Norm(tick.Value)), c.Max.X+f.bar.Tick.Length
		c.StrokeLine2(f.bar.Tick.LineStyle, c.Max.X, y, end, y)
		c.FillText(style, vg.Point{X: end + 2, Y: y + 1}, tick.Label)
	}
	style = f.bar.Label.TextStyle
	style.Rotation = math.Pi / 2
	c.FillText(style, vg.Point{X: c.Max.X + barLabelsWidth(f.bar) + gap + style.Font.Size, Y: c.Center().Y}, f.bar.Label.Text)
}
