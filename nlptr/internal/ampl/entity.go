package ampl

import (
	"math"

	"github.com/nlptr-go/nlptr/nlptr/internal/ampl/syntax"
	"github.com/nlptr-go/nlptr/nlptr/internal/graph"
)

// entity is the state of a declared name.
type entity struct {
	*syntax.Decl
	given    table[assignment] // by data, by let or from Go
	fallback *assignment       // the default of a data statement
	memo     table[computation]
	// wasRead says that another entity's memo may depend on this one's present values.
	wasRead bool

	// afterSolve says that it is declared after the solve, and so is no part of the problem.
	afterSolve bool

	// supplied says that Go code gave the values, which the text then cannot change.
	supplied bool
	// unplaced holds supplied values that wait for the index set to give them subscripts.
	unplaced *array

	// marks says which variables are fixed, or which constraints and objectives dropped.
	marks     table[bool]
	allMarked bool

	// Once a variable is expanded, nodes has an entry for each member of domain.
	domain set
	nodes  []value
}

// entry is what a name with its subscripts stands for: a value, or a set.
type entry struct {
	value
	set set
}

type assignment struct {
	entry
	pos      syntax.Pos
	fromData bool
}

type computation struct {
	entry
	done bool
}

// lookup returns the entry of e for key: the one given, or else the one that its declaration computes.
func (m *machine) lookup(e *entity, key []atom, pos syntax.Pos) entry {
	e.wasRead = true
	if e.unplaced != nil {
		m.place(e)
	}
	if given := e.given.get(key); given != nil && (e.Kind != syntax.Set || e.OrderedBy == nil) {
		return given.entry
	}
	if e.fallback != nil || e.Kind >= syntax.Var && e.Value == nil && e.Default == nil {
		m.checkSubscripts(e, key, pos)
		if e.fallback == nil {
			return entry{} // A variable or a dual starts at zero.
		}
		return e.fallback.entry
	}
	at, isNew := e.memo.put(key)
	if isNew {
		m.spend(pos, storeSteps)
		m.checkMembers(pos, at+1, e.Name)
		m.compute(task{entity: e, at: at, pos: pos, mode: m.mode})
	} else if !e.memo.entries[at].done {
		m.fail(pos, "%s is defined in terms of itself", m.subscripted(e.Name, key))
	}
	return e.memo.entries[at].entry
}

// task is the computation of one entry of a memo.
type task struct {
	entity  *entity
	at      int
	pos     syntax.Pos // where it was first needed
	mode    mode
	started bool // its subscripts are valid, and its formula is being evaluated
}

func (t task) key() []atom { return t.entity.memo.keys.at(t.at) }

// suspension is raised to unwind the Go stack, and leaves the pending tasks to be run again.
type suspension struct{}

// compute runs a task. A recursion such as p[i] = p[i-1] + 1 may be millions of entries deep,
// too deep for the stack. So past a few levels the callers are abandoned, and each is run
// again once the entry that it waited for is known.
func (m *machine) compute(t task) {
	const deepest = 32
	m.pending = append(m.pending, t)
	switch {
	case len(m.pending) == 1:
		for len(m.pending) > 0 {
			m.resume()
		}
	case len(m.pending)-m.resumed > deepest:
		panic(suspension{})
	default:
		m.runLatest()
	}
}

func (m *machine) resume() {
	registers, frames, stack, terms := m.registers, len(m.frames), len(m.stack), len(m.terms)
	defer func() {
		if raised := recover(); raised != nil && raised != (suspension{}) {
			panic(raised)
		}
		m.registers, m.frames, m.stack = registers, m.frames[:frames], m.stack[:stack]
		m.dropTerms(terms)
	}()
	m.resumed = len(m.pending) - 1
	m.runLatest()
}

func (m *machine) runLatest() {
	latest := len(m.pending) - 1
	t := m.pending[latest]
	e, key := t.entity, t.key()
	caller := m.enter(e.Decl, constants)
	if !m.bind(e.Over, key) {
		m.outOfRange(e, key, t.pos)
	}
	formula := e.Value
	if formula == nil {
		formula = e.Default
	}
	given := e.given.get(key)
	if formula == nil && given == nil {
		m.fail(t.pos, "the %v %s has no value: give it data or a default", e.Kind, m.subscripted(e.Name, key))
	}
	m.pending[latest].started = true
	var result entry
	switch {
	case given != nil: // A set that must be put in order.
		result.set = m.ordered(e.Decl, given.set)
	case e.Kind == syntax.Set:
		result.set = m.ordered(e.Decl, m.setOf(formula))
	case e.Kind == syntax.Param:
		result.atom = m.constant(formula)
	case e.Value != nil:
		m.mode = t.mode
		result.value = m.numeric(formula)
	default: // The start of a variable or of a dual.
		m.mode = current
		result.value = m.numeric(formula)
	}
	e.memo.entries[t.at] = computation{result, true}
	m.pending[latest].started = false
	m.checkRestrictions(e, key, result, e.Pos)
	m.leave(caller)
	m.pending = m.pending[:latest]
}

// changed forgets everything that was computed from the old values of e.
func (m *machine) changed(e *entity) {
	if e.OrderedBy != nil {
		e.memo = table[computation]{}
	}
	if !e.wasRead {
		return
	}
	e.wasRead = false
	for stale := []*entity{e}; len(stale) > 0; stale = stale[1:] {
		m.spend(e.Pos, len(stale[0].Users))
		for _, decl := range stale[0].Users {
			user := m.entities[decl.ID]
			user.memo = table[computation]{}
			if user.wasRead {
				user.wasRead = false
				stale = append(stale, user)
			}
		}
	}
}

// checkRestrictions fails unless an entry of a set or parameter is as its declaration
// demands. The dummies of the declaration are bound to key.
func (m *machine) checkRestrictions(e *entity, key []atom, have entry, pos syntax.Pos) {
	if e.Kind == syntax.Set {
		for _, check := range e.Checks {
			if stray := m.stray(have.set, check.X); stray != nil {
				m.fail(pos, "%s has the member %s, which is not in the set that it is declared within",
					m.subscripted(e.Name, key), m.showMember(stray))
			}
		}
	} else if e.Kind == syntax.Param {
		if demand := m.unmetDemand(e.Decl, have.atom); demand != "" {
			m.fail(pos, "%s is %s, but must be %s", m.subscripted(e.Name, key), m.show(have.atom), demand)
		}
	}
}

func (m *machine) unmetDemand(decl *syntax.Decl, a atom) string {
	switch x := a.number(); {
	case a.isString() && !decl.Symbolic:
		return `a number, as it is not declared "symbolic"`
	case decl.Integer && x != math.Trunc(x):
		return "an integer"
	case decl.Binary && x != 0 && x != 1:
		return "0 or 1"
	}
	for _, check := range decl.Checks {
		if check.Op == "in" {
			if !m.contains(check.X, []atom{a}) {
				return "in the set that its declaration names"
			}
		} else if limit := m.constant(check.X); !m.related(binaryOps[check.Op], a, limit) {
			return check.Op + " " + m.show(limit)
		}
	}
	return ""
}

// related reports whether a and b, which may be strings, compare as op says.
func (m *machine) related(op graph.Op, a, b atom) bool {
	return op.Binary(float64(m.compare(a, b)), 0) != 0
}

// validate checks what e was given against its declaration. That must wait until all data
// are in, because data may come in any order.
func (m *machine) validate(e *entity) {
	if e.unplaced != nil {
		m.place(e)
	}
	caller := m.enter(e.Decl, constants)
	for position, given := range e.given.entries {
		key := e.given.keys.at(position)
		m.spend(given.pos, 1)
		if !m.bind(e.Over, key) {
			m.outOfRange(e, key, given.pos)
		}
		m.checkRestrictions(e, key, given.entry, given.pos)
	}
	isRestricted := e.Kind == syntax.Param && (len(e.Checks) > 0 || e.Integer || e.Binary)
	if isRestricted && e.fallback != nil {
		m.forEach(e.Over, func(key []atom) bool {
			if e.given.get(key) == nil {
				m.checkRestrictions(e, key, e.fallback.entry, e.fallback.pos)
			}
			return true
		})
	}
	m.leave(caller)
	if isRestricted && e.Over == nil && (e.Value != nil || e.Default != nil) {
		m.lookup(e, nil, e.Pos)
	}
}

func (e *entity) isMarked(key []atom) bool {
	if mark := e.marks.get(key); mark != nil {
		return *mark
	}
	return e.allMarked
}
