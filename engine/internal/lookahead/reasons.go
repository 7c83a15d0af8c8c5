package lookahead

import (
	"slices"

	"github.com/lasolve/lasolve/engine/cnf"
	"github.com/lasolve/lasolve/engine/internal/raw"
	"github.com/lasolve/lasolve/engine/proof/steps"
	"github.com/lasolve/lasolve/engine/proof/trace"
)

// reasons holds the clauses as the proof has them, for hints to name. Propagation
// works on shortened copies and notes no reasons, so one is looked up when needed.
type reasons struct {
	all         []reason
	lits        []cnf.Lit
	occurrences [][]occurrence // by literal: the clauses that may imply it
}

type reason struct {
	extent
	keys  steps.Word
	scope trace.Scope
}

type occurrence struct {
	// Unless these other literals of the clause are false, it needs no visit. falseLit pads them.
	others [4]cnf.Lit
	reason uint32
	size   uint32
}

// unstated is the scope of a clause that holds at the node, in a form that lookahead is not told.
const unstated = trace.Unguarded - 1

func newReasons(p Problem) *reasons {
	r := &reasons{lits: make([]cnf.Lit, 0, len(p.Formula.Lits)), occurrences: make([][]occurrence, 2*p.Formula.Vars+2)}
	var set []cnf.Lit
	read := 0
	for clause := range p.Formula.Clauses() {
		scope := trace.Unguarded
		read += len(clause) + 1
		if read > p.Unguarded {
			scope = unstated
		}
		set = append(set[:0], clause...)
		slices.Sort(set)
		set = slices.Compact(set)
		r.push(p.Log, set, len(set), scope)
	}
	return r
}

func (r *reasons) clause(i uint32) []cnf.Lit { return r.lits[r.all[i].start:r.all[i].end] }

// push adds a clause that may imply any of its first heads literals.
func (r *reasons) push(log *trace.Log, clause []cnf.Lit, heads int, scope trace.Scope) {
	for i, l := range clause[:heads] {
		o := occurrence{reason: uint32(len(r.all)), size: uint32(len(clause))}
		copy(o.others[copy(o.others[:], clause[:i]):], clause[i+1:])
		r.occurrences[l] = append(r.occurrences[l], o)
	}
	start := uint32(len(r.lits))
	r.lits = append(r.lits, clause...)
	r.all = append(r.all, reason{extent{start, uint32(len(r.lits))}, log.Keys(clause), scope})
}

// pop takes back the last push.
func (r *reasons) pop() {
	last := uint32(len(r.all) - 1)
	for _, l := range r.clause(last) {
		list := r.occurrences[l]
		if len(list) == 0 || list[len(list)-1].reason != last {
			break
		}
		r.occurrences[l] = list[:len(list)-1]
	}
	r.lits, r.all = r.lits[:r.all[last].start], r.all[:last]
}

// find returns a clause of l whose other literals are all false, or nil.
func (r *reasons) find(l cnf.Lit, state []int32) *occurrence {
	list := r.occurrences[l]
	for i := range list {
		o := &list[i]
		allFalse := *raw.At(state, o.others[0]) & *raw.At(state, o.others[1])
		if o.size > 3 {
			allFalse &= *raw.At(state, o.others[2]) & *raw.At(state, o.others[3])
		}
		if allFalse < 0 && (o.size <= 5 || othersFalse(r.clause(o.reason), l, state)) {
			return o
		}
	}
	return nil
}

func othersFalse(clause []cnf.Lit, l cnf.Lit, state []int32) bool {
	for _, k := range clause {
		if *raw.At(state, k) >= 0 && k != l {
			return false
		}
	}
	return true
}
