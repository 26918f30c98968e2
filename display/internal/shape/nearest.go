package shape

import (
	"cmp"
	"math"
	"slices"
)

// NearestCells returns for each site the part of a rectangle that is nearer to
// it than to any other (its Voronoi cell), as if the rectangle were a square.
func NearestCells(sites []Point, within Rect) [][]Point {
	center, half := within.Center(), within.Half()
	scaled, order := make([]Point, len(sites)), make([]int, len(sites))
	for k, site := range sites {
		scaled[k], order[k] = Point{(site.X - center.X) / half.X, (site.Y - center.Y) / half.Y}, k
	}
	slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(scaled[a].X, scaled[b].X) })
	cells := make([][]Point, len(sites))
	for rank, k := range order {
		site, cell := scaled[k], Square(Point{}, 1).Corners()
		reach := 2 * Farthest(cell, site).Distance(site)
		// Neighbours are taken outwards along x, until none can cut the cell.
		for offset, near := 1, true; near; offset++ {
			near = false
			for _, other := range [2]int{rank - offset, rank + offset} {
				if other < 0 || other >= len(order) {
					continue
				}
				away := scaled[order[other]].Plus(-1, site)
				near = near || math.Abs(away.X) < reach
				if away.Dot(away) < reach*reach {
					cell = ClipPolygon(cell, HalfPlane{away, away.Dot(site.Plus(0.5, away))})
					reach = 2 * Farthest(cell, site).Distance(site)
				}
			}
		}
		for _, corner := range cell {
			cells[k] = append(cells[k], Point{center.X + half.X*corner.X, center.Y + half.Y*corner.Y})
		}
	}
	return cells
}

// Farthest returns the point that lies farthest from another, or that one if there is none.
func Farthest(points []Point, from Point) Point {
	farthest := from
	for _, point := range points {
		if point.Distance(from) > farthest.Distance(from) {
			farthest = point
		}
	}
	return farthest
}
