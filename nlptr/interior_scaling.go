package nlptr

import "math"

// interiorScaling brings the largest entry of each function's gradient into a
// moderate range (section 3.8), so that the method does not depend on its units.
func interiorScaling(m *model, start *point) scaling {
	factor := func(size, least, most float64) float64 {
		if size == 0 {
			return 1
		}
		return min(max(size, least), most) / size
	}
	by := unitScaling(m)
	by.objective = factor(maxAbs(start.gradient), 1, 100)
	reach := 10 * max(1, maxAbs(start.x))
	for i, c := range start.constraints {
		size := m.steepestInRow(start, i)
		// A gradient can be small by chance; the distance to the limit shows that.
		if distance := min(math.Abs(c-m.rowLower[i]), math.Abs(c-m.rowUpper[i])); size < 1 && isFinite(distance) {
			size = min(1, max(size, distance/reach))
		}
		by.rows[i] = factor(size, 0.01, 100)
	}
	return by
}

// followScales undoes the scaling of a steep start once some function's gradient
// has faded so far that rounding in the others would hide it. The multipliers
// and μ then start afresh.
func (s *interior) followScales() {
	const faded, steepest = 1e-6, 100
	if s.restoration.active {
		return
	}
	m, p := s.model, s.at
	objectiveUnit := math.Abs(m.scaling.objective)
	stale := objectiveUnit < faded && max(math.Abs(p.objective), maxAbs(p.gradient)) < faded
	for i, unit := range m.scaling.rows {
		stale = stale || unit < faded && m.steepestInRow(p.point, i) < faded
	}
	if !stale {
		return
	}
	factor := func(size, unit float64) float64 { return max(1, min(steepest/size, 1/unit)) }
	by := unitScaling(m)
	by.objective = factor(maxAbs(p.gradient), objectiveUnit)
	for i, unit := range m.scaling.rows {
		by.rows[i] = factor(m.steepestInRow(p.point, i), unit)
	}
	m.rescale(by, p.point)
	s.prepareBounds()
	s.startCold()
	s.openFilter()
	s.changePhase()
}
