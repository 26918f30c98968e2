package nlptr

import "fmt"

// largestSmall is the most variables plus constraints for which dense
// factorizations beat sparse ones.
const largestSmall = 200

// chooseMethod returns the method to start with and, for Auto, the reason.
func (r *run) chooseMethod() (spec methodSpec, reason string) {
	name, m := r.settings.Method, r.model
	switch size := m.n + m.m; {
	case name != Auto:
	case size <= largestSmall:
		name, reason = SQP, "the problem is small"
	default:
		name, reason = Interior, fmt.Sprintf("the problem has %d variables plus constraints", size)
	}
	spec, _ = methodNamed(name)
	return spec, reason
}

// fallback returns the one other method that Auto tries, from the same start,
// when its first choice ends without a solution for a reason of its own.
func (r *run) fallback(first methodSpec, end ending) (methodSpec, bool) {
	gaveUp := end.status == Stalled || end.status == Infeasible && !end.certain ||
		end.status == IterationLimit && r.settings.MaxIterations == 0
	if r.settings.Method != Auto || !gaveUp || first.name != SQP {
		return methodSpec{}, false
	}
	return methodNamed(Interior)
}
