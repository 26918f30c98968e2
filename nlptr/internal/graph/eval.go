package graph

// Values returns the value of every node at x, indexed by ID.
func (g *Graph) Values(x []float64) []float64 {
	values := make([]float64, len(g.nodes))
	all := make([]ID, len(g.nodes))
	for id := range all {
		all[id] = ID(id)
	}
	g.Evaluate(values, all, x)
	return values
}

// Evaluate sets values[id] for each of ids, in order. The operands of each
// must come before it in ids, or have their values set already.
func (g *Graph) Evaluate(values []float64, ids []ID, x []float64) {
	for _, id := range ids {
		var value float64
		switch n := g.nodes[id]; n.Op {
		case Const:
			value = n.Value()
		case Var:
			value = x[n.A]
		case Sum:
			weights := g.Weights(n)
			for k, term := range g.Operands(n) {
				// The conversion forbids a fused multiply-add, with which a*x - a*x is not 0.
				value += float64(weights[k] * values[term])
			}
		case If:
			operands := g.Operands(n)
			value = Choose(values[operands[0]], values[operands[1]], values[operands[2]])
		case Square:
			value = values[n.A] * values[n.A]
		case Mul:
			value = values[n.A] * values[n.B]
		default:
			if n.Op.IsBinary() {
				value = n.Op.Binary(values[n.A], values[n.B])
			} else {
				value = n.Op.Unary(values[n.A])
			}
		}
		values[id] = value
	}
}
