package nlptr

import "math"

// sqpScaling makes the objective and each constraint change by about one when
// the variables do, so that the method does not depend on their units.
func sqpScaling(m *model, start *point) scaling {
	by := unitScaling(m)
	reach := 10 * max(1, maxAbs(start.x))
	if size := maxAbs(start.gradient); size > 0 {
		by.objective = 1 / size
	}
	for i, c := range start.constraints {
		size := maxAbs(start.jacobian[m.rowStart[i]:m.rowStart[i+1]])
		// A gradient can be small by chance; the distance to the limit shows that.
		if distance := min(math.Abs(c-m.rowLower[i]), math.Abs(c-m.rowUpper[i])); isFinite(distance) {
			size = max(size, distance/reach)
		}
		if size > 0 {
			by.rows[i] = math.Pow(size, -1)
		}
	}
	return by
}
