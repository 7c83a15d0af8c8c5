package structure

import (
	"slices"

	"github.com/lasolve/lasolve/engine/cnf"
	"github.com/lasolve/lasolve/engine/internal/store"
	"github.com/lasolve/lasolve/engine/tuning"
)

// prover writes arguments that stand in the proof alone, over variables that
// never enter the formula.
type prover struct {
	store *store.Store
	// room is the number of clauses that may still be added.
	room int
	// counting says that clauses are only counted, and not written.
	counting bool
	clause   []cnf.Lit
}

func newProver(s *store.Store, o tuning.Tuning) prover {
	// Every fresh variable takes a clause, so this keeps them within range too.
	return prover{store: s, room: min(o.ProofSteps, cnf.MaxVars-s.OuterVars)}
}

// prove writes an argument if it fits, and reports whether its conclusion may be
// used. It calls argue twice, first to learn the size; argue may stop when full.
func (p *prover) prove(m *meter, argue func()) bool {
	if p.store.Log == nil {
		return true
	}
	room := p.room
	p.counting = true
	argue()
	m.charge(room - p.room)
	if p.full() {
		p.room = room
		return false
	}
	p.counting, p.room = false, room
	argue()
	m.charge(4 * (room - p.room))
	return true
}

func (p *prover) full() bool { return p.room < 0 }

func (p *prover) fresh() cnf.Lit {
	if p.counting {
		return cnf.Var(1).Pos()
	}
	v := p.store.NewVar()
	p.store.Variables[v].Removed = true
	return v.Pos()
}

// add logs a clause that is RUP, or RAT on its first literal.
func (p *prover) add(lits ...cnf.Lit) {
	p.room--
	if !p.counting && p.normalize(lits) {
		p.store.LogAdd(p.clause, 0)
	}
}

// drop withdraws a clause that add has logged. Units stay, as checkers keep them anyway.
func (p *prover) drop(lits ...cnf.Lit) {
	if !p.counting && p.normalize(lits) && len(p.clause) > 1 {
		p.store.LogDelete(p.clause, 0)
	}
}

// normalize copies lits without repeats, and reports false for a tautology.
func (p *prover) normalize(lits []cnf.Lit) bool {
	p.clause = p.clause[:0]
	for _, l := range lits {
		if slices.Contains(p.clause, l.Not()) {
			return false
		}
		if !slices.Contains(p.clause, l) {
			p.clause = append(p.clause, l)
		}
	}
	return true
}
