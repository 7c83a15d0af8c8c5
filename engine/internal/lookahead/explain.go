package lookahead

// A checker would have to repeat a lookahead to see why it failed. So where hints
// are wanted, the trail is walked back as in conflict analysis. The walk stops at
// the node's own literals, which go into the lemma in place of the decisions. That
// keeps the hints few. Only a refuted node is explained down to its decisions.

import (
	"slices"

	"github.com/lasolve/lasolve/engine/cnf"
	"github.com/lasolve/lasolve/engine/internal/raw"
	"github.com/lasolve/lasolve/engine/proof/trace"
)

// ticksPerHint includes the checker's work, so that more cubes go to CDCL where that is then the cheaper.
const ticksPerHint = 30

// explanation is the state of one walk.
type explanation struct {
	assumed, isNeeded raw.Marks[cnf.Lit]
	needed            []cnf.Lit // true literals that the lemma rests on
	cited             []uint32  // reasons, the last to propagate first
	nest              []cnf.Lit // a candidate and its ancestors, each implying the next
	lemma             []cnf.Lit
	// ticks count for the account alone. In the solver's, they would change its tree.
	ticks int64
}

// justifyConflict logs a clause of the node whose negation has just led to a conflict, under the lookahead on c.
func (s *solver) justifyConflict(c *candidate, lits ...cnf.Lit) {
	if s.proof.log != nil {
		s.justifyFrom(s.looks.base, c, lits, falseLit)
	}
}

// justifyImplied logs that the lookahead on c has made l true.
func (s *solver) justifyImplied(c *candidate, l cnf.Lit) {
	if s.proof.log != nil {
		s.justifyFrom(s.looks.base, c, slices.Compact([]cnf.Lit{c.lit.Not(), l}), l)
	}
}

// justifyNecessary logs that l holds, since both values of by imply it. Their trails are gone, so it makes them again.
func (s *solver) justifyNecessary(l, by cnf.Lit) {
	if s.proof.reasons == nil {
		s.justify(l, by)
		s.justify(l)
		return
	}
	base := len(s.trail)
	switch {
	case s.isTrue(by):
	case !s.propagate(by.Not()):
		s.justifyFrom(base, nil, []cnf.Lit{by, l}, falseLit)
	case s.isTrue(l):
		s.justifyFrom(base, nil, []cnf.Lit{by, l}, l)
	default:
		s.justify(by, l)
	}
	s.undo(base)
	if s.propagate(l.Not()) && s.propagate(by) {
		s.justify(l)
	} else {
		s.justifyFrom(base, nil, []cnf.Lit{l}, falseLit)
	}
	s.undo(base)
}

// justifyFrom logs lits with the node's literals that it needs, or failing that with the decisions.
func (s *solver) justifyFrom(base int, c *candidate, lits []cnf.Lit, implied cnf.Lit) {
	p := &s.proof
	if p.reasons == nil || !s.explain(base, c, lits, implied) {
		s.justify(lits...)
		return
	}
	e := &p.explanation
	if slices.ContainsFunc(e.lemma[len(lits):], e.assumed.Has) {
		// One of lits holds at the node already.
		return
	}
	p.hint(e.cited)
	p.log.Add(e.lemma, p.scope)
	p.keep(e.lemma, len(lits))
}

// hintRefutation gives the hints for the negation of the decisions, which have led to a conflict.
func (s *solver) hintRefutation() {
	if p := &s.proof; p.reasons != nil && s.explain(0, nil, appendNegated(p.clause[:0], s.decisions), falseLit) {
		p.hint(p.explanation.cited)
	}
}

// explain finds the reasons by which the negation of lits leads to the last conflict, or else to
// the literal implied, on the trail from base on. It reports false if it lacks one.
func (s *solver) explain(base int, c *candidate, lits []cnf.Lit, implied cnf.Lit) bool {
	e := &s.proof.explanation
	e.begin(lits, c, s.forest.candidates, len(s.state))
	if implied == falseLit {
		failed := max(s.failed.a, s.failed.b)
		implied = failed.Not()
		if !s.cite(failed) {
			return false
		}
	}
	e.need(implied)
	// A literal's reason lies before it, so what the walk has passed must not count as false.
	walked, whole := s.trail[base:], true
	for i := len(walked) - 1; i >= 0; i-- {
		l := walked[i]
		s.state[l.Not()] *= -1
		if e.isNeeded.Has(l) && !e.assumed.Has(l) {
			whole = whole && s.cite(l)
		}
	}
	whole = whole && s.citeNest()
	for _, l := range e.needed {
		if s.isFalse(l.Not()) && (!e.assumed.Has(l) || !slices.Contains(lits, l.Not())) {
			e.lemma = append(e.lemma, l.Not())
		}
	}
	for _, l := range walked {
		s.state[l.Not()] *= -1
	}
	e.ticks += int64(ticksPerHint*len(e.cited) + len(walked))
	return whole
}

func (e *explanation) begin(lits []cnf.Lit, c *candidate, candidates []candidate, size int) {
	e.assumed.Grow(size)
	e.isNeeded.Grow(size)
	e.assumed.Clear()
	e.isNeeded.Clear()
	e.needed, e.cited, e.nest, e.lemma = e.needed[:0], e.cited[:0], e.nest[:0], append(e.lemma[:0], lits...)
	for _, l := range lits {
		e.assumed.Add(l.Not())
	}
	for ; c != nil && c.lit != falseLit; c = &candidates[c.parent] {
		e.assumed.Add(c.lit)
		e.nest = append(e.nest, c.lit)
	}
}

// need has no branch, which would be hard to predict.
func (e *explanation) need(l cnf.Lit) {
	count := len(e.needed)
	e.needed = append(e.needed, l)[:count+oneIf(!e.isNeeded.Has(l))]
	e.isNeeded.Add(l)
}

// cite adds a reason for l, and reports whether there is one.
func (s *solver) cite(l cnf.Lit) bool {
	r, e := s.proof.reasons, &s.proof.explanation
	o := r.find(l, s.state)
	if o == nil {
		return false
	}
	e.cited = append(e.cited, o.reason)
	if o.size <= 5 {
		for _, k := range o.others[:o.size-1] {
			e.need(k.Not())
		}
		return true
	}
	for _, k := range r.clause(o.reason) {
		if k != l {
			e.need(k.Not())
		}
	}
	return true
}

// citeNest derives the needed ancestors of a candidate from it. They stand before it on the trail.
func (s *solver) citeNest() bool {
	e, whole := &s.proof.explanation, true
	for i := len(e.nest) - 1; i > 0 && whole; i-- {
		if l, child := e.nest[i], e.nest[i-1]; e.isNeeded.Has(l) && !s.isFalse(l.Not()) {
			was := s.state[child.Not()]
			s.state[child.Not()] = -1
			whole = s.cite(l)
			s.state[child.Not()] = was
		}
	}
	return whole
}

// hint names the cited clauses. One of a wider scope is first stated in the present one, whose guard the lemma has.
func (p *proof) hint(cited []uint32) {
	for _, i := range cited {
		if r := &p.reasons.all[i]; r.scope != trace.Unguarded && r.scope != p.scope {
			p.lasting.push(p.add(nil, p.reasons.clause(i)), p.scope)
			r.scope = p.scope
		}
	}
	for _, i := range slices.Backward(cited) {
		p.log.Hint(p.reasons.all[i].keys, p.reasons.all[i].scope)
	}
}

// hintBranches gives the hints for a node whose two branches have just been closed.
func (p *proof) hintBranches() {
	if k := &p.path; p.reasons != nil && len(k.lemmas) >= 2 {
		first, second := k.lemmas[len(k.lemmas)-2], k.lemmas[len(k.lemmas)-1]
		p.log.Hint(p.log.Keys(k.lits[first.start:second.start]), p.scope)
		p.log.Hint(p.log.Keys(k.lits[second.start:]), p.scope)
	}
}
