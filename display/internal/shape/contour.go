package shape

import (
	"math"
	"slices"
)

// Grid holds a function's values at Size×Size evenly spaced points of a
// rectangle, a row at a time from the bottom. NaN means undefined.
type Grid struct {
	Rect
	Size   int
	Values []float64
}

// NewGrid returns a grid of zeros.
func NewGrid(over Rect, size int) *Grid {
	return &Grid{over, size, make([]float64, size*size)}
}

// At returns the point of Values[k], which never lies outside the rectangle.
func (g *Grid) At(k int) Point {
	last := float64(g.Size - 1)
	x, y := Mix(g.Min.X, g.Max.X, float64(k%g.Size)/last), Mix(g.Min.Y, g.Max.Y, float64(k/g.Size)/last)
	return Point{min(max(x, g.Min.X), g.Max.X), min(max(y, g.Min.Y), g.Max.Y)}
}

// Map returns the grid of a function of g's values.
func (g *Grid) Map(function func(float64) float64) *Grid {
	mapped := NewGrid(g.Rect, g.Size)
	for k, value := range g.Values {
		mapped.Values[k] = function(value)
	}
	return mapped
}

// Quantiles returns the finite values that have the given fractions of the
// grid below them, or nil if the function is constant or nowhere defined.
func (g *Grid) Quantiles(fractions ...float64) []float64 {
	sorted := slices.DeleteFunc(slices.Clone(g.Values), func(v float64) bool { return !Finite(v) })
	slices.Sort(sorted)
	if len(sorted) == 0 || sorted[0] == sorted[len(sorted)-1] {
		return nil
	}
	levels := make([]float64, len(fractions))
	for k, fraction := range fractions {
		levels[k] = sorted[int(fraction*float64(len(sorted)-1))]
	}
	return levels
}

// Contour returns the lines along which the function equals level, with higher
// values on their left.
func (g *Grid) Contour(level float64) [][]Point {
	t := tracer{grid: g, level: level, next: map[edge]edge{}}
	return t.trace(0, g.Size-1)
}

// Above returns the outlines of where the function exceeds level. Holes run
// the other way round, so that the winding rule fills the region.
func (g *Grid) Above(level float64) [][]Point {
	t := tracer{grid: g, level: level, next: map[edge]edge{}, closed: true}
	return t.trace(-1, g.Size)
}

// node is a point of a grid, or of a ring just outside it that lies below every
// level. An edge joins two neighbours on either side of the level.
type (
	node struct{ column, row int }
	edge struct{ high, low node }
)

// tracer follows one level through a grid by marching squares.
type tracer struct {
	grid   *Grid
	level  float64
	closed bool // undefined values count as low, so that every line is a loop
	next   map[edge]edge
	starts []edge // next's keys, in a fixed order
}

func (t *tracer) value(n node) float64 {
	if size := t.grid.Size; n.column >= 0 && n.row >= 0 && n.column < size && n.row < size {
		return t.grid.Values[n.row*size+n.column]
	}
	return math.NaN()
}

func (t *tracer) trace(from, to int) [][]Point {
	for row := from; row < to; row++ {
		for column := from; column < to; column++ {
			t.cross(column, row)
		}
	}
	entered := make(map[edge]bool, len(t.next))
	for _, e := range t.next {
		entered[e] = true
	}
	var lines [][]Point
	for _, loops := range []bool{false, true} { // open lines first, from their true beginnings
		for _, e := range t.starts {
			if _, unused := t.next[e]; unused && entered[e] == loops {
				lines = append(lines, t.follow(e))
			}
		}
	}
	return lines
}

// cross links the edges by which the level enters and leaves one cell.
func (t *tracer) cross(column, row int) {
	corners := [4]node{{column, row}, {column + 1, row}, {column + 1, row + 1}, {column, row + 1}}
	var high [4]bool
	sum := 0.0
	for k, corner := range corners {
		v := t.value(corner)
		high[k], sum = v > t.level, sum+v/4
	}
	if high == [4]bool{} || math.IsNaN(sum) && !t.closed {
		return
	}
	turn := 3 // at a saddle, the centre decides which corners are joined
	if sum > t.level {
		turn = 1
	}
	for k := range 4 {
		if !high[k] || high[(k+1)%4] {
			continue
		}
		exit := (k + turn) % 4
		for high[exit] || !high[(exit+1)%4] {
			exit = (exit + turn) % 4
		}
		entry := edge{corners[k], corners[(k+1)%4]}
		t.next[entry], t.starts = edge{corners[(exit+1)%4], corners[exit]}, append(t.starts, entry)
	}
}

func (t *tracer) follow(e edge) []Point {
	line := []Point{t.crossing(e)}
	for following, ok := t.next[e]; ok; following, ok = t.next[e] {
		delete(t.next, e)
		e, line = following, append(line, t.crossing(following))
	}
	return line
}

func (t *tracer) crossing(e edge) Point {
	size := t.grid.Size
	at := func(n node) Point {
		return t.grid.At(min(max(n.row, 0), size-1)*size + min(max(n.column, 0), size-1))
	}
	high, low := t.value(e.high), t.value(e.low)
	fraction := (high/2 - t.level/2) / (high/2 - low/2)
	if math.IsNaN(fraction) {
		fraction = 0.5
	}
	return at(e.high).Toward(at(e.low), fraction)
}
