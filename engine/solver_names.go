package engine

import (
	"slices"

	"github.com/lasolve/lasolve/engine/cnf"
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

// declare gets an outer variable for each new one in lists. It goes by rising
// variable, because an encoding's own order is a good start for the search.
func (n *userNames) declare(newOuter func() cnf.Var, lists ...[]cnf.Lit) {
	const undeclared = ^cnf.Var(0)
	known := len(n.met)
	for _, lits := range lists {
		n.read += len(lits)
		for _, l := range lits {
			if l != 0 && n.outer(l.Var()) == 0 {
				n.set(l.Var(), undeclared)
				n.met = append(n.met, l.Var())
			}
		}
	}
	slices.Sort(n.met[known:])
	n.unsorted = n.unsorted || 0 < known && known < len(n.met) && n.met[known] < n.met[known-1]
	for _, v := range n.met[known:] {
		outer := newOuter()
		n.set(v, outer)
		n.users = covering(n.users, outer)
		n.users[outer] = v
	}
}

// appendOuter appends lits in outer variables. It may translate them in place.
func (n *userNames) appendOuter(to, lits []cnf.Lit) []cnf.Lit {
	for _, l := range lits {
		to = append(to, l.On(n.outer(l.Var())))
	}
	return to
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
	return append(table, make([]cnf.Var, max(0, int(v)+1-len(table)))...)
}
