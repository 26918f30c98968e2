package sparse

import (
	"fmt"
	"math"

	"github.com/nlptr-go/nlptr/nlptr/internal/ordering"
)

// A plan is the assembly tree: what each front holds if no pivot is delayed.
type plan struct {
	fronts []front // in postorder
	// rows lists the rows of each front, pivots first, and inParent where the
	// others stand among the parent's.
	rows, inParent []int32
	// slots says where each entry of the matrix goes in its front.
	slots []slot
}

type front struct {
	start, size, pivots    int32 // its rows are rows[start:start+size]
	firstEntry, endEntry   int32
	parent, child, sibling int32 // the first child and the next sibling
}

type slot struct{ row, col int32 }

// analyse orders the matrix and plans its factorization. It sorts the matrix's
// entries by front.
func analyse(m *matrix, options Options) (*plan, error) {
	pairs := pairRows(m)
	graph := ordering.NewGraph(pairs.weight, pairs.vertex, m.rows, m.cols)
	elimination, err := ordering.Choose(graph, options.Cancelled)
	if err != nil {
		return nil, ErrCancelled
	}
	fronts, frontOfStep := amalgamate(&elimination, pairs.weight)
	p := &plan{fronts: fronts}
	if err := p.allocateRows(options.MaxBytes); err != nil {
		return nil, err
	}
	for k, v := range elimination.Order {
		for _, i := range pairs.rows[v][:pairs.weight[v]] {
			p.addRow(frontOfStep[k], i)
		}
	}
	if !p.findRows(m, options.Cancelled) {
		return nil, ErrCancelled
	}
	return p, nil
}

// allocateRows gives each front room for its rows and empties it, unless the
// factors would not fit in memory.
func (p *plan) allocateRows(maxBytes int64) error {
	var rows, entries, largest float64
	for k := range p.fronts {
		f := &p.fronts[k]
		size, pivots := float64(f.size), float64(f.pivots)
		f.start, f.size = int32(rows), 0
		rows, entries, largest = rows+size, entries+pivots*(size-pivots/2), max(largest, size)
	}
	if bytes := 8 * (rows + entries + largest*largest); bytes > float64(maxBytes) || rows > math.MaxInt32 {
		return fmt.Errorf("%w: %.3g GB, with a dense block of order %.0f, and the limit is %.3g GB",
			ErrTooLarge, bytes/1e9, largest, float64(maxBytes)/1e9)
	}
	p.rows, p.inParent = make([]int32, int(rows)), make([]int32, int(rows))
	return nil
}

func (p *plan) addRow(k, row int32) {
	f := &p.fronts[k]
	p.rows[f.start+f.size] = row
	f.size++
}

// findRows completes the fronts, which so far hold their pivots, and places
// the matrix's entries in them. It takes the rows in elimination order, so
// every front's list comes out sorted. It reports whether it finished.
func (p *plan) findRows(m *matrix, cancelled func() bool) bool {
	// A row's home is its index in p.rows as a pivot, which rises with the order.
	home, frontOf := make([]int32, m.n), make([]int32, m.n)
	for k, f := range p.fronts {
		for at := f.start; at < f.start+f.pivots; at++ {
			home[p.rows[at]], frontOf[p.rows[at]] = at, int32(k)
		}
	}
	for e, i := range m.rows {
		if j := m.cols[e]; home[i] < home[j] {
			m.rows[e], m.cols[e] = j, i
		}
		p.fronts[frontOf[m.cols[e]]].endEntry++
	}
	entries := int32(0)
	for k := range p.fronts {
		f := &p.fronts[k]
		f.firstEntry, f.endEntry, entries = entries, entries, entries+f.endEntry
	}
	byRow, place := groupBoth(m.n, m.rows, nil), make([]int32, entries)
	p.slots = make([]slot, entries)
	const frontsBetweenPolls = 1024
	for k := range p.fronts {
		if (k+1)%frontsBetweenPolls == 0 && cancelled != nil && cancelled() {
			return false
		}
		own := &p.fronts[k]
		for pivot, row := range p.rows[own.start : own.start+own.pivots] {
			for _, e := range byRow.of(row) {
				col := m.cols[e]
				f := &p.fronts[frontOf[col]]
				place[e] = f.endEntry
				p.slots[f.endEntry] = slot{p.spread(row, f, own, int32(pivot)), home[col] - f.start}
				f.endEntry++
			}
		}
	}
	m.reorder(place)
	return true
}

// spread adds row, the given pivot of own, to f and the fronts between the two
// that lack it. It returns the row's position in f.
func (p *plan) spread(row int32, f, own *front, pivot int32) (position int32) {
	link := &position
	for ; f != own; f = &p.fronts[f.parent] {
		end := f.start + f.size
		if p.rows[end-1] == row {
			*link = f.size - 1
			return position
		}
		p.rows[end], *link = row, f.size
		link = &p.inParent[end]
		f.size++
	}
	*link = pivot
	return position
}
