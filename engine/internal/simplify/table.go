package simplify

import (
	"slices"

	"github.com/lasolve/lasolve/engine/cnf"
	"github.com/lasolve/lasolve/engine/internal/store"
)

// clauseTable finds a short clause by its literals, in any order.
type clauseTable struct {
	arena *store.Arena
	// tags has a byte of each entry's hash, or 0, so that most misses read nothing else.
	tags []uint8
	refs []store.Ref
}

func newClauseTable(arena *store.Arena, clauses int) clauseTable {
	return clauseTable{arena, make([]uint8, 2*clauses+1), make([]store.Ref, 2*clauses+1)}
}

// hashSet does not depend on the order of lits.
func hashSet(lits []cnf.Lit) (hash uint64) {
	for _, l := range lits {
		mixed := uint64(l) * 0x9e3779b97f4a7c15
		hash += (mixed ^ mixed>>32) * 0xd6e8feb86659fd93
	}
	return hash
}

// locate returns the slot of the clause with lits, or the empty one where it belongs.
func (t *clauseTable) locate(lits []cnf.Lit) (slot int, tag uint8) {
	hash := hashSet(lits)
	slot, tag = int(hash>>32*uint64(len(t.tags))>>32), uint8(hash>>24)|1
	for t.tags[slot] != 0 && (t.tags[slot] != tag || !sameSet(t.arena.At(t.refs[slot]).Lits(), lits)) {
		slot++
		if slot == len(t.tags) {
			slot = 0
		}
	}
	return slot, tag
}

func (t *clauseTable) insert(ref store.Ref) {
	slot, tag := t.locate(t.arena.At(ref).Lits())
	t.tags[slot], t.refs[slot] = tag, ref
}

func (t *clauseTable) find(lits []cnf.Lit) *store.Clause {
	if slot, _ := t.locate(lits); t.tags[slot] != 0 {
		return t.arena.At(t.refs[slot])
	}
	return nil
}

func sameSet(a, b []cnf.Lit) bool {
	for _, l := range a {
		if !slices.Contains(b, l) {
			return false
		}
	}
	return len(a) == len(b)
}
