package ask

import (
	"slices"

	"github.com/lasolve/lasolve/engine/cnf"
	"github.com/lasolve/lasolve/engine/literals"
)

// Occurrences holds clauses, numbered from 0, and lists those of each literal.
type Occurrences struct {
	lits []cnf.Lit
	// Clause c is lits[ends[c]:ends[c+1]], and literal l occurs in clauses[starts[l]:starts[l+1]].
	ends, starts, clauses []int32
}

// NewOccurrences drops repeated literals. A clause that has both signs of a variable is listed for no literal.
func NewOccurrences(f *cnf.Formula) *Occurrences {
	o := &Occurrences{lits: make([]cnf.Lit, 0, len(f.Lits)), ends: []int32{0}, starts: make([]int32, 2*f.Vars+3)}
	for clause := range f.Clauses() {
		own := append(o.lits[len(o.lits):], clause...)
		slices.Sort(own)
		o.lits = o.lits[:len(o.lits)+len(slices.Compact(own))]
		o.ends = append(o.ends, int32(len(o.lits)))
	}
	each := func(visit func(c int32, l cnf.Lit)) {
		for c := range int32(o.Len()) {
			if clause := o.Clause(c); !literals.HasOpposites(clause) {
				for _, l := range clause {
					visit(c, l)
				}
			}
		}
	}
	each(func(_ int32, l cnf.Lit) { o.starts[l]++ })
	for l := range o.starts[1:] {
		o.starts[l+1] += o.starts[l]
	}
	o.clauses = make([]int32, o.starts[len(o.starts)-1])
	each(func(c int32, l cnf.Lit) {
		o.starts[l]--
		o.clauses[o.starts[l]] = c
	})
	return o
}

// Len counts the clauses.
func (o *Occurrences) Len() int { return len(o.ends) - 1 }

// Clause returns the sorted literals of one.
func (o *Occurrences) Clause(c int32) []cnf.Lit { return o.lits[o.ends[c]:o.ends[c+1]] }

// Of returns the clauses that have l.
func (o *Occurrences) Of(l cnf.Lit) []int32 { return o.clauses[o.starts[l]:o.starts[l+1]] }
