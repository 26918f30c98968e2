// Package subproblem solves trust-region subproblems: it minimizes a
// quadratic model over a ball, alone or with a second constraint. These are
// the step solvers behind the methods of package nlptr, public so that one can
// be studied by itself.
//
// [Ball], [MoreSorensen] and [Steihaug] minimize on the ball, exactly or
// nearly, and [TRSQPF] does so for a penalty function. [Ball2D] finds every
// local minimizer on a disc. [CDT] adds a limit on the residual of linearized
// constraints, and has an exact step in two variables, one in any number, and
// two doglegs.
//
// Every solver is a pure function. It leaves its arguments unchanged, keeps no
// state, and is safe for concurrent use. Arguments of the wrong size, values
// that are not finite and parameters out of range give an error that wraps
// [ErrSize], [ErrNotFinite] or [ErrRange], never a panic.
//
// Vectors are slices and matrices are gonum's. A Jacobian has one row for each
// constraint, so it is the transpose of the matrix that the papers call A.
package subproblem
