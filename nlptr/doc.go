// Package nlptr solves smooth constrained nonlinear optimization problems.
package nlptr
