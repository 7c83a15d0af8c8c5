package lookahead

// Whatever a node finds is logged as a clause whose other literals are false at the
// node. Every assigned literal then follows from the decisions by unit propagation,
// so each further finding is a RUP step.

import (
	"github.com/lasolve/lasolve/engine/cnf"
	"github.com/lasolve/lasolve/engine/proof/trace"
)

type proof struct {
	log     *trace.Log
	scope   trace.Scope // what is left of the problem without the children handed over
	path    lemmaStack  // deleted when their node is left
	lasting lemmaStack  // deleted at the end
	clause  []cnf.Lit

	// reasons is nil unless hints are given. After the formula, it has the lemmas of path.
	reasons     *reasons
	explanation explanation
}

// lemmaStack remembers logged clauses in order to delete them.
type lemmaStack struct {
	lits   []cnf.Lit
	lemmas []lemma
}

type lemma struct {
	start int
	scope trace.Scope
}

func (k *lemmaStack) push(clause []cnf.Lit, scope trace.Scope) {
	k.lemmas = append(k.lemmas, lemma{len(k.lits), scope})
	k.lits = append(k.lits, clause...)
}

// forget deletes all but the first keep lemmas.
func (k *lemmaStack) forget(log *trace.Log, keep int) {
	for i := len(k.lemmas) - 1; i >= keep; i-- {
		top := k.lemmas[i]
		log.Delete(k.lits[top.start:], top.scope)
		k.lits, k.lemmas = k.lits[:top.start], k.lemmas[:i]
	}
}

// keep holds a logged lemma until its node is left. It may imply any of its first heads literals.
func (p *proof) keep(clause []cnf.Lit, heads int) {
	p.path.push(clause, p.scope)
	if p.reasons != nil {
		p.reasons.push(p.log, clause, heads, p.scope)
	}
}

// leave deletes all but the first keep lemmas of the path.
func (p *proof) leave(keep int) {
	for i := keep; i < len(p.path.lemmas) && p.reasons != nil; i++ {
		p.reasons.pop()
	}
	p.path.forget(p.log, keep)
}

// add logs that cube implies one of lits, and returns the clause.
func (p *proof) add(cube, lits []cnf.Lit) []cnf.Lit {
	p.clause = append(appendNegated(p.clause[:0], cube), lits...)
	p.log.Descend(p.clause, p.scope)
	return p.clause
}

// conclude logs that cube is refuted, in place of all but the first keep lemmas.
func (p *proof) conclude(cube []cnf.Lit, keep int) {
	clause := p.add(cube, nil)
	p.leave(keep)
	p.keep(clause, 0)
}

// deny logs that cube is refuted, to stay until the end.
func (p *proof) deny(cube []cnf.Lit) {
	if p.log != nil {
		p.lasting.push(p.add(cube, nil), p.scope)
	}
}

// handOver makes the part where cube holds a child, and narrows the scope to the rest.
func (p *proof) handOver(cube []cnf.Lit, constraints cnf.Formula) Child {
	inside := p.log.Within(p.scope, cube)
	child := p.child(inside, constraints)
	p.scope = p.log.Outside(p.scope, inside)
	p.deny(cube)
	return child
}

func (p *proof) child(scope trace.Scope, constraints cnf.Formula) Child {
	for clause := range constraints.Clauses() {
		p.log.Add(clause, scope)
	}
	return Child{Constraints: constraints, Name: p.log.Name(scope)}
}

func (p *proof) forgetAll() {
	p.leave(0)
	p.lasting.forget(p.log, 0)
}

// justify logs a clause that holds at the current node, without hints.
func (s *solver) justify(lits ...cnf.Lit) {
	if p := &s.proof; p.log != nil {
		p.add(s.decisions, lits)
		p.clause = appendNegated(append(p.clause[:0], lits...), s.decisions)
		p.keep(p.clause, len(lits))
	}
}

func appendNegated(clause, cube []cnf.Lit) []cnf.Lit {
	for _, l := range cube {
		clause = append(clause, l.Not())
	}
	return clause
}
