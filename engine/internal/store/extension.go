package store

import (
	"slices"

	"github.com/lasolve/lasolve/engine/cnf"
)

// Extension is a stack of clauses that left the formula, in outer variables,
// each closed by a zero. A clause's first literal is its witness: making it
// true repairs a model that violates the clause. A clause that is taken back
// leaves zeros.
type Extension []cnf.Lit

// Save pushes a clause, with witness first. clause may hold the witness or not.
func (s *Store) Save(witness cnf.Lit, clause []cnf.Lit) {
	if s.Restorable && len(clause) > 1 {
		// The clause may come back, so a copy stays in the proof.
		s.LogAdd(clause, 0)
	}
	s.Extension = append(s.Extension, witness.On(s.Variables[witness.Var()].Outer))
	for _, l := range clause {
		if l != witness {
			s.Extension = append(s.Extension, l.On(s.Variables[l.Var()].Outer))
		}
	}
	s.Extension = append(s.Extension, 0)
}

// SaveEqual has a model give the value of v to an outer variable that v has replaced.
func (s *Store) SaveEqual(outer, v cnf.Var) {
	now := s.Variables[v].Outer
	s.Extension = append(s.Extension, outer.Pos(), now.Neg(), 0, outer.Neg(), now.Pos(), 0)
}

// Apply turns a model of the remaining clauses into one of the saved clauses too.
func (e Extension) Apply(model cnf.Model) {
	for end := len(e) - 1; end > 0; {
		start := end
		for start > 0 && e[start-1] != 0 {
			start--
		}
		if start < end && !slices.ContainsFunc(e[start:end], model.Holds) {
			model.Set(e[start])
		}
		end = start - 1
	}
}

// Model returns the model, in outer variables, that Values stands for. That of a Restorable store is valid until the next.
func (s *Store) Model() cnf.Model {
	if !s.Restorable {
		s.model = nil
	}
	model := s.growModel()
	for v, variable := range s.Variables {
		if s.Values[cnf.Var(v).Pos()] > 0 {
			model.Set(variable.Outer.Pos())
		} else {
			model.Set(variable.Outer.Neg())
		}
	}
	s.Extension.Apply(model)
	return model
}

func (s *Store) growModel() cnf.Model {
	s.model = append(s.model, make([]byte, s.OuterVars/8+1-len(s.model))...)
	return s.model
}
