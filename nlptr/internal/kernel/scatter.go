package kernel

// ScatterLower adds a lower triangle, packed by columns, to the matrix in dst:
// entry (i, j) goes to (places[i], places[j]). The places must rise. It returns
// the length of the triangle.
func ScatterLower(dst []float64, stride int, packed []float64, places []int32) int {
	at := 0
	for j, col := range places {
		column, rows := dst[int(col)*stride:], places[j:]
		for i, v := range packed[at:][:len(rows)] {
			column[rows[i]] += v
		}
		at += len(rows)
	}
	return at
}
