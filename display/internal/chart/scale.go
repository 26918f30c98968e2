package chart

import (
	"math"

	"gonum.org/v1/plot"

	"github.com/nlptr-go/nlptr/display/internal/shape"
)

const (
	// tiniest is the smallest size that an axis tells from zero.
	tiniest = 1e-300
	// resolution is the smallest relative difference that an axis shows.
	resolution = 1e-10
	// margin is the part of the data's range that is left free at each end.
	margin = 0.06
)

// A scale is an axis's mapping with the ticks that suit it. Unlike gonum's, no
// value or range makes one panic.
type scale interface {
	plot.Normalizer
	// ticks returns ticks of which about the given number have labels.
	ticks(from, to float64, most int) []plot.Tick
}

func setAxis(axis *plot.Axis, s scale, from, to float64) {
	axis.Min, axis.Max = max(from, -math.MaxFloat64), min(to, math.MaxFloat64)
	axis.Scale, axis.Tick.Marker = s, ticker{scale: s}
}

// Extent is the range of the finite values among some data. The zero value is empty.
type Extent struct {
	Min, Max      float64
	leastPositive float64 // zero if none is positive
	Count         int
}

// ExtentOf returns the extent of the values.
func ExtentOf(values ...float64) Extent {
	var e Extent
	e.Add(values...)
	return e
}

// Add widens the extent to hold the values.
func (e *Extent) Add(values ...float64) {
	for _, v := range values {
		if !shape.Finite(v) {
			continue
		}
		if e.Count++; e.Count == 1 {
			e.Min, e.Max = v, v
		}
		e.Min, e.Max = min(e.Min, v), max(e.Max, v)
		if v > 0 && (v < e.leastPositive || e.leastPositive == 0) {
			e.leastPositive = v
		}
	}
}

// Constant reports whether the values are too close for an axis to tell apart.
func (e Extent) Constant() bool {
	return e.Max/2-e.Min/2 <= max(tiniest, resolution*max(-e.Min, e.Max))
}

// Padded returns the extent with a fraction of its width added at each end. The
// result is finite, and wide enough for an axis even if the extent is not.
func (e Extent) Padded(fraction float64) (from, to float64) {
	pad := 2 * fraction * (e.Max/2 - e.Min/2)
	if size := max(-e.Min, e.Max); e.Constant() {
		if pad = size / 10; pad < tiniest {
			pad = 1
		}
	}
	return max(e.Min-pad, -math.MaxFloat64), min(e.Max+pad, math.MaxFloat64)
}

// Span makes an axis linear between two values.
func Span(axis *plot.Axis, from, to float64) {
	from, to = ExtentOf(from, to).Padded(0)
	setAxis(axis, linear{}, from, to)
}

// Linear fits a linear axis to the data.
func Linear(axis *plot.Axis, data Extent) {
	from, to := data.Padded(margin)
	setAxis(axis, linear{}, from, to)
}

// Whole makes an axis linear between two values, with ticks at whole numbers.
// It runs backwards if the second is the smaller.
func Whole(axis *plot.Axis, from, to float64) {
	setAxis(axis, linear{whole: true, backwards: to < from}, min(from, to), max(from, to))
}

// Log fits a logarithmic axis to data that are not negative. Zero has a place
// of its own, below a break in the axis.
func Log(axis *plot.Axis, data Extent) {
	const leastDecades = 1
	if data.leastPositive == 0 {
		Linear(axis, data)
		return
	}
	from, to := log10(data.leastPositive), log10(data.Max)
	pad := max(margin*(to-from), (leastDecades-(to-from))/2+margin)
	setAxis(axis, logarithmic{zero: data.Min <= 0}, max(math.Pow(10, from-pad), tiniest), math.Pow(10, to+pad))
}

// Fit fits to the data a linear axis or, if that would hide the detail around
// a typical value, an axis that is logarithmic on one or both sides of zero.
func Fit(axis *plot.Axis, data Extent, typical float64) {
	const wide = 300
	switch size := max(1, math.Abs(typical)); {
	case data.Min >= 0 && data.Max > wide*data.leastPositive:
		Log(axis, data)
	case data.Min < 0 && max(-data.Min, data.Max) > wide*size:
		s := symmetric{unit: math.Pow10(decade(size))}
		from, to := ExtentOf(s.forward(data.Min), s.forward(data.Max)).Padded(margin)
		setAxis(axis, s, s.backward(from), s.backward(to))
	default:
		Linear(axis, data)
	}
}

// Doubling makes an axis logarithmic from 1, with ticks at powers of two.
func Doubling(axis *plot.Axis, to float64) {
	setAxis(axis, doubling{}, 1, to)
}

// fraction returns how far x lies from one value to another, without overflow.
func fraction(from, to, x float64) float64 { return (x/2 - from/2) / (to/2 - from/2) }

func log10(x float64) float64 { return math.Log10(max(x, tiniest)) }

type linear struct {
	whole, backwards bool
	exponent         int // of a power of ten that the axis's label carries for its ticks
}

func (s linear) Normalize(from, to, x float64) float64 {
	if s.backwards {
		from, to = to, from
	}
	return fraction(from, to, x)
}

// Where zero, the break and the positive values begin on a logarithmic axis with a zero.
const zeroPlace, breakPlace, positivePlace = 0.04, 0.11, 0.14

type logarithmic struct{ zero bool }

func (s logarithmic) Normalize(from, to, x float64) float64 {
	place := fraction(log10(from), log10(to), log10(x))
	switch {
	case !s.zero:
		return place
	case x <= 0:
		return zeroPlace
	}
	return shape.Mix(positivePlace, 1, place)
}

type doubling struct{ logarithmic }

// symmetric is linear within about a unit of zero, and logarithmic beyond.
type symmetric struct{ unit float64 }

func (s symmetric) forward(x float64) float64  { return math.Asinh(x / s.unit) }
func (s symmetric) backward(y float64) float64 { return s.unit * math.Sinh(y) }

func (s symmetric) Normalize(from, to, x float64) float64 {
	return fraction(s.forward(from), s.forward(to), s.forward(x))
}
