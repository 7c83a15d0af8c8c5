package structure

import (
	"slices"

	"github.com/lasolve/lasolve/engine/cnf"
	"github.com/lasolve/lasolve/engine/internal/parity"
	"github.com/lasolve/lasolve/engine/internal/store"
)

// A dense matrix of more rows costs more than it finds, and a checker holds all given equations in one.
const mostRows, mostGiven = 2048, 1 << 15

// System has the equations that are worth propagating together.
type System struct {
	// Sums are those of the Given XORs, whose clauses follow by unit propagation. Links are the variables that the sums have lost.
	Sums, Given []parity.Equation
	Links       []cnf.Var
	Ticks       int64
}

// FindSystem eliminates each variable that only links the pieces of a long XOR. It leaves out
// each equation that closes no cycle, since unit propagation finds all that a tree of equations implies.
func FindSystem(s *store.Store, patience int64) (system System) {
	const mostTicks = 200_000_000
	m := &meter{budget: mostTicks}
	xors := findXORs(s, m, patience)
	if len(xors) < 2 {
		return System{Ticks: m.ticks}
	}
	g := newGauss(s, xors, m)
	g.eliminateLinks()
	var origins []origin
	for _, r := range g.inCycles() {
		system.Sums, origins = append(system.Sums, parity.Equation{Vars: r.renamed(g.names).vars, Parity: r.parity}), append(origins, r.origin)
	}
	for _, x := range g.sources(origins) {
		system.Given = append(system.Given, parity.Equation{Vars: xors[x].Vars, Parity: xors[x].Parity})
		for _, v := range xors[x].Vars {
			if g.rank[g.dense[v]] != 0 {
				system.Links, g.rank[g.dense[v]] = append(system.Links, v), 0
			}
		}
	}
	if len(system.Sums) > mostRows || len(system.Given) > mostGiven || m.spent() {
		system = System{}
	}
	system.Ticks = m.ticks
	return system
}

// eliminateLinks takes the variables that stand in no other clauses than those of XORs.
func (g *gauss) eliminateLinks() {
	s, isShared := g.store, make([]bool, len(g.names))
	g.markXORs()
	for _, c := range s.All() {
		for _, l := range c.Lits() {
			isShared[g.dense[l.Var()]] = isShared[g.dense[l.Var()]] || !c.Is(store.Marked)
		}
		c.Flags &^= store.Marked
	}
	g.scan(len(s.Words))
	// One that stands in more equations is no mere link, and a good one to decide.
	var links []cnf.Var
	for v := cnf.Var(1); int(v) < len(g.names); v++ {
		if !isShared[v] && g.degree[v] <= 2 && !s.Variables[g.names[v]].Frozen {
			links = append(links, v)
		}
	}
	for _, v := range links {
		if at := slices.IndexFunc(g.rowsOf[v], func(r uint32) bool { return g.holds(r, v) }); at >= 0 && !g.spent() {
			g.pivotOn(g.rowsOf[v][at], v)
		}
	}
}

// inCycles drops each open row that shares one variable at most with the others, and returns the rest.
func (y *system) inCycles() (rows []row) {
	var pending []uint32
	for r := range y.rows {
		pending = append(pending, uint32(r))
	}
	for len(pending) > 0 {
		r := &y.rows[pending[len(pending)-1]]
		pending = pending[:len(pending)-1]
		shared := 0
		for _, v := range r.vars {
			shared += int(min(y.degree[v], 2) / 2)
		}
		if y.charge(1 + len(r.vars)/2); r.pivot != 0 || shared > 1 || len(r.vars) == 0 {
			continue
		}
		r.pivot = r.vars[0]
		for _, v := range r.vars {
			if y.degree[v]--; y.degree[v] == 1 {
				pending = append(pending, y.rowsOf[v]...)
			}
		}
	}
	return slices.DeleteFunc(y.rows, func(r row) bool { return r.pivot != 0 || len(r.vars) == 0 && r.parity == 0 })
}

// sources returns the given equations that any of terms was made from.
func (y *system) sources(terms []origin) (given []origin) {
	isSource := make([]bool, len(y.rows)+len(y.sums))
	for _, term := range terms {
		isSource[term] = true
	}
	for term, needed := range slices.Backward(isSource) {
		if needed && term < len(y.rows) {
			given = append(given, origin(term))
		} else if needed {
			parts := y.sums[term-len(y.rows)]
			isSource[parts[0]], isSource[parts[1]] = true, true
		}
	}
	return given
}
