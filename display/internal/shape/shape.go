// Package shape is the plane geometry of figures: clipping, ellipses and contours.
package shape

import "math"

// Point is a position or a direction in the plane.
type Point struct{ X, Y float64 }

// Plus returns p + factor·q.
func (p Point) Plus(factor float64, q Point) Point { return Point{p.X + factor*q.X, p.Y + factor*q.Y} }

// Dot returns the inner product of p and q.
func (p Point) Dot(q Point) float64 { return p.X*q.X + p.Y*q.Y }

// Norm returns p's Euclidean length.
func (p Point) Norm() float64 { return math.Hypot(p.X, p.Y) }

// Distance returns how far p is from q.
func (p Point) Distance(q Point) float64 { return p.Plus(-1, q).Norm() }

// Left returns p turned anticlockwise by a right angle.
func (p Point) Left() Point { return Point{-p.Y, p.X} }

// Finite reports whether neither coordinate is NaN or infinite.
func (p Point) Finite() bool { return Finite(p.X) && Finite(p.Y) }

// Finite reports whether v is neither NaN nor infinite.
func Finite(v float64) bool { return math.Abs(v) <= math.MaxFloat64 }

// Mix returns the value a fraction t of the way from a to b, without overflow.
func Mix(a, b, t float64) float64 {
	if a == b {
		return a
	}
	return (1-t)*a + t*b
}

// Toward returns the point a fraction t of the way from p to q.
func (p Point) Toward(q Point, t float64) Point { return Point{Mix(p.X, q.X, t), Mix(p.Y, q.Y, t)} }

// Rect is a rectangle with sides along the axes.
type Rect struct{ Min, Max Point }

// Around returns the smallest rectangle that holds the finite points, or the
// origin if there are none.
func Around(points ...Point) Rect {
	var r Rect
	first := true
	for _, p := range points {
		if !p.Finite() {
			continue
		}
		if first {
			r, first = Rect{p, p}, false
		}
		r = Rect{Point{min(r.Min.X, p.X), min(r.Min.Y, p.Y)}, Point{max(r.Max.X, p.X), max(r.Max.Y, p.Y)}}
	}
	return r
}

// Square returns the square that reaches half from its centre to each side.
func Square(center Point, half float64) Rect {
	return Rect{center.Plus(-half, Point{1, 1}), center.Plus(half, Point{1, 1})}
}

// Center returns the rectangle's centre.
func (r Rect) Center() Point { return r.Min.Toward(r.Max, 0.5) }

// Half returns half the rectangle's width and height.
func (r Rect) Half() Point { return Point{r.Max.X/2 - r.Min.X/2, r.Max.Y/2 - r.Min.Y/2} }

// Contains reports whether p lies in the rectangle or on its edge.
func (r Rect) Contains(p Point) bool {
	return p.X >= r.Min.X && p.X <= r.Max.X && p.Y >= r.Min.Y && p.Y <= r.Max.Y
}

// Corners returns the rectangle as an anticlockwise polygon.
func (r Rect) Corners() []Point {
	return []Point{r.Min, {r.Max.X, r.Min.Y}, r.Max, {r.Min.X, r.Max.Y}}
}

// Closed returns a polygon's outline: its corners, and the first one again.
func Closed(polygon []Point) []Point {
	if len(polygon) == 0 {
		return nil
	}
	return append(polygon[:len(polygon):len(polygon)], polygon[0])
}

// Length returns the length of a line.
func Length(line []Point) float64 {
	length := 0.0
	for k := 1; k < len(line); k++ {
		length += line[k].Distance(line[k-1])
	}
	return length
}

// Area returns the area of a polygon that does not cross itself.
func Area(polygon []Point) float64 {
	twice := 0.0
	for k := 2; k < len(polygon); k++ {
		twice += polygon[k-1].Plus(-1, polygon[0]).Left().Dot(polygon[k].Plus(-1, polygon[0]))
	}
	return math.Abs(twice) / 2
}

// Intersect returns the part of r that lies in s. If there is none, the result
// contains no point.
func (r Rect) Intersect(s Rect) Rect {
	return Rect{Point{max(r.Min.X, s.Min.X), max(r.Min.Y, s.Min.Y)}, Point{min(r.Max.X, s.Max.X), min(r.Max.Y, s.Max.Y)}}
}
