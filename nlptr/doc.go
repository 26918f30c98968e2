// Package nlptr finds local solutions of smooth constrained optimization
// problems, and records how it found them.
//
// State a [Problem] in one of three ways:
//
//   - as AMPL text, with [Parse], [MustParse] or [Load];
//   - with the expression builder of package expr, and [Build];
//   - as plain Go functions, by filling in a [Problem] or with [FromGonum].
//
// [Solve] returns a [Result], whose [Status] is checked at the returned point
// and whose history holds an [Iteration] for every trial step. A [Hook] in the
// [Settings] sees those records as they are made, and package display draws them.
//
// Beside Solve there are [Multistart] for other local solutions,
// [Result.Sensitivity] for a solution's dependence on a parameter,
// [CheckDerivatives] for hand-written derivatives, and [Result.Save] and
// [LoadResult] to keep a run.
package nlptr
