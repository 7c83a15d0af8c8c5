// Package circuit sees the gates in a formula, and finds its models by trying all patterns of the inputs.
//
// A circuit is nothing but an order of the variables. Each clause belongs to its last variable, and
// a variable is a gate if its clauses leave it at most one value for all values of the earlier ones.
// Peel and Narrow look for an order with few inputs, and New reads the circuit from a formula that
// is numbered in that order. So a poor order costs time, and never changes an answer.
package circuit

import (
	"slices"

	"github.com/lasolve/lasolve/engine/cnf"
)

// Kind says how a variable gets its value.
type Kind uint8

const (
	// Input variables may have either value.
	Input Kind = iota
	// Defined variables have the same value in all models with the same earlier values.
	Defined
	// OneSided variables are gates that are encoded in one direction (Plaisted and Greenbaum, 1986). No later
	// clause has their Output, so a model stays one if that is made false wherever nothing forces it.
	OneSided
)

// Gate is a variable's function. Output is true exactly if one of the Clauses forces it.
type Gate struct {
	Kind   Kind
	Output cnf.Lit
	// Clauses each begin with a literal of the variable, and end with a zero.
	Clauses []cnf.Lit
	Fanins  []cnf.Var
}

// Circuit has a model with some values of the inputs exactly if they make the gates satisfy all Constraints.
type Circuit struct {
	// Gates is indexed by variable.
	Gates       []Gate
	Constraints cnf.Formula
	// Ticks is the work of New.
	Ticks int64
}

// New reads the circuit of a formula in which no clause repeats a variable. No frozen variable becomes OneSided.
func New(f *cnf.Formula, frozen []cnf.Var) *Circuit {
	c := &Circuit{Gates: make([]Gate, f.Vars+1), Constraints: cnf.Formula{Vars: f.Vars}}
	// usedLater has the literals that stand in a clause of a later variable.
	usedLater := make([]bool, 2*f.Vars+2)
	for _, v := range frozen {
		usedLater[v.Pos()], usedLater[v.Neg()] = true, true
	}
	own := index(f, func(clause []cnf.Lit) []cnf.Lit {
		if len(clause) == 0 {
			c.Constraints.Lits = []cnf.Lit{0}
			return nil
		}
		last := slices.Index(clause, slices.Max(clause))
		for i, l := range clause {
			usedLater[l] = usedLater[l] || i != last
		}
		return clause[last : last+1]
	})
	d, pool := newDefiner(f.Vars), make([]cnf.Lit, 0, len(f.Lits))
	var clauses [][]cnf.Lit
	for v := cnf.Var(1); int(v) <= f.Vars; v++ {
		clauses = clauses[:0]
		for _, number := range own.of(v) {
			clauses = append(clauses, own.clause(number))
		}
		g := &c.Gates[v]
		size, total := d.define(v, clauses)
		switch {
		case size > 0:
			g.Kind, g.Output = Defined, shorterSide(v, clauses[:size])
		case !usedLater[v.Pos()]:
			g.Kind, g.Output = OneSided, v.Pos()
		case !usedLater[v.Neg()]:
			g.Kind, g.Output = OneSided, v.Neg()
		}
		start := len(pool)
		for i, clause := range clauses {
			forces := g.Kind == OneSided && slices.Contains(clause, g.Output)
			if i < size || forces {
				pool = appendWithFirst(pool, clause, v)
			}
			// A definition that can force both values rules out some patterns.
			if !forces && (i >= size || !total) {
				c.Constraints.Add(clause...)
			}
		}
		g.Clauses = slices.Clip(pool[start:])
		g.FindFanins()
	}
	c.Ticks = d.ticks + int64(len(f.Lits))
	return c
}

// shorterSide returns the literal of v that fewer of the clauses have.
func shorterSide(v cnf.Var, clauses [][]cnf.Lit) cnf.Lit {
	positive := 0
	for _, clause := range clauses {
		if slices.Contains(clause, v.Pos()) {
			positive++
		}
	}
	if 2*positive > len(clauses) {
		return v.Neg()
	}
	return v.Pos()
}

func appendWithFirst(pool, clause []cnf.Lit, first cnf.Var) []cnf.Lit {
	start := len(pool)
	pool = append(append(pool, clause...), 0)
	at := start + slices.IndexFunc(clause, func(l cnf.Lit) bool { return l.Var() == first })
	pool[start], pool[at] = pool[at], pool[start]
	return pool
}

// FindFanins sets them by the Clauses.
func (g *Gate) FindFanins() {
	fanins := make([]cnf.Var, 0, 64)
	for _, l := range g.Clauses {
		if l != 0 && l.Var() != g.Output.Var() {
			fanins = append(fanins, l.Var())
		}
	}
	slices.Sort(fanins)
	g.Fanins = append(g.Fanins[:0], slices.Compact(fanins)...)
}

// Evaluate returns the gate's variable on 64 patterns, given the words of the earlier variables.
func (g *Gate) Evaluate(words []uint64) uint64 {
	var forced uint64
	for rest := g.Clauses; len(rest) > 0; rest = rest[1:] {
		var term uint64
		if rest[0] == g.Output {
			term = ^term
		}
		for rest = rest[1:]; rest[0] != 0; rest = rest[1:] {
			term &^= Word(words, rest[0])
		}
		forced |= term
	}
	return forced ^ -uint64(g.Output&1)
}

// Word returns the values of a literal, given those of the variables.
func Word(words []uint64, l cnf.Lit) uint64 { return words[l.Var()] ^ -uint64(l&1) }

// Simulate sets the words of all gates from those of the inputs.
func (c *Circuit) Simulate(words []uint64) {
	for v := range c.Gates {
		if g := &c.Gates[v]; g.Kind != Input {
			words[v] = g.Evaluate(words)
		}
	}
}

// ModelAt returns the assignment that one bit of the words makes.
func ModelAt(words []uint64, bit int) cnf.Model {
	model := cnf.NewModel(len(words) - 1)
	for v, word := range words {
		model[v/8] |= byte(word>>bit&1) << (v % 8)
	}
	return model
}

// Cone is a part of a circuit. Its Gates rise, and their fanins are among them or the Leaves.
type Cone struct{ Leaves, Gates []cnf.Var }

// ConeOf returns all that the literals depend on. Zeros among them count for nothing.
func (c *Circuit) ConeOf(lists ...[]cnf.Lit) (cone Cone) {
	needed := make([]bool, len(c.Gates))
	for _, lits := range lists {
		for _, l := range lits {
			needed[l.Var()] = true
		}
	}
	for v := cnf.Var(len(c.Gates) - 1); v > 0; v-- {
		switch g := &c.Gates[v]; {
		case !needed[v]:
		case g.Kind == Input:
			cone.Leaves = append(cone.Leaves, v)
		default:
			cone.Gates = append(cone.Gates, v)
			for _, fanin := range g.Fanins {
				needed[fanin] = true
			}
		}
	}
	slices.Reverse(cone.Leaves)
	slices.Reverse(cone.Gates)
	return cone
}

// Inputs returns them rising.
func (c *Circuit) Inputs() (inputs []cnf.Var) {
	for v := cnf.Var(1); int(v) < len(c.Gates); v++ {
		if c.Gates[v].Kind == Input {
			inputs = append(inputs, v)
		}
	}
	return inputs
}
