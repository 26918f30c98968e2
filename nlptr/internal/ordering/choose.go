package ordering

// Choose returns a fill-reducing elimination of g. It polls cancelled, which
// may be nil.
func Choose(g Graph, cancelled func() bool) (Elimination, error) {
	pace := &pacer{cancelled: cancelled}
	rest, kept, dense := g.withoutDense()
	complete := func(order []int32) Elimination {
		if dense != nil {
			for i, v := range order {
				order[i] = kept[v]
			}
		}
		return eliminate(&g, append(order, dense...))
	}
	order := minimumDegree(&rest, rest.size(), pace)
	if pace.stopped {
		return Elimination{}, ErrCancelled
	}
	return complete(order), nil
}
