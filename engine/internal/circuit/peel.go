package circuit

// A gate that nothing uses has no clauses but its own. Taking such gates away one by one recovers a
// circuit as an encoder has written it, with the direction of each XOR, whatever the numbering (Iser,
// Manthey and Sinz, 2015). Units, and clauses over such gates alone, are constraints on the outputs.

import (
	"slices"

	"github.com/lasolve/lasolve/engine/cnf"
)

// seesGates reports whether a formula is small, or its clauses define most variables of a sample.
func (d *definer) seesGates(x *clauseIndex, vars int) bool {
	const sample, small = 32, 3000
	if vars <= small {
		return true
	}
	defined := 0
	for i := range sample {
		if d.rank(x, cnf.Var(1+i*vars/sample)) > 0 {
			defined++
		}
	}
	return 2*defined >= sample
}

type peeling struct {
	*clauseIndex
	*definer
	removed []bool
	// left counts the clauses that each literal still has. used has the literals of those that are gone.
	left []int32
	used []bool
	// changed lists the variables to look at, and oneSided those that may be gates in one direction.
	changed, oneSided []cnf.Var
	listed            []bool
	// peeled has the gates, outputs first, and owners the gate of each clause.
	peeled []cnf.Var
	owners []cnf.Var
}

// Peel returns all variables of f, by rising distance from the inputs, and the number of gates among them.
// It returns no order if a sample shows that f is no circuit. The budget serves the search for short constraints.
func Peel(f *cnf.Formula, budget int64) (order []cnf.Var, gates int, ticks int64) {
	x, d := occurrences(f), newDefiner(f.Vars)
	if !d.seesGates(x, f.Vars) {
		return nil, 0, d.ticks + int64(len(f.Lits)/2)
	}
	p := &peeling{
		clauseIndex: x, definer: d, removed: make([]bool, x.len()), owners: make([]cnf.Var, x.len()),
		left: make([]int32, 2*f.Vars+2), used: make([]bool, 2*f.Vars+2), listed: make([]bool, f.Vars+1),
	}
	for _, l := range f.Lits {
		p.left[l]++
	}
	for v := cnf.Var(1); int(v) <= f.Vars; v++ {
		p.list(v)
	}
	for number := range uint32(x.len()) {
		if len(x.clause(number)) < 2 {
			p.remove(number)
		}
	}
	p.peelAll()
	// A constraint is most often the longest clause, or the last.
	longest := uint32(0)
	for number := range uint32(x.len()) {
		if !p.removed[number] && (p.removed[longest] || len(x.clause(number)) > len(x.clause(longest))) {
			longest = number
		}
	}
	for i, end := -2, budget/2; i < x.len() && x.len() > 0 && (i < 0 || budget > end); i++ {
		number, before := uint32(x.len()-1-max(i, 0)), p.ticks
		if i == -2 {
			number = longest
		}
		isConstraint := !p.removed[number] && p.hidesGates(number)
		budget -= p.ticks - before
		if isConstraint {
			p.remove(number)
			p.peelAll()
		}
	}
	p.dropStrayClauses(f.Vars, budget)
	return p.byLevel(f.Vars), len(p.peeled), p.ticks + int64(len(f.Lits))
}

func (p *peeling) list(v cnf.Var) {
	if !p.listed[v] {
		p.listed[v], p.changed = true, append(p.changed, v)
	}
}

func (p *peeling) remove(number uint32) {
	p.removed[number] = true
	for _, l := range p.clause(number) {
		p.left[l]--
		p.used[l] = true
		p.list(l.Var())
	}
}

// peelAll takes a one-sided gate only when there is no other, for an input can look like one.
func (p *peeling) peelAll() {
	for len(p.changed)+len(p.oneSided) > 0 {
		var v cnf.Var
		if len(p.changed) == 0 {
			v, p.oneSided = p.oneSided[0], p.oneSided[1:]
			if p.isOneSided(v.Pos()) || p.isOneSided(v.Neg()) {
				p.peel(v)
			}
			continue
		}
		v, p.changed = p.changed[0], p.changed[1:]
		p.listed[v] = false
		if p.isUnusedGate(v) {
			p.peel(v)
		} else if p.isOneSided(v.Pos()) || p.isOneSided(v.Neg()) {
			p.oneSided = append(p.oneSided, v)
		}
	}
}

func (p *peeling) isOneSided(output cnf.Lit) bool {
	return p.left[output] > 0 && p.left[output.Not()] == 0 && !p.used[output]
}

func (p *peeling) isUnusedGate(v cnf.Var) bool {
	// An XOR of eight has this many clauses of each sign.
	const mostClauses, mostTicksPerLiteral = 128, 50
	fewer, more := min(p.left[v.Pos()], p.left[v.Neg()]), max(p.left[v.Pos()], p.left[v.Neg()])
	if fewer == 0 || fewer > 1 && more > mostClauses || p.ticks > mostTicksPerLiteral*int64(len(p.lits)) {
		return false
	}
	p.gather(p.clauseIndex, v, func(number uint32) bool { return !p.removed[number] })
	return p.isGate(v, p.clauses)
}

// hidesGates reports whether a clause is all that uses its variables, and they are gates. In a long one, three quarters will do.
func (p *peeling) hidesGates(number uint32) bool {
	clause := p.clause(number)
	spare := len(clause) / 8 * 2
	p.removed[number] = true
	for i := 0; i < len(clause) && spare >= 0; i++ {
		l := clause[i]
		p.left[l]--
		if !p.isOneSided(l.Not()) && !p.isUnusedGate(l.Var()) {
			spare--
		}
		p.left[l]++
	}
	p.removed[number] = false
	return spare >= 0
}

// dropStrayClauses takes for a constraint whatever alone keeps a gate from being unused: one clause, or an equivalence. No gate that used it would look like that.
func (p *peeling) dropStrayClauses(vars int, budget int64) {
	const mostClauses = 40
	end := p.ticks + budget
	for v, since := cnf.Var(1), 0; since < vars && p.ticks < end; v, since = v%cnf.Var(vars)+1, since+1 {
		if left := p.left[v.Pos()] + p.left[v.Neg()]; left < 3 || left > mostClauses {
			continue
		}
		for _, number := range p.of(v) {
			isStray := func(other uint32) bool { return other == number || p.areMirrored(number, other) }
			if p.removed[number] {
				continue
			}
			p.gather(p.clauseIndex, v, func(other uint32) bool { return !p.removed[other] && !isStray(other) })
			if !p.isGate(v, p.clauses) {
				continue
			}
			before := p.ticks
			for _, other := range p.of(v) {
				if !p.removed[other] && isStray(other) {
					p.remove(other)
				}
			}
			p.peelAll()
			end, since = end+p.ticks-before, 0
			break
		}
	}
}

// areMirrored reports whether two clauses make an equivalence.
func (p *peeling) areMirrored(first, second uint32) bool {
	a, b := p.clause(first), p.clause(second)
	return len(a) == 2 && len(b) == 2 && slices.Contains(b, a[0].Not()) && slices.Contains(b, a[1].Not())
}

func (p *peeling) peel(v cnf.Var) {
	p.peeled = append(p.peeled, v)
	for _, number := range p.of(v) {
		if !p.removed[number] {
			p.owners[number] = v
			p.remove(number)
		}
	}
}

// byLevel interleaves the two sides of a miter, so that sweeping goes up both at once.
func (p *peeling) byLevel(vars int) []cnf.Var {
	levels, order := make([]int32, vars+1), make([]cnf.Var, vars)
	for _, v := range slices.Backward(p.peeled) {
		below := int32(0)
		for _, number := range p.of(v) {
			if p.owners[number] == v {
				for _, l := range p.clause(number) {
					below = max(below, levels[l.Var()])
				}
			}
		}
		levels[v] = below + 1
	}
	starts := make([]int32, slices.Max(levels)+2)
	for _, level := range levels[1:] {
		starts[level+1]++
	}
	for level := range starts[1:] {
		starts[level+1] += starts[level]
	}
	for i, level := range levels[1:] {
		order[starts[level]] = cnf.Var(i + 1)
		starts[level]++
	}
	return order
}
