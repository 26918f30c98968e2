// Package qp finds local solutions of small quadratic programs, convex or not,
// by a primal active-set method on orthogonal factors of the working set.
//
// The null space is split as in Gill, Murray, Saunders and Wright,
// "Inertia-controlling methods for general quadratic programming", SIAM Review
// 33 (1991): only the part with positive curvature is factorized, so neither an
// indefinite Hessian nor dependent rows can make a factor singular.
package qp

import "math"

// Problem is
//
//	minimize Gradient·d + ½ dᵀ Hessian d
//	subject to RowLower ≤ Rows·d ≤ RowUpper,  Lower ≤ d ≤ Upper.
//
// The bounds are finite and admit d = 0.
type Problem struct {
	Gradient           []float64 // nil is zero
	Hessian            Symmetric
	Rows               Sparse
	RowLower, RowUpper []float64
	// Slack is the violation of each row that is only rounding.
	Slack        []float64
	Lower, Upper []float64
}

// Symmetric is one triangle of a symmetric matrix, plus Shift times the identity.
type Symmetric struct {
	Rows, Cols []int32
	Values     []float64
	Shift      float64
}

// Times sets dst to the matrix times v.
func (h *Symmetric) Times(dst, v []float64) {
	for j, x := range v {
		dst[j] = h.Shift * x
	}
	rows, cols := h.Rows[:len(h.Values)], h.Cols[:len(h.Values)]
	for k, a := range h.Values {
		i, j := rows[k], cols[k]
		dst[i] += a * v[j]
		if i != j {
			dst[j] += a * v[i]
		}
	}
}

func (h *Symmetric) largest() float64 { return max(maxAbs(h.Values), math.Abs(h.Shift)) }

// Sparse is a matrix by rows: row i's entries are Start[i] to Start[i+1].
type Sparse struct {
	Start, Cols []int32
	Values      []float64
}

// row is a sparse vector.
type row struct {
	cols   []int32
	values []float64
}

func (a *Sparse) row(i int) row {
	return row{a.Cols[a.Start[i]:a.Start[i+1]], a.Values[a.Start[i]:a.Start[i+1]]}
}

func (r row) dot(v []float64) (sum float64) {
	for k, j := range r.cols {
		sum += r.values[k] * v[j]
	}
	return sum
}

func (r row) addTo(dst []float64, factor float64) {
	for k, j := range r.cols {
		dst[j] += factor * r.values[k]
	}
}

func (r row) at(col int) float64 {
	for k, j := range r.cols {
		if int(j) == col {
			return r.values[k]
		}
	}
	return 0
}

func maxAbs(v []float64) (largest float64) {
	for _, a := range v {
		if a = math.Abs(a); a > largest {
			largest = a
		}
	}
	return largest
}
