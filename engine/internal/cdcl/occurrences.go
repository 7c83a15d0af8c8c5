package cdcl

import "github.com/lasolve/lasolve/engine/cnf"

// occurrences tells which literals of a model no clause of the base needs.
type occurrences struct {
	lits []cnf.Lit
	// The clauses of the literal l begin in lits at clauses[starts[l]:starts[l+1]].
	starts, clauses []uint32
	// free marks the variables that are released, and so satisfy no clause.
	free []bool
}

// newOccurrences lists the clauses of the given variables.
func newOccurrences(base *cnf.Formula, variables []cnf.Var) occurrences {
	o := occurrences{lits: base.Lits, starts: make([]uint32, 2*base.Vars+3), free: make([]bool, base.Vars+1)}
	listed := make([]bool, base.Vars+1)
	for _, v := range variables {
		listed[v] = true
	}
	for _, l := range base.Lits {
		if listed[l.Var()] {
			o.starts[l]++
		}
	}
	total := uint32(0)
	for l, count := range o.starts {
		total += count
		o.starts[l] = total
	}
	o.clauses = make([]uint32, total)
	start := 0
	for i, l := range base.Lits {
		if l == 0 {
			start = i + 1
		} else if listed[l.Var()] {
			o.starts[l]--
			o.clauses[o.starts[l]] = uint32(start)
		}
	}
	return o
}

// release frees the variable of the true literal l, and reports so, if each of its clauses has another true one.
func (o *occurrences) release(l cnf.Lit, model cnf.Model, ticks *int64) bool {
	o.free[l.Var()] = true
	for _, at := range o.clauses[o.starts[l]:o.starts[l+1]] {
		*ticks++
		for ; o.lits[at] != 0 && (o.free[o.lits[at].Var()] || !model.Holds(o.lits[at])); at++ {
		}
		if o.lits[at] == 0 {
			o.free[l.Var()] = false
			return false
		}
	}
	return true
}
