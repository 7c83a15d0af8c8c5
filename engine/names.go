package engine

import (
	"slices"

	"github.com/lasolve/lasolve/engine/cnf"
	"github.com/lasolve/lasolve/engine/internal/raw"
)

// userNames maps a user's variables to the core's outer ones. Those are dense,
// and include the variables that factoring invents.
type userNames struct {
	// table is indexed by the user's variable. It never outweighs the literals
	// that have been read; greater variables are in sparse.
	table  []cnf.Var
	sparse map[cnf.Var]cnf.Var
	read   int
	// users is indexed by outer variable.
	users []cnf.Var
	// met lists the user's variables.
	met      []cnf.Var
	unsorted bool
}

// outer returns the outer variable for v, or 0.
func (n *userNames) outer(v cnf.Var) cnf.Var {
	if int(v) < len(n.table) && n.table[v] != 0 {
		return n.table[v]
	}
	return n.sparse[v]
}

func (n *userNames) set(v, outer cnf.Var) {
	const freeEntries = 1024
	if int(v) >= len(n.table) && int(v) > freeEntries+4*n.read {
		if n.sparse == nil {
			n.sparse = map[cnf.Var]cnf.Var{}
		}
		n.sparse[v] = outer
		return
	}
	n.table = covering(n.table, v)
	n.table[v] = outer
}

func (n *userNames) forget(v cnf.Var) {
	if int(v) < len(n.table) {
		n.table[v] = 0
	}
	delete(n.sparse, v)
}

// meet returns the variables in lists that are new, and need to be bound. It sorts
// them, because an encoding's own order is a good start for the search.
func (n *userNames) meet(lists ...[]cnf.Lit) []cnf.Var {
	const undeclared = ^cnf.Var(0)
	known := len(n.met)
	for _, lits := range lists {
		n.read += len(lits)
		for _, l := range lits {
			if l != 0 && n.outer(l.Var()) == 0 {
				n.set(l.Var(), undeclared)
				n.met = append(raw.Double(n.met, 1), l.Var())
			}
		}
	}
	slices.Sort(n.met[known:])
	n.unsorted = n.unsorted || 0 < known && known < len(n.met) && n.met[known] < n.met[known-1]
	return n.met[known:]
}

func (n *userNames) bind(v, outer cnf.Var) {
	n.set(v, outer)
	n.users = covering(n.users, outer)
	n.users[outer] = v
}

// appendOuter appends lits in outer variables. It may translate them in place.
func (n *userNames) appendOuter(to, lits []cnf.Lit) []cnf.Lit {
	for _, l := range lits {
		to = append(to, l.On(n.outer(l.Var())))
	}
	return to
}

func (n *userNames) lacks(l cnf.Lit) bool { return n.outer(l.Var()) == 0 }

// toUsers translates outer literals in place, and reports whether none of them was invented.
func (n *userNames) toUsers(lits []cnf.Lit) bool {
	for i, l := range lits {
		if int(l.Var()) >= len(n.users) || n.users[l.Var()] == 0 {
			return false
		}
		lits[i] = l.On(n.users[l.Var()])
	}
	return true
}

// inOrder returns the user's variables, rising.
func (n *userNames) inOrder() []cnf.Var {
	if n.unsorted {
		slices.Sort(n.met)
		n.unsorted = false
	}
	return n.met
}

// covering returns table with an entry for v.
func covering(table []cnf.Var, v cnf.Var) []cnf.Var {
	if missing := int(v) + 1 - len(table); missing > 0 {
		return raw.Double(table, missing)[:v+1]
	}
	return table
}
