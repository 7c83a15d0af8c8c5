// Package hidden keeps the variables of encodings apart from those of a program, which may use any number at any time.
package hidden

import (
	"errors"

	"github.com/lasolve/lasolve/engine/cnf"
)

// Names maps a program's variables to a solver's. They are the same up to the first encoding. Its zero value is ready for use.
type Names struct {
	// greatest is the solver's greatest variable. With inner set, those up to same are the program's too.
	greatest, same cnf.Var
	inner, outer   map[cnf.Var]cnf.Var
}

// ErrFull says that a solver has no variables left.
var ErrFull = errors.New("the encodings of constraints leave no room for more variables")

// Hides reports whether there has been an encoding with variables of its own.
func (n *Names) Hides() bool { return n.inner != nil }

// Greatest returns the solver's greatest variable.
func (n *Names) Greatest() int { return int(n.greatest) }

// Fits reports whether so many new variables can be named.
func (n *Names) Fits(variables int) bool {
	return !n.Hides() || variables <= cnf.MaxVars-int(n.greatest)
}

// Inward replaces the program's literals by the solver's, and leaves zeros as they are.
func (n *Names) Inward(lits []cnf.Lit) []cnf.Lit {
	for i, l := range lits {
		if v := l.Var(); !n.Hides() {
			n.greatest = max(n.greatest, v)
		} else if v > n.same {
			if n.inner[v] == 0 {
				n.greatest++
				n.inner[v], n.outer[n.greatest] = n.greatest, v
			}
			lits[i] = l.On(n.inner[v])
		}
	}
	return lits
}

// Known returns the solver's literal without naming a new variable. That of one which the solver has never met is on variable 0.
func (n *Names) Known(l cnf.Lit) cnf.Lit {
	if n.Hides() && l.Var() > n.same {
		return l.On(n.inner[l.Var()])
	}
	return l
}

// Outward returns the program's literal as DIMACS writes it, or 0 if l is hidden.
func (n *Names) Outward(l cnf.Lit) int {
	if n.Hides() && l.Var() > n.same {
		return l.On(n.outer[l.Var()]).Int()
	}
	return l.Int()
}

// Encode appends the clauses of a program's constraint to lits. It changes the constraint's literals to the solver's.
func (n *Names) Encode(lits []cnf.Lit, c cnf.Constraint) ([]cnf.Lit, error) {
	greatest := n.greatest
	for _, l := range c.Lits {
		greatest = max(greatest, n.Known(l).Var())
	}
	if len(c.Lits)+c.MostWords()/5 > cnf.MaxVars-int(greatest) {
		return lits, ErrFull
	}
	n.Inward(c.Lits)
	f := cnf.Formula{Vars: int(n.greatest), Lits: lits}
	if f.Encode(c); f.Vars > int(n.greatest) && !n.Hides() {
		n.same, n.inner, n.outer = n.greatest, map[cnf.Var]cnf.Var{}, map[cnf.Var]cnf.Var{}
	}
	n.greatest = cnf.Var(f.Vars)
	return f.Lits, nil
}
