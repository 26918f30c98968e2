package sparse

import (
	"fmt"
	"math"

	"github.com/nlptr-go/nlptr/nlptr/internal/kernel"
)

// matrix holds the caller's matrix and its scaling.
type matrix struct {
	n int
	// The entries off the diagonal, repeats included.
	rows, cols []int32
	values     []float64
	diagonal   []float64
	// target is where each of the caller's values goes in storage, which is
	// the diagonal followed by values.
	target  []int32
	storage []float64
	scale   []float64
	largest []uint64 // the magnitude of each row, while scaling
}

func newMatrix(n int, rows, cols []int32) matrix {
	m := matrix{n: n, target: make([]int32, len(rows)), scale: make([]float64, n), largest: make([]uint64, n)}
	off := 0
	for k, i := range rows {
		if m.target[k] = i; i != cols[k] {
			m.target[k] = int32(n + off)
			off++
		}
	}
	m.rows, m.cols, m.storage = make([]int32, off), make([]int32, off), make([]float64, n+off)
	m.diagonal, m.values = m.storage[:n], m.storage[n:]
	for k, at := range m.target {
		if e := int(at) - n; e >= 0 {
			m.rows[e], m.cols[e] = rows[k], cols[k]
		}
	}
	return m
}

// load takes new values and scales them.
func (m *matrix) load(values []float64) error {
	if len(values) != len(m.target) {
		return fmt.Errorf("%w: %d values for %d entries", ErrPattern, len(values), len(m.target))
	}
	storage := m.storage
	clear(storage)
	for k, at := range m.target {
		storage[at] += values[k]
	}
	if !(kernel.MaxAbs(storage) <= math.MaxFloat64) {
		return ErrNotFinite
	}
	m.equilibrate()
	return nil
}

// scalingSweeps is enough to bring rows within a few orders of magnitude of
// each other, which is all that the pivot tests need.
const scalingSweeps = 2

// equilibrate divides each row and column by the square root of its largest
// entry, repeatedly (Ruiz, "A scaling algorithm to equilibrate both rows and
// columns norms in matrices", 2001).
func (m *matrix) equilibrate() {
	scale := m.scale
	largest, diagonal := m.largest[:len(scale)], m.diagonal[:len(scale)]
	rows, cols := m.rows[:len(m.values)], m.cols[:len(m.values)]
	for i := range scale {
		scale[i], largest[i] = 1, kernel.Magnitude(diagonal[i])
	}
	for range scalingSweeps {
		for e, v := range m.values {
			i, j := rows[e], cols[e]
			size := kernel.Magnitude(v * scale[i] * scale[j])
			largest[i] = max(largest[i], size)
			largest[j] = max(largest[j], size)
		}
		for i, size := range largest {
			s := scale[i] * inverseRoot(size)
			scale[i], largest[i] = s, kernel.Magnitude(diagonal[i]*s*s)
		}
	}
}

// inverseRoot returns a power of two near the reciprocal square root of a
// magnitude, or 1 for a magnitude that is zero or subnormal.
func inverseRoot(magnitude uint64) float64 {
	const mantissaBits, bias = 52, 1023
	exponent := int64(magnitude >> mantissaBits)
	if exponent == 0 {
		exponent = bias
	}
	return math.Float64frombits(uint64(bias-(exponent-bias+1)>>1) << mantissaBits)
}

// reorder moves entry e to place[e].
func (m *matrix) reorder(place []int32) {
	rows, cols, storage := make([]int32, len(place)), make([]int32, len(place)), make([]float64, len(m.storage))
	copy(storage, m.diagonal)
	for e, to := range place {
		rows[to], cols[to], storage[m.n+int(to)] = m.rows[e], m.cols[e], m.values[e]
	}
	for k, at := range m.target {
		if e := int(at) - m.n; e >= 0 {
			m.target[k] = int32(m.n) + place[e]
		}
	}
	m.rows, m.cols, m.storage, m.diagonal, m.values = rows, cols, storage, storage[:m.n], storage[m.n:]
}

// mostAmplification caps the credit that a large solution gets in the backward
// error, so that a huge one cannot hide a residual as large as b.
const mostAmplification = 1e8

// residual sets r = b - A x and returns the backward error of the scaled system.
func (m *matrix) residual(r, x, b []float64) float64 {
	r, x, b = r[:len(m.diagonal)], x[:len(m.diagonal)], b[:len(m.diagonal)]
	for i, d := range m.diagonal {
		r[i] = b[i] - d*x[i]
	}
	rows, cols := m.rows[:len(m.values)], m.cols[:len(m.values)]
	for e, v := range m.values {
		i, j := rows[e], cols[e]
		r[i] -= v * x[j]
		r[j] -= v * x[i]
	}
	var rSize, xSize, bSize uint64
	for i, s := range m.scale[:len(r)] {
		rSize = max(rSize, kernel.Magnitude(r[i]*s))
		xSize = max(xSize, kernel.Magnitude(x[i]/s))
		bSize = max(bSize, kernel.Magnitude(b[i]*s))
	}
	switch {
	case max(rSize, xSize) >= kernel.Magnitude(math.Inf(1)):
		return math.Inf(1)
	case rSize == 0:
		return 0
	}
	bNorm := math.Float64frombits(bSize)
	return math.Float64frombits(rSize) / (min(math.Float64frombits(xSize), mostAmplification*bNorm) + bNorm)
}
