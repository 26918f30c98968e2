package sparse

import (
	"math"

	"github.com/nlptr-go/nlptr/nlptr/internal/ordering"
)

// weakDiagonal is the scaled size below which a row is unlikely to be a pivot
// by itself.
const weakDiagonal = 1e-6

// A pairing groups the rows into the vertices of the graph that is ordered.
// A row with a weak diagonal, such as a constraint's, shares a vertex with a
// neighbour, so that the two reach a front together and can form a 2x2 pivot
// (Duff and Pralet, SIAM J. Matrix Anal. Appl. 27, 2005).
type pairing struct {
	vertex []int32    // of each row
	rows   [][2]int32 // of each vertex; the second is the weak one, or none
	weight []int32
}

func pairRows(m *matrix) pairing {
	mate := matchWeakRows(m)
	p := pairing{vertex: make([]int32, m.n), rows: make([][2]int32, 0, m.n), weight: make([]int32, 0, m.n)}
	for i := range int32(m.n) {
		rows, weight := [2]int32{i, none}, int32(1)
		if mate != nil && mate[i] != none {
			if mate[i] < i {
				continue
			}
			if rows, weight = [2]int32{i, mate[i]}, 2; !m.weak(mate[i]) {
				rows = [2]int32{mate[i], i}
			}
			p.vertex[mate[i]] = int32(len(p.rows))
		}
		p.vertex[i] = int32(len(p.rows))
		p.rows, p.weight = append(p.rows, rows), append(p.weight, weight)
	}
	return p
}

func (m *matrix) weak(i int32) bool {
	return math.Abs(m.diagonal[i])*m.scale[i]*m.scale[i] < weakDiagonal
}

// matchWeakRows gives each weak row in turn its largest free neighbour, and of
// two that are about as large, the one with fewer entries. It returns each
// row's mate, or nil if no row is weak.
func matchWeakRows(m *matrix) []int32 {
	var weak []int32
	for i := range int32(m.n) {
		if m.weak(i) {
			weak = append(weak, i)
		}
	}
	if weak == nil {
		return nil
	}
	entries := groupBoth(m.n, m.rows, m.cols)
	dense := int(ordering.DenseDegree(m.n))
	mate := filled(m.n, none)
	for _, i := range weak {
		if mate[i] != none || len(entries.of(i)) > dense {
			continue
		}
		best, bestScore := int32(none), 0.0
		for _, e := range entries.of(i) {
			j := m.rows[e] + m.cols[e] - i
			degree := len(entries.of(j))
			if mate[j] != none || degree > dense {
				continue
			}
			if score := math.Abs(m.values[e]) * m.scale[j] * (1 + 1/float64(degree)); score > bestScore {
				best, bestScore = j, score
			}
		}
		if best != none {
			mate[i], mate[best] = best, i
		}
	}
	return mate
}

// groups lists items by key.
type groups struct{ start, items []int32 }

func (g *groups) of(key int32) []int32 { return g.items[g.start[key]:g.start[key+1]] }

// groupBoth lists each index k, in order, under first[k] and under second[k].
// second may be nil.
func groupBoth(keys int, first, second []int32) groups {
	g := groups{make([]int32, keys+1), make([]int32, len(first)+len(second))}
	for _, list := range [][]int32{first, second} {
		for _, key := range list {
			g.start[key]++
		}
	}
	for key := range keys {
		g.start[key+1] += g.start[key]
	}
	for _, list := range [][]int32{second, first} {
		for k := len(list) - 1; k >= 0; k-- {
			g.start[list[k]]--
			g.items[g.start[list[k]]] = int32(k)
		}
	}
	return g
}

func filled(n int, value int32) []int32 {
	s := make([]int32, n)
	for i := range s {
		s[i] = value
	}
	return s
}
