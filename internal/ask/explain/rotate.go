package explain

// A model that violates only one group of the core shows that this is necessary. Flipping one variable often gives
// such a model for another group (Belov and Marques-Silva, "Accelerating MUS Extraction with Recursive Model Rotation", 2011).

import (
	"slices"

	"github.com/lasolve/lasolve/engine/cnf"
)

// rotate also passes through groups that are known to be necessary, each once, since this model may lead on from them (Wieringa, 2012).
func (s *Search) rotate(found cnf.Model, first int) {
	model := cnf.NewModel(s.problem.Vars)
	copy(model, found)
	// A visit has made flipped true, and has the literals that may mend its group left to try.
	type visit struct {
		group   int
		flipped cnf.Lit
		left    []cnf.Lit
	}
	visited := map[int]bool{first: true}
	s.decide(first, necessary)
	for path := []visit{{first, 0, s.mending(model, first)}}; len(path) > 0; {
		top := &path[len(path)-1]
		if len(top.left) == 0 {
			model.Set(top.flipped.Not())
			path = path[:len(path)-1]
			continue
		}
		l := top.left[0]
		top.left = top.left[1:]
		model.Set(l)
		if group := s.soleViolated(model, l.Not()); group > 0 && !visited[group] {
			visited[group], path = true, append(path, visit{group, l, s.mending(model, group)})
			s.decide(group, necessary)
		} else {
			model.Set(l.Not())
		}
	}
}

// mending returns the literals that all false clauses of a group have.
func (s *Search) mending(model cnf.Model, group int) (lits []cnf.Lit) {
	for _, c := range s.clausesOf[group] {
		if clause := s.clauses.Clause(c); slices.ContainsFunc(clause, model.Holds) {
			continue
		} else if lits == nil {
			lits = append([]cnf.Lit{}, clause...)
		} else {
			lits = slices.DeleteFunc(lits, func(l cnf.Lit) bool { return !slices.Contains(clause, l) })
		}
	}
	return lits
}

// soleViolated returns the group of the core's false clauses with l, or 0 if they are not all of one.
func (s *Search) soleViolated(model cnf.Model, l cnf.Lit) (sole int) {
	for _, c := range s.clauses.Of(l) {
		if group := s.problem.Groups[c]; s.states[group] != dropped && !slices.ContainsFunc(s.clauses.Clause(c), model.Holds) {
			if group == 0 || sole != 0 && group != sole {
				return 0
			}
			sole = group
		}
	}
	return sole
}
