package solveroutput

import (
	"fmt"
	"io"
	"slices"

	"github.com/lasolve/lasolve/engine/cnf"
	"github.com/lasolve/lasolve/engine/literals"
	"github.com/lasolve/lasolve/engine/proof/steps"
)

// CheckModel checks that the model in a file makes every clause and constraint of the input true, and each assumed
// literal, whatever values the variables take that it leaves open.
func CheckModel(input *cnf.Input, assumed []cnf.Lit, file io.Reader) error {
	f := literals.AsUnits(input.Written(), assumed)
	p, err := parseAnswer(file, max(f.Vars, input.Vars))
	if err != nil {
		return err
	}
	number := 0
	for clause := range f.Clauses() {
		number++
		if slices.ContainsFunc(clause, p.gives) || literals.HasOpposites(clause) {
			continue
		}
		if open := slices.IndexFunc(clause, func(l cnf.Lit) bool { return !p.gives(l.Not()) }); open >= 0 {
			return fmt.Errorf("the model does not satisfy clause %d, %s: it gives variable %d no value", number, steps.Quote(clause), clause[open].Var())
		}
		return fmt.Errorf("the model violates clause %d, %s", number, steps.Quote(clause))
	}
	for _, c := range input.Constraints {
		isOpen := func(l cnf.Lit) bool { return !p.gives(l) && !p.gives(l.Not()) }
		if open := slices.IndexFunc(c.Lits, isOpen); open >= 0 {
			given := c
			if given.Lits = slices.DeleteFunc(slices.Clone(c.Lits), isOpen); c.IsXOR || !p.Model.Satisfies(given) {
				return fmt.Errorf("the model does not satisfy the constraint on line %d: it gives variable %d no value", c.Line, c.Lits[open].Var())
			}
		}
	}
	return input.CheckConstraints(p.Model)
}

// gives reports whether l itself stands among the values.
func (p *Parser) gives(l cnf.Lit) bool {
	if l.Negative() {
		return p.negative.Holds(l.Not())
	}
	return p.Model.Holds(l)
}
