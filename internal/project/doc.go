// Package project holds the tests of the project as a whole: its layering, its
// promised API and its manual.
package project
