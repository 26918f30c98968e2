// Package notebooks has no code to import. Its tests run the cells of the
// tutorials and write-ups in this folder, so that they cannot rot.
package notebooks
