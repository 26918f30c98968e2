package nlptr

import "fmt"

// These limit variables plus constraints: largestSmall where SQP's fewer
// evaluations are worth its dense steps, and largestFallback where those steps
// are still affordable once the interior method has failed.
const largestSmall, largestFallback = 200, 500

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
// when its first choice ends without a minimizer for a reason of its own.
func (r *run) fallback(first methodSpec, end ending) (methodSpec, bool) {
	gaveUp := end.status == Stalled || end.secondOrder == NotMinimizer || end.status == Infeasible ||
		end.status == IterationLimit && r.settings.MaxIterations == 0
	switch {
	case r.settings.Method != Auto || !gaveUp || end.certain:
	case first.name == SQP:
		return methodNamed(Interior)
	case r.model.n+r.model.m <= largestFallback:
		return methodNamed(SQP)
	}
	return methodSpec{}, false
}
