package mini

import (
	"slices"

	"github.com/lasolve/lasolve/engine/cnf"
	"github.com/lasolve/lasolve/engine/internal/raw"
)

// Solve looks for a model with assumed literals of different variables, for about budget ticks.
// Phases are random, so that one model differs much from the last.
func (s *Solver) Solve(budget int64, assumed ...cnf.Lit) Result {
	limit := s.Ticks + budget
	s.backtrack(0)
	for s.falsified == none {
		switch conflict := s.propagate(); {
		case conflict != none && len(s.levels) == 0:
			s.falsified = conflict
		case conflict != none:
			s.learnFrom(conflict)
			if s.Ticks > limit {
				return Unknown
			}
		case len(s.levels) < len(assumed):
			l := assumed[len(s.levels)]
			if s.values[l] < 0 {
				s.failed, s.failedLit = none, l
				return Unsatisfiable
			}
			s.decide(l)
		case len(s.trail) == s.Vars():
			return Satisfiable
		default:
			s.decide(s.pick())
		}
	}
	s.failed = s.falsified
	return Unsatisfiable
}

func (s *Solver) assign(l cnf.Lit, reason ID) {
	*raw.At(s.values, l), *raw.At(s.values, l.Not()) = 1, -1
	v := raw.At(s.variables, l.Var())
	v.level, v.reason = uint32(len(s.levels)), reason
	s.trail = append(s.trail, l)
}

func (s *Solver) decide(l cnf.Lit) {
	s.levels = append(s.levels, len(s.trail))
	if s.values[l] == 0 {
		s.assign(l, none)
	}
}

func (s *Solver) pick() cnf.Lit {
	for s.values[s.cursor.Pos()] != 0 {
		s.cursor = s.variables[s.cursor].older
	}
	s.random = s.random*6364136223846793005 + 1442695040888963407
	return s.cursor.Pos() + cnf.Lit(s.random>>63)
}

func (s *Solver) backtrack(level int) {
	if level == len(s.levels) {
		return
	}
	start := s.levels[level]
	newest := s.variables[s.cursor].stamp
	for _, l := range s.trail[start:] {
		s.values[l], s.values[l.Not()] = 0, 0
		if stamp := s.variables[l.Var()].stamp; stamp > newest {
			s.cursor, newest = l.Var(), stamp
		}
	}
	s.trail, s.levels, s.propagated = s.trail[:start], s.levels[:level], start
}

// propagate returns a false clause, or none.
func (s *Solver) propagate() ID {
	values := s.values
	for ; s.propagated < len(s.trail); s.propagated++ {
		falsified := s.trail[s.propagated].Not()
		list := raw.At(s.watches, falsified)
		s.Ticks += int64(1 + len(*list)/2)
		for i := len(*list) - 1; i >= 0; i-- {
			w := raw.At(*list, i)
			other := w.other
			if other == 0 {
				other = s.otherWatched(*w, falsified)
			}
			switch value := *raw.At(values, other); {
			case value > 0:
			case w.other == 0 && s.rewatch(*w, falsified):
				last := len(*list) - 1
				*w, *list = *raw.At(*list, last), (*list)[:last]
			case value < 0:
				return w.clause
			default:
				s.assign(other, w.clause)
			}
		}
	}
	return none
}

func (s *Solver) otherWatched(w watch, l cnf.Lit) cnf.Lit {
	return *raw.At(s.lits, w.start) ^ *raw.At(s.lits, w.start+1) ^ l
}

// rewatch watches a literal that is not false in place of old, if there is one.
func (s *Solver) rewatch(w watch, old cnf.Lit) bool {
	lits := s.lits[w.start : w.start+w.size]
	for i := 2; i < len(lits); i++ {
		if l := lits[i]; *raw.At(s.values, l) >= 0 {
			lits[0], lits[1], lits[i] = lits[0]^lits[1]^old, l, old
			list := raw.At(s.watches, l)
			*list = append(*list, w)
			return true
		}
	}
	return false
}

// learnFrom learns the first-UIP clause of a conflict, and jumps back to assert it.
func (s *Solver) learnFrom(conflict ID) {
	start, from := len(s.lits), len(s.premises)
	s.lits = append(s.lits, 0)
	level, jump := uint32(len(s.levels)), uint32(0)
	at, open := len(s.trail), 0
	for reason := conflict; ; reason = s.variables[s.trail[at].Var()].reason {
		s.premises = append(s.premises, reason)
		for _, l := range s.Lits(reason) {
			v := &s.variables[l.Var()]
			if v.seen || v.level == 0 {
				continue
			}
			v.seen, s.analysed = true, append(s.analysed, l.Var())
			if v.level == level {
				open++
				continue
			}
			s.lits = append(s.lits, l)
			if v.level > jump {
				jump = v.level
				s.lits[start+1], s.lits[len(s.lits)-1] = l, s.lits[start+1]
			}
		}
		for at--; !s.variables[s.trail[at].Var()].seen; {
			at--
		}
		open--
		if open == 0 {
			break
		}
	}
	asserted := s.trail[at].Not()
	s.lits[start] = asserted
	s.Ticks += int64(4 + 2*len(s.analysed))
	for _, v := range slices.Backward(s.analysed) {
		s.variables[v].seen = false
		s.bump(v)
	}
	s.analysed = s.analysed[:0]
	s.backtrack(int(jump))
	s.assign(asserted, s.attach(start, from))
}

// bump makes an assigned variable the newest.
func (s *Solver) bump(v cnf.Var) {
	if x := &s.variables[v]; v != s.newest {
		s.variables[x.older].newer, s.variables[x.newer].older = x.newer, x.older
		s.enqueue(v)
	}
}

func (s *Solver) enqueue(v cnf.Var) {
	s.stamp++
	x := &s.variables[v]
	x.older, x.newer, x.stamp = s.newest, 0, s.stamp
	s.variables[s.newest].newer, s.newest = v, v
}

// Core returns, in order, the clauses and lemmas that the last Solve needed to
// find no model. Each lemma follows from those before it by unit propagation,
// and so does the negation of the assumptions. It is valid until the next call.
func (s *Solver) Core() []ID {
	s.core = s.core[:0]
	if s.failed != none {
		s.include(s.failed)
	} else {
		s.includeReason(s.failedLit.Var())
	}
	// First come the reasons on the trail, back to the assumptions.
	for next := 0; next < len(s.core); next++ {
		for _, l := range s.Lits(s.core[next]) {
			s.includeReason(l.Var())
		}
	}
	for next := 0; next < len(s.core); next++ {
		c := &s.clauses[s.core[next]]
		for _, premise := range s.premises[c.from:c.to] {
			s.include(premise)
		}
		// Learning drops the literals that are false without a decision.
		for _, l := range s.lits[c.start:c.end] {
			if s.values[l] < 0 && s.variables[l.Var()].level == 0 {
				s.includeReason(l.Var())
			}
		}
	}
	for _, id := range s.core {
		s.clauses[id].inCore = false
	}
	s.Ticks += int64(2 * len(s.core))
	slices.Sort(s.core)
	return s.core
}

func (s *Solver) includeReason(v cnf.Var) {
	if reason := s.variables[v].reason; reason != none {
		s.include(reason)
	}
}

func (s *Solver) include(id ID) {
	if c := &s.clauses[id]; !c.inCore {
		c.inCore = true
		s.core = append(s.core, id)
	}
}
