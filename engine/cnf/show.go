package cnf

import "slices"

// shown gathers the "c p show" lines of the model counting competitions.
type shown struct {
	variables []Var
	// greatestLine is where the greatest of them stands.
	greatest     Var
	greatestLine int
}

// comment moves to the end of a comment line whose first word has been taken.
func (p *parser) comment(first []byte) error {
	defer p.skipLine()
	if !p.options.Show || !isLetter(first, 'c') || !isLetter(p.wordOnLine(), 'p') || string(p.wordOnLine()) != "show" {
		return nil
	}
	s := &p.shown
	if s.variables == nil {
		s.variables = []Var{}
	}
	for word := p.wordOnLine(); word != nil; word = p.wordOnLine() {
		switch n, ok := integer(word); {
		case !ok || n < 0 || n > MaxVars:
			return p.errorAt(p.line, `"c p show" lists variables, and %s is none`, quote(word))
		case n > 0:
			if s.variables = append(s.variables, Var(n)); Var(n) > s.greatest {
				s.greatest, s.greatestLine = Var(n), p.line
			}
		}
	}
	return nil
}

func (p *parser) shownVariables(vars int) ([]Var, error) {
	s := &p.shown
	if int(s.greatest) > vars {
		return nil, p.errorAt(s.greatestLine, `"c p show" lists variable %d, and the formula has %d`, s.greatest, vars)
	}
	slices.Sort(s.variables)
	return slices.Compact(s.variables), nil
}
