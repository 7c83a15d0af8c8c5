package trace

import (
	"github.com/lasolve/lasolve/engine/cnf"
	"github.com/lasolve/lasolve/engine/proof/steps"
)

// Supply gives the log count unused proof variables, from first on, in place of
// those that it has. Within and Outside take one each.
func (l *Log) Supply(first cnf.Var, count int) {
	if l == nil {
		return
	}
	l.fresh = l.fresh[:0]
	for v := first; v < first+cnf.Var(count); v++ {
		l.fresh = append(l.fresh, v)
	}
}

// Within defines the part of parent where all of cube is true. The cube's
// literals are units there.
func (l *Log) Within(parent Scope, cube []cnf.Lit) Scope {
	if l == nil {
		return 0
	}
	conjuncts := make([]cnf.Lit, len(cube))
	for i, lit := range cube {
		conjuncts[i] = l.named(lit)
	}
	return l.define(parent, conjuncts)
}

// Outside defines what is left of parent without child, which Within made from
// parent. The negation of the child's cube follows there by unit propagation,
// and so does the empty clause in parent once both parts have theirs.
func (l *Log) Outside(parent, child Scope) Scope {
	if l == nil {
		return 0
	}
	return l.define(parent, []cnf.Lit{l.guards[child].Neg()})
}

// Name returns the proof variable that stands for a scope, or 0 without a proof.
func (l *Log) Name(scope Scope) cnf.Var {
	if l == nil {
		return 0
	}
	return l.guards[scope]
}

// define logs a fresh variable as the AND gate of parent and conjuncts.
func (l *Log) define(parent Scope, conjuncts []cnf.Lit) Scope {
	gate := l.fresh[0]
	l.fresh = l.fresh[1:]
	if guard := l.guards[parent]; guard != 0 {
		conjuncts = append(conjuncts, guard.Pos())
	}
	long := []cnf.Lit{gate.Pos()}
	for _, lit := range conjuncts {
		l.writeDRAT(steps.Addition, []cnf.Lit{gate.Neg(), lit})
		long = append(long, lit.Not())
	}
	l.writeDRAT(steps.Addition, long)
	l.tell(steps.Define, append([]cnf.Lit{gate.Pos()}, conjuncts...))
	l.guards = append(l.guards, gate)
	return Scope(len(l.guards) - 1)
}

// Assuming returns a log with one more scope below node, where cube is true. It
// needs no fresh variable, for its clauses spell out the cube's negation. Flush
// one log before using the other.
func (l *Log) Assuming(node Scope, cube []cnf.Lit) *Log {
	if l == nil {
		return nil
	}
	inner := &Log{out: l.out, sink: l.sink, names: l.names, guards: append(l.guards[:node+1:node+1], l.guards[node])}
	for _, lit := range cube {
		inner.assumed = append(inner.assumed, l.named(lit))
	}
	return inner
}
