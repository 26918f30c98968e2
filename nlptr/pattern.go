package nlptr

import (
	"cmp"
	"fmt"
	"math"
	"slices"
)

// pattern lists the positions of a sparse matrix's entries, each once.
// Patterns are shared between solves, and never changed.
type pattern struct {
	rows, cols []int32
}

func (p pattern) len() int { return len(p.rows) }

func (p *pattern) add(row, col int) {
	p.rows = append(p.rows, int32(row))
	p.cols = append(p.cols, int32(col))
}

func newPattern(capacity int) pattern {
	return pattern{make([]int32, 0, capacity), make([]int32, 0, capacity)}
}

func fullPattern(rows, cols int) pattern {
	p := newPattern(rows * cols)
	for i := range rows {
		for j := range cols {
			p.add(i, j)
		}
	}
	return p
}

func lowerTriangle(n int) pattern {
	p := newPattern(n * (n + 1) / 2)
	for i := range n {
		for j := range i + 1 {
			p.add(i, j)
		}
	}
	return p
}

// patternOf checks the pattern in a user's field.
func patternOf(field string, entries []Entry, rows, cols int, lower bool) (pattern, error) {
	p := newPattern(len(entries))
	for k, e := range entries {
		if e.Row < 0 || e.Row >= rows || e.Col < 0 || e.Col >= cols {
			return p, fmt.Errorf("%w: %s[%d] is %v, outside the %d by %d matrix", ErrProblem, field, k, e, rows, cols)
		}
		if lower && e.Col > e.Row {
			return p, fmt.Errorf("%w: %s[%d] is %v, above the diagonal", ErrProblem, field, k, e)
		}
		p.add(e.Row, e.Col)
	}
	order := p.rowOrder()
	for k := 1; k < len(order); k++ {
		if p.compare(order[k-1], order[k]) == 0 {
			return p, fmt.Errorf("%w: %s lists %v twice", ErrProblem, field, entries[order[k]])
		}
	}
	return p, nil
}

func (p pattern) entries() []Entry {
	entries := make([]Entry, p.len())
	for k := range entries {
		entries[k] = Entry{int(p.rows[k]), int(p.cols[k])}
	}
	return entries
}

func (p pattern) compare(a, b int32) int {
	return cmp.Or(cmp.Compare(p.rows[a], p.rows[b]), cmp.Compare(p.cols[a], p.cols[b]))
}

// rowOrder returns the entries' indices, sorted by row and then by column.
func (p pattern) rowOrder() []int32 {
	order := make([]int32, p.len())
	for k := range order {
		order[k] = int32(k)
	}
	slices.SortFunc(order, p.compare)
	return order
}

// rowStarts returns, for a pattern sorted by row, where each row begins.
func (p pattern) rowStarts(rows int) []int32 {
	starts := make([]int32, rows+1)
	for _, i := range p.rows {
		starts[i+1]++
	}
	for i := range rows {
		starts[i+1] += starts[i]
	}
	return starts
}

// times sets dst = A·v for the matrix A with these values.
func (p pattern) times(dst, values, v []float64) {
	clear(dst)
	for k, a := range values {
		dst[p.rows[k]] += a * v[p.cols[k]]
	}
}

// addTransposeTimes adds Aᵀ·v to dst.
func (p pattern) addTransposeTimes(dst, values, v []float64) {
	for k, a := range values {
		dst[p.cols[k]] += a * v[p.rows[k]]
	}
}

// symmetricTimes sets dst = A·v for a symmetric A given by one triangle.
func (p pattern) symmetricTimes(dst, values, v []float64) {
	clear(dst)
	for k, a := range values {
		i, j := p.rows[k], p.cols[k]
		dst[i] += a * v[j]
		if i != j {
			dst[j] += a * v[i]
		}
	}
}

// scatter writes the matrix into dense, row by row with this many columns.
func (p pattern) scatter(dense []float64, cols int, values []float64) {
	clear(dense)
	for k, a := range values {
		dense[int(p.rows[k])*cols+int(p.cols[k])] = a
	}
}

// scatterSymmetric writes both triangles of a symmetric n by n matrix into dense.
func (p pattern) scatterSymmetric(dense []float64, n int, values []float64) {
	p.scatter(dense, n, values)
	for k, a := range values {
		dense[int(p.cols[k])*n+int(p.rows[k])] = a
	}
}

// maxAbs returns the largest magnitude in v.
func maxAbs(v []float64) float64 {
	largest := 0.0
	for _, a := range v {
		if a = math.Abs(a); a > largest {
			largest = a
		}
	}
	return largest
}
