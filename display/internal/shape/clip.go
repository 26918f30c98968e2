package shape

// HalfPlane is the set Normal·p ≤ Offset.
type HalfPlane struct {
	Normal Point
	Offset float64
}

func (h HalfPlane) excess(p Point) float64 { return h.Normal.Dot(p) - h.Offset }

// crossing returns where the segment from a to b meets the edge.
func (h HalfPlane) crossing(a, b Point) Point {
	return a.Toward(b, h.excess(a)/(h.excess(a)-h.excess(b)))
}

// Edge returns the part of the half-plane's edge that lies in view, or nil.
func (h HalfPlane) Edge(view Rect) []Point {
	var ends []Point
	outline := Closed(view.Corners())
	for k, b := range outline[1:] {
		if a := outline[k]; (h.excess(a) <= 0) != (h.excess(b) <= 0) {
			ends = append(ends, h.crossing(a, b))
		}
	}
	return ends
}

// Sides returns the half-planes whose intersection is an anticlockwise convex polygon.
func Sides(polygon []Point) []HalfPlane {
	var sides []HalfPlane
	for k, a := range polygon {
		outward := a.Plus(-1, polygon[(k+1)%len(polygon)]).Left()
		if length := outward.Norm(); length > 0 {
			outward = Point{outward.X / length, outward.Y / length}
			sides = append(sides, HalfPlane{outward, outward.Dot(a)})
		}
	}
	return sides
}

// ClipPolygon returns the part of a polygon that lies in every half-plane
// (Sutherland and Hodgman).
func ClipPolygon(polygon []Point, planes ...HalfPlane) []Point {
	for _, h := range planes {
		kept := make([]Point, 0, len(polygon)+1)
		for k, a := range polygon {
			b := polygon[(k+1)%len(polygon)]
			if h.excess(a) <= 0 {
				kept = append(kept, a)
			}
			if (h.excess(a) <= 0) != (h.excess(b) <= 0) {
				kept = append(kept, h.crossing(a, b))
			}
		}
		polygon = kept
	}
	return polygon
}

// ClipLine returns the pieces of a line that lie in view. A point that is not
// finite breaks the line.
func ClipLine(line []Point, view Rect) [][]Point {
	var pieces [][]Point
	sides, joined := Sides(view.Corners()), false
	for k := 1; k < len(line); k++ {
		a, b, visible := line[k-1], line[k], true
		if !view.Contains(a) || !view.Contains(b) {
			a, b, visible = clipSegment(a, b, sides)
		}
		if visible && !joined {
			pieces = append(pieces, []Point{a})
		}
		if visible {
			pieces[len(pieces)-1] = append(pieces[len(pieces)-1], b)
		}
		joined = visible && b == line[k]
	}
	return pieces
}

func clipSegment(a, b Point, sides []HalfPlane) (from, to Point, visible bool) {
	for _, h := range sides {
		switch aOut, bOut := h.excess(a) > 0, h.excess(b) > 0; {
		case aOut && bOut:
			return a, b, false
		case aOut:
			a = h.crossing(b, a)
		case bOut:
			b = h.crossing(a, b)
		}
	}
	return a, b, a.Finite() && b.Finite()
}
