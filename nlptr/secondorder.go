package nlptr

// secondOrder judges the curvature at the optimal point p.
func (r *run) secondOrder(*point) SecondOrder { return NotChecked }
