package sparse

import "math"

// In a front of at most smallFront rows, calling a kernel costs more than the
// arithmetic. Its pivots are applied at once by plain loops that skip zeros,
// and its multipliers are stored as sparse columns.
const smallFront = 12

func (w *worker) eliminateSmall() {
	if !reserve(w, &w.task.factors.entries, w.summed*w.size) {
		return
	}
	for next := 0; w.done < w.summed; w.panelStart = w.done {
		kind := w.plannedPivot()
		if kind == noPivot {
			kind = w.findPivot(&next)
		}
		switch kind {
		case noPivot:
			return
		case zeroPivot:
			w.recordSingle(0)
			w.done++
		case singlePivot:
			w.eliminateSingle()
		case doublePivot:
			w.eliminateDouble()
		}
	}
}

// below returns column j of the front from row i down.
func (w *worker) below(i, j int) []float64 { return w.values[j*w.size+i : (j+1)*w.size] }

// plannedPivot takes the next row, or the next two, if no search could do much
// better. Most pivots are found here.
func (w *worker) plannedPivot() pivotKind {
	k := w.done
	first := w.below(k, k)
	if k+1 == w.summed {
		if significant(first[0], w.peak[k]) && largestOf(first[1:]) <= w.team.maxGrowth*math.Abs(first[0]) {
			return singlePivot
		}
		return noPivot
	}
	rest := largestOf(first[2:])
	if significant(first[0], w.peak[k]) && larger(rest, first[1]) <= comfortableGrowth*math.Abs(first[0]) {
		return singlePivot
	}
	second := w.below(k+1, k+1)
	if (block{first[0], first[1], second[0]}).growth(w.peak[k], w.peak[k+1], rest, largestOf(second[1:])) <= comfortableGrowth {
		return doublePivot
	}
	return noPivot
}

func largestOf(column []float64) (largest float64) {
	for _, v := range column {
		largest = larger(largest, v)
	}
	return largest
}

func (w *worker) eliminateSingle() {
	k, size, f := w.done, w.size, &w.task.factors
	inverse := w.recordSingle(w.values[k*size+k])
	column := w.below(k+1, k)
	rows, peak := w.rows[k+1:][:len(column)], w.peak[k+1:][:len(column)]
	entries := f.entries
	for j, v := range column {
		if v == 0 {
			continue
		}
		multiplier := v * inverse
		entries = append(entries, entry{multiplier, rows[j]})
		peak[j] = larger(peak[j], multiplier*v)
		target := w.values[(k+1+j)*size+k+1:][:len(column)]
		for i := j; i < len(column); i++ {
			target[i] -= multiplier * column[i]
		}
	}
	f.entries = f.entries[:len(entries)]
	f.columns[len(f.columns)-1].end = len(entries)
	w.done++
}

func (w *worker) eliminateDouble() {
	k, size, f := w.done, w.size, &w.task.factors
	inverse := w.recordDouble(block{w.values[k*size+k], w.values[k*size+k+1], w.values[(k+1)*size+k+1]})
	first := w.below(k+2, k)
	second, rows, peak := w.below(k+2, k+1)[:len(first)], w.rows[k+2:][:len(first)], w.peak[k+2:][:len(first)]
	entries := f.entries
	var seconds [smallFront]float64
	for j, u := range first {
		v := second[j]
		if u == 0 && v == 0 {
			continue
		}
		left, right := u*inverse.first+v*inverse.off, u*inverse.off+v*inverse.second
		if seconds[j] = right; left != 0 {
			entries = append(entries, entry{left, rows[j]})
		}
		peak[j] = larger(peak[j], larger(left*u, right*v))
		target := w.values[(k+2+j)*size+k+2:][:len(first)]
		for i := j; i < len(first); i++ {
			target[i] -= left*first[i] + right*second[i]
		}
	}
	f.columns[len(f.columns)-2].end = len(entries)
	for j, row := range rows {
		if seconds[j] != 0 {
			entries = append(entries, entry{seconds[j], row})
		}
	}
	f.entries = f.entries[:len(entries)]
	f.columns[len(f.columns)-1].end = len(entries)
	w.done += 2
}
