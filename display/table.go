package display

import (
	"fmt"
	"slices"
)

// Table is rows of text and numbers. It shows in a notebook or a terminal, and
// exports as CSV, Markdown and LaTeX. Its text is never read as markup or as a
// formula in any of them.
type Table struct {
	// Title stands above the table, and each of the Notes below it.
	Title string
	Notes []string
	// Digits is the number of significant digits shown. Zero means 7.
	Digits int
	// MaxRows is the most rows that are shown, or exported as Markdown or LaTeX.
	// Zero means all. CSV always has every row and every digit.
	MaxRows int

	columns []string
	// A large problem's rows are made only when they are wanted, by generate.
	// The added rows follow them.
	generated int
	generate  func(row int) []any
	added     [][]any
	// shorten picks at most limit of the generated rows, in order, and says how
	// it chose. Nil keeps the first and the last.
	shorten func(limit int) (rows []int, how string)
	err     error
}

// NewTable returns an empty table with these column headings.
func NewTable(title string, columns ...string) *Table {
	return &Table{Title: title, columns: slices.Clone(columns)}
}

// Add appends a row. Numbers are formatted and aligned as numbers, nil leaves a
// cell empty, and any other value is printed as text. A row may be shorter than
// the headings; a longer one is reported by [Table.Err].
func (t *Table) Add(cells ...any) {
	if len(cells) > len(t.columns) && t.err == nil {
		t.err = fmt.Errorf("display: row %d of the table %q has %d cells for %d columns",
			t.size()+1, t.Title, len(cells), len(t.columns))
	}
	row := make([]any, len(cells))
	for j, value := range cells {
		row[j] = plainValue(value)
	}
	t.added = append(t.added, row)
}

// Err returns what is wrong with the table, if anything. A faulty table shows
// and exports its error in place of its rows.
func (t *Table) Err() error {
	if t == nil {
		return errNilItem
	}
	return t.err
}

func (t *Table) size() int { return t.generated + len(t.added) }

// row returns one value for each column.
func (t *Table) row(i int) []any {
	row := make([]any, len(t.columns))
	if i < t.generated {
		copy(row, t.generate(i))
	} else {
		copy(row, t.added[i-t.generated])
	}
	return row
}

// layout is a table as it is shown: shortened, and with its numbers formatted.
type layout struct {
	title   string
	columns []string
	// numeric marks the columns that hold no text, which are aligned right.
	numeric []bool
	rows    [][]cell
	notes   []string
}

const gapMark = "⋮"

func (t *Table) layOut() layout {
	if err := t.Err(); err != nil {
		return layout{notes: []string{err.Error()}}
	}
	l := layout{title: t.Title, columns: t.columns, numeric: slices.Repeat([]bool{true}, len(t.columns)), notes: t.Notes}
	shown, how := t.shownRows()
	for k, i := range shown {
		if t.shorten == nil && k > 0 && i != shown[k-1]+1 {
			l.rows = append(l.rows, slices.Repeat([]cell{{text: gapMark}}, len(t.columns)))
		}
		cells := make([]cell, len(t.columns))
		for j, value := range t.row(i) {
			cells[j] = formatCell(value, t.Digits)
			l.numeric[j] = l.numeric[j] && (cells[j].numeric || readsAsNumber(cells[j].text))
		}
		l.rows = append(l.rows, cells)
	}
	if len(shown) < t.size() {
		l.notes = append(slices.Clip(l.notes), fmt.Sprintf("Showing %d of %d rows: %s. CSV has them all.", len(shown), t.size(), how))
	}
	return l
}

func (t *Table) shownRows() (rows []int, how string) {
	switch {
	case t.MaxRows <= 0 || t.size() <= t.MaxRows:
		return firstAndLast(t.size(), t.size()), ""
	case t.shorten == nil:
		return firstAndLast(t.size(), t.MaxRows), "the first and the last"
	}
	rows, how = t.shorten(t.MaxRows)
	for i := t.generated; i < t.size(); i++ {
		rows = append(rows, i)
	}
	return rows, how
}

// firstAndLast returns at most limit of the indices below n, from both ends.
func firstAndLast(n, limit int) []int {
	rows := make([]int, min(n, limit))
	for k := range rows {
		rows[k] = k
		if k >= (len(rows)+1)/2 {
			rows[k] += n - len(rows)
		}
	}
	return rows
}
