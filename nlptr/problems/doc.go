// Package problems holds the test problems of the five papers that package
// nlptr implements, with their starts, their known minima and the figures that
// the papers report, so that a table can be computed again beside the original.
//
// A [Case] is a problem, and a [Run] is a row of a paper's table. Every function
// returns fresh values, which the caller may change.
package problems
