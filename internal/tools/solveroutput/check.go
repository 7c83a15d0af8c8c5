package solveroutput

import (
	"fmt"
	"io"
	"slices"

	"github.com/lasolve/lasolve/engine/cnf"
	"github.com/lasolve/lasolve/engine/literals"
	"github.com/lasolve/lasolve/engine/proof/steps"
)

// CheckModel checks that the model in a file makes every clause true, whatever
// values the variables take that it leaves open.
func CheckModel(f *cnf.Formula, file io.Reader) error {
	p, err := parseAnswer(file, f.Vars)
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
	return nil
}

// gives reports whether l itself stands among the values.
func (p *Parser) gives(l cnf.Lit) bool {
	if l.Negative() {
		return p.negative.Holds(l.Not())
	}
	return p.Model.Holds(l)
}
