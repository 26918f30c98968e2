package shape

import "math"

// arcSteps is the number of straight pieces in half an ellipse.
const arcSteps = 90

// Ellipse has its semi-axes along and across a unit direction. An infinite Long
// makes it a strip, and a zero Short a line or a point.
type Ellipse struct {
	Center, Direction Point
	Long, Short       float64
}

// NormBall returns the set ‖matrix·(p − center)‖ ≤ radius. It reports false if
// that is the whole plane, or is not defined.
func NormBall(matrix [2][2]float64, center Point, radius float64) (Ellipse, bool) {
	const rankOne = 1e-12
	size := max(math.Abs(matrix[0][0]), math.Abs(matrix[0][1]), math.Abs(matrix[1][0]), math.Abs(matrix[1][1]))
	if !(size > 0 && radius >= 0 && Finite(size) && Finite(radius/size) && center.Finite()) {
		return Ellipse{}, false
	}
	first, second := Point{matrix[0][0] / size, matrix[1][0] / size}, Point{matrix[0][1] / size, matrix[1][1] / size}
	sin, cos := math.Sincos(math.Atan2(2*first.Dot(second), first.Dot(first)-second.Dot(second)) / 2)
	most := Point{}.Plus(cos, first).Plus(sin, second).Norm()
	least := math.Abs(first.Left().Dot(second)) / most
	e := Ellipse{Center: center, Direction: Point{-sin, cos}, Long: math.Inf(1), Short: radius / size / most}
	if least > rankOne*most {
		e.Long = radius / size / least
	}
	return e, true
}

// Polygon returns an anticlockwise polygon that matches the ellipse within
// view, however much longer than the view the ellipse is.
func (e Ellipse) Polygon(view Rect) []Point {
	middle, reach := view.Center().Plus(-1, e.Center).Dot(e.Direction), 1.5*view.Half().Norm()
	from, to := max(-e.Long, middle-reach), min(e.Long, middle+reach)
	if !(from <= to) {
		return nil
	}
	polygon := make([]Point, 2*(arcSteps+1))
	for k := range arcSteps + 1 {
		along, across := Mix(from, to, (1-math.Cos(math.Pi*float64(k)/arcSteps))/2), 0.0
		if e.Long > 0 {
			across = e.Short * math.Sqrt(max(0, (1-along/e.Long)*(1+along/e.Long)))
		}
		spine := e.Center.Plus(along, e.Direction)
		polygon[k] = spine.Plus(-across, e.Direction.Left())
		polygon[len(polygon)-1-k] = spine.Plus(across, e.Direction.Left())
	}
	return polygon
}

// Oval returns the anticlockwise polygon of an ellipse whose semi-axes lie
// along the coordinate axes.
func Oval(center, half Point) []Point {
	polygon := make([]Point, 2*arcSteps)
	for k := range polygon {
		sin, cos := math.Sincos(math.Pi * float64(k) / arcSteps)
		polygon[k] = Point{center.X + half.X*cos, center.Y + half.Y*sin}
	}
	return polygon
}
