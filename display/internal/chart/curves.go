package chart

import (
	"image/color"
	"math"
	"slices"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg/draw"

	"github.com/nlptr-go/nlptr/display/internal/shape"
)

// Curve is a set of lines with one style and one label, such as a contour.
type Curve struct {
	Lines [][]shape.Point
	Pen   draw.LineStyle
	Label string
	Ink   color.Color // of the label
}

// Curves draws curves, each with its label in a gap where there is room for it.
type Curves struct {
	Curves []Curve
	// Avoid holds lines, and single points, that labels keep clear of.
	Avoid [][]shape.Point
}

// tag is a label on the page.
type tag struct {
	text          string
	style         text.Style
	center, along shape.Point
	half          float64 // of its length
}

const (
	// spacing is the distance, in points, between samples of a line.
	spacing = 2.0
	// tagRoom is the distance that a label needs from its middle line.
	tagRoom = 4.5
)

// Plot implements [plot.Plotter].
func (s Curves) Plot(c draw.Canvas, p *plot.Plot) {
	page := newPaper(c, p)
	pieces := make([][][]shape.Point, len(s.Curves))
	for k, curve := range s.Curves {
		pieces[k] = page.visible(curve.Lines)
	}
	tags := s.placeTags(page, pieces)
	for k, curve := range s.Curves {
		for _, piece := range pieces[k] {
			page.stroke(curve.Pen, withGaps(piece, tags))
		}
	}
	for _, t := range tags {
		t.style.Rotation = math.Atan2(t.along.Y, t.along.X)
		c.FillText(t.style, onPage(t.center.Plus(tinySize/9, t.along.Left())), t.text)
	}
}

func (p paper) visible(lines [][]shape.Point) (pieces [][]shape.Point) {
	for _, line := range lines {
		pieces = append(pieces, shape.ClipLine(p.all(line), p.view)...)
	}
	return pieces
}

// placeTags labels the last curves first, as they are drawn on top.
func (s Curves) placeTags(page paper, pieces [][][]shape.Point) (tags []tag) {
	const mostObstacles, longest = 1500, 70
	var obstacles []shape.Point
	for _, line := range s.Avoid {
		if len(line) == 1 && line[0].Finite() { // a mark takes more room than a line
			obstacles = append(obstacles, shape.Square(page.at(line[0]), tagRoom).Corners()...)
		}
	}
	for _, piece := range page.visible(s.Avoid) {
		if len(obstacles) < mostObstacles {
			obstacles = append(obstacles, sampled(piece, 2*spacing, mostObstacles)...)
		}
	}
	for k, curve := range slices.Backward(s.Curves) {
		if curve.Label == "" || len(pieces[k]) == 0 {
			continue
		}
		style := lettering(tinySize, curve.Ink)
		style.XAlign, style.YAlign = text.XCenter, text.YCenter
		t := tag{text: shorten(curve.Label, style, longest), style: style}
		t.half = style.Width(t.text).Points()/2 + 1
		longestPiece := slices.MaxFunc(pieces[k], func(a, b []shape.Point) int { return int(shape.Length(a) - shape.Length(b)) })
		if t.place(sampled(longestPiece, spacing, mostObstacles), obstacles, page.view) {
			tags = append(tags, t)
			for _, offset := range []float64{-tagRoom, tagRoom} {
				middle := t.center.Plus(offset, t.along.Left())
				obstacles = append(obstacles, sampled([]shape.Point{middle.Plus(-t.half-2, t.along), middle.Plus(t.half+4, t.along)}, spacing, mostObstacles)...)
			}
		}
	}
	return tags
}

// place moves the tag to the straight stretch of a sampled line that has the
// most room, and reports whether that is enough.
func (t *tag) place(line, obstacles []shape.Point, view shape.Rect) bool {
	const tries, straight, ample = 24, 0.97, 30.0
	reach, best, trial := int(math.Ceil(t.half/spacing)), 0.0, *t
	for k := reach; k < len(line)-reach; k += 1 + len(line)/tries {
		from, to := line[k-reach], line[k+reach]
		if from.X > to.X {
			from, to = to, from
		}
		chord := from.Distance(to)
		if chord < straight*2*float64(reach)*spacing {
			continue
		}
		trial.center, trial.along = line[k], shape.Point{}.Plus(1/chord, to.Plus(-1, from))
		room := ample
		for _, end := range []shape.Point{from, to} {
			room = min(room, end.X-view.Min.X, view.Max.X-end.X, end.Y-view.Min.Y, view.Max.Y-end.Y)
		}
		for _, obstacle := range obstacles {
			room = min(room, trial.distance(obstacle))
		}
		if room > best {
			*t, best = trial, room
		}
	}
	return best >= tagRoom
}

// distance returns how far a point lies outside the tag's middle line, along or across it.
func (t *tag) distance(p shape.Point) float64 {
	offset := p.Plus(-1, t.center)
	return max(math.Abs(offset.Dot(t.along))-t.half+tagRoom/2, math.Abs(offset.Dot(t.along.Left())))
}

// sampled returns evenly spaced points along a line, up to a limit.
func sampled(line []shape.Point, step float64, most int) []shape.Point {
	var samples []shape.Point
	ahead := 0.0
	for k := 1; k < len(line); k++ {
		length := line[k].Distance(line[k-1])
		for ; ahead < length && len(samples) < most; ahead += step {
			samples = append(samples, line[k-1].Toward(line[k], ahead/length))
		}
		ahead -= length
	}
	return samples
}

// withGaps breaks a line where it passes under a tag.
func withGaps(line []shape.Point, tags []tag) []shape.Point {
	const fine, clearance = 0.5, 3.4
	out := []shape.Point{line[0]}
	for k, to := range line[1:] {
		from := line[k]
		length, start := from.Distance(to), len(out)
		for _, t := range tags {
			if t.distance(from) < length+clearance {
				out = append(out, sampled([]shape.Point{from, to}, fine, math.MaxInt)...)
				break
			}
		}
		out = append(out, to)
		for j := start; j < len(out); j++ {
			if slices.ContainsFunc(tags, func(t tag) bool { return t.distance(out[j]) < clearance }) {
				out[j].X = math.NaN()
			}
		}
	}
	return out
}

// Contours returns about count labelled contours of a grid, which part it into
// bands of similar area, and closer ones around its lowest or highest value.
func Contours(grid *shape.Grid, count int, highest bool) []Curve {
	fractions := make([]float64, count)
	for k := range count {
		fractions[k] = math.Pow((float64(k)+0.6)/float64(count), 1.5)
		if highest {
			fractions[k] = 1 - fractions[k]
		}
	}
	slices.Sort(fractions)
	levels, labels := Levels(grid.Quantiles(fractions...))
	curves := make([]Curve, len(levels))
	for k, level := range levels {
		curves[k] = Curve{Lines: grid.Contour(level), Pen: ContourPen, Label: labels[k], Ink: Slate}
	}
	return curves
}

// ContourPen draws contours.
var ContourPen = Pen(Silver, 0.5)
