package ordering

// Dissection takes about as long as dissectFrom operations of a factorization
// for each end of an edge, so it is tried only on costlier factorizations.
const dissectFrom = 500

// Choose returns a fill-reducing elimination of g: dense vertices last, and the
// rest by minimum degree or nested dissection, whichever factors faster. It
// polls cancelled, which may be nil.
func Choose(g Graph, cancelled func() bool) (Elimination, error) {
	pace := &pacer{cancelled: cancelled}
	rest, kept, dense := g.withoutDense()
	complete := func(order []int32) Elimination {
		if pace.stopped {
			return Elimination{}
		}
		if dense != nil {
			for i, v := range order {
				order[i] = kept[v]
			}
		}
		return eliminate(&g, append(order, dense...))
	}
	best := complete(minimumDegree(&rest, rest.size(), pace))
	if rest.size() > leafSize && best.Flops > dissectFrom*float64(len(g.Adjacent)) {
		if dissected := complete(nestedDissection(&rest, pace)); dissected.Flops < best.Flops {
			best = dissected
		}
	}
	if pace.stopped {
		return Elimination{}, ErrCancelled
	}
	return best, nil
}
