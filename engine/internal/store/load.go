package store

import (
	"slices"

	"github.com/lasolve/lasolve/engine/cnf"
	"github.com/lasolve/lasolve/engine/internal/raw"
	"github.com/lasolve/lasolve/engine/proof/trace"
)

// FromInput returns a store with the clauses of f, less tautologies and
// repeated literals. It has only the variables that occur or are frozen, so its
// memory follows f's content and not its header. Units are not propagated.
func FromInput(f *cnf.Formula, frozen []cnf.Var, log *trace.Log) *Store {
	names := newNumbering(f, frozen)
	s := New(len(names.outer), log)
	s.OuterVars = f.Vars
	for i, v := range names.outer {
		s.Variables[i+1].Outer = v
		s.OuterVars = max(s.OuterVars, int(v))
	}
	for _, v := range frozen {
		s.Variables[names.inner(v)].Frozen = true
	}
	// Spare room costs no memory until resolvents fill it, and saves a copy then.
	words := 1 + len(f.Lits) + (HeaderWords-1)*names.clauses
	s.Words = raw.Reserve(s.Words, words+words/2)
	raw.Prefault(s.Words[:words])
	seen := raw.Zeros[bool](len(s.Values))
	var lits []cnf.Lit
	tautology := false
	for _, l := range f.Lits {
		if l != 0 {
			l = l.On(names.inner(l.Var()))
			if !seen[l] {
				seen[l], tautology, lits = true, tautology || seen[l.Not()], append(lits, l)
			}
			continue
		}
		if len(lits) < 2 {
			s.Derive(Clause{}, lits)
		} else if !tautology {
			s.Append(Clause{Flags: Subsuming}, lits)
		}
		for _, l := range lits {
			seen[l] = false
		}
		lits, tautology = lits[:0], false
	}
	return s
}

// numbering counts the variables in use from 1, in order.
type numbering struct {
	outer []cnf.Var
	// table is indexed by outer variable. It is nil if it would outweigh the formula.
	table   []cnf.Var
	clauses int
}

func newNumbering(f *cnf.Formula, frozen []cnf.Var) *numbering {
	n := &numbering{}
	greatest := cnf.Var(0)
	for _, l := range f.Lits {
		greatest = max(greatest, l.Var())
		if l == 0 {
			n.clauses++
		}
	}
	for _, v := range frozen {
		greatest = max(greatest, v)
	}
	if int(greatest) > 4*(len(f.Lits)+len(frozen)) {
		n.outer = slices.Clone(frozen)
		for _, l := range f.Lits {
			if l != 0 {
				n.outer = append(n.outer, l.Var())
			}
		}
		slices.Sort(n.outer)
		n.outer = slices.Compact(n.outer)
		return n
	}
	n.table = raw.Zeros[cnf.Var](int(greatest) + 1)
	for _, l := range f.Lits {
		n.table[l.Var()] = 1
	}
	for _, v := range frozen {
		n.table[v] = 1
	}
	for v := cnf.Var(1); v <= greatest; v++ {
		if n.table[v] != 0 {
			n.outer = append(n.outer, v)
			n.table[v] = cnf.Var(len(n.outer))
		}
	}
	return n
}

func (n *numbering) inner(v cnf.Var) cnf.Var {
	if n.table == nil {
		return n.search(v)
	}
	if len(n.table) == len(n.outer)+1 {
		return v // No variable is missing, and the look-up would miss the cache.
	}
	return n.table[v]
}

func (n *numbering) search(v cnf.Var) cnf.Var {
	at, _ := slices.BinarySearch(n.outer, v)
	return cnf.Var(at + 1)
}
