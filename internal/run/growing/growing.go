// Package growing holds an input that takes more clauses between questions.
package growing

import (
	"cmp"
	"maps"
	"slices"

	"github.com/lasolve/lasolve/engine/cnf"
	"github.com/lasolve/lasolve/transport/protocol"
)

// Input is equivalent to all the clauses so far. A slice that it has handed out never changes.
type Input struct {
	cnf.Formula
	Frozen []cnf.Var

	// HasCaller says that the Caller reads. It lists the variables of models, so no clause is pruned before it has met them.
	HasCaller bool

	readers map[protocol.ID]*mark
	// implied has the literals that Refutes has found.
	implied literalSet
	// prunedAt is the length after the last look for satisfied clauses.
	prunedAt int
}

// Readers other than incarnations.
const (
	Caller protocol.ID = 1<<30 + iota
	Verifier
	propagator
)

// mark is how much a reader has taken.
type mark struct{ lits, frozen int }

// Add takes clauses, and variables that later calls will use. It may keep the memory of clauses.
func (in *Input) Add(clauses []cnf.Lit, frozen []cnf.Var) {
	in.Mention(clauses)
	for _, v := range frozen {
		in.Vars = max(in.Vars, int(v))
	}
	in.Frozen = append(in.Frozen, frozen...)
	if len(in.Lits) == 0 {
		in.Lits, in.prunedAt = slices.Clip(clauses), len(clauses)
		return
	}
	const small = 1 << 12
	if len(clauses) > cap(in.Lits)-len(in.Lits) {
		// Append would copy a large input five times over.
		in.Lits = append(make([]cnf.Lit, 0, 2*(len(in.Lits)+len(clauses))), in.Lits...)
	}
	in.Lits = append(in.Lits, clauses...)
	if len(in.Lits) > small+2*in.prunedAt {
		in.prune()
		in.prunedAt = len(in.Lits)
	}
}

// Mention raises Vars to cover lits.
func (in *Input) Mention(lits []cnf.Lit) {
	if len(lits) > 0 {
		in.Vars = max(in.Vars, int(slices.Max(lits).Var()))
	}
}

// Since returns what is new to a reader.
func (in *Input) Since(reader protocol.ID) (clauses []cnf.Lit, frozen []cnf.Var) {
	at := in.markOf(reader)
	clauses, frozen = slices.Clip(in.Lits[at.lits:]), slices.Clip(in.Frozen[at.frozen:])
	*at = mark{len(in.Lits), len(in.Frozen)}
	return clauses, frozen
}

// Unread counts the literals that are new to a reader.
func (in *Input) Unread(reader protocol.ID) int { return len(in.Lits) - in.markOf(reader).lits }

func (in *Input) markOf(reader protocol.ID) *mark {
	if in.readers == nil {
		in.readers = map[protocol.ID]*mark{}
	}
	if in.readers[reader] == nil {
		in.readers[reader] = &mark{}
	}
	return in.readers[reader]
}

// Rewind makes everything new to a reader again.
func (in *Input) Rewind(reader protocol.ID) { delete(in.readers, reader) }

// prune drops the clauses that a unit satisfies, such as those whose selector is spent, if they are many.
func (in *Input) prune() {
	var units literalSet
	for clause := range in.Clauses() {
		if len(clause) == 1 {
			units.add(clause[0])
		}
	}
	prunable := len(in.Lits)
	if in.HasCaller {
		prunable = in.markOf(Caller).lits
	}
	satisfied := func(clause []cnf.Lit) bool { return len(clause) > 1 && slices.ContainsFunc(clause, units.has) }
	kept := len(in.Lits)
	for clause := range (&cnf.Formula{Lits: in.Lits[:prunable]}).Clauses() {
		if satisfied(clause) {
			kept -= len(clause) + 1
		}
	}
	if kept > len(in.Lits)*3/4 {
		return
	}
	marks := slices.SortedFunc(maps.Values(in.readers), func(a, b *mark) int { return cmp.Compare(a.lits, b.lits) })
	lits, read := make([]cnf.Lit, 0, kept), 0
	for clause := range in.Clauses() {
		for ; len(marks) > 0 && marks[0].lits == read; marks = marks[1:] {
			marks[0].lits = len(lits)
		}
		read += len(clause) + 1
		if read > prunable || !satisfied(clause) {
			lits = append(append(lits, clause...), 0)
		}
	}
	for _, at := range marks {
		at.lits = len(lits)
	}
	in.Lits = lits
}

// Refutes returns an assumption that units make false, or 0. It propagates them in one pass, in the order of
// the clauses. That settles the early steps of an unrolled circuit, which no search then has to load.
func (in *Input) Refutes(assumed []cnf.Lit) cnf.Lit {
	clauses, _ := in.Since(propagator)
	open, left := cnf.Lit(0), 0
	for _, l := range clauses {
		switch {
		case l == 0:
			// The set stays smaller than the input.
			if left == 1 && int(open) < 64*len(in.Lits) {
				in.implied.add(open)
			}
			left = 0
		case !in.implied.has(l.Not()):
			open, left = l, left+1
		}
	}
	for _, l := range assumed {
		if in.implied.has(l.Not()) {
			return l
		}
	}
	return 0
}

type literalSet []uint64

func (s literalSet) has(l cnf.Lit) bool { return int(l/64) < len(s) && s[l/64]>>(l%64)&1 != 0 }

func (s *literalSet) add(l cnf.Lit) {
	*s = append(*s, make([]uint64, max(0, int(l/64)+1-len(*s)))...)
	(*s)[l/64] |= 1 << (l % 64)
}
