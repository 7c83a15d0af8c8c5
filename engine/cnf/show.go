package cnf

import (
	"slices"
	"strings"
)

// shown gathers the variables that a model counter is to project on.
type shown struct {
	variables []Var
	// greatestLine is where the greatest of them stands, after the words greatestKeyword.
	greatest        Var
	greatestLine    int
	greatestKeyword string
	// openLine is the latest line of a list that no 0 has closed yet.
	openLine int
	// promisedLine and deniedLine are where the file says that it has a projection, or has none.
	promisedLine, deniedLine int
}

// showList reads the variables on the rest of a line that opens with keyword.
func (p *parser) showList(keyword string) error {
	s := &p.shown
	if s.variables == nil {
		s.variables = []Var{}
	}
	s.openLine = p.line
	for word := p.wordOnLine(); word != nil; word = p.wordOnLine() {
		switch n, ok := integer(word); {
		case !ok && s.openLine == 0:
			return nil // A remark follows the list.
		case !ok || n < 0 || n > MaxVars:
			return p.errorAt(p.line, `%q lists variables, and %s is none`, keyword, quote(word))
		case n == 0:
			s.openLine = 0
		default:
			s.variables = append(s.variables, Var(n))
			if Var(n) > s.greatest {
				s.greatest, s.greatestLine, s.greatestKeyword = Var(n), p.line, keyword
			}
		}
	}
	return nil
}

// showComment reads a comment, of which words are in view, if it bears on the projection.
func (p *parser) showComment(words [][]byte) error {
	s := &p.shown
	switch {
	case opensWith(words, "p", "show"):
		p.wordOnLine()
		p.wordOnLine()
		return p.showList("c p show")
	case opensWith(words, "ind") && len(words) > 1 && areIntegers(words[1:2]): // Without a number it is prose.
		p.wordOnLine()
		return p.showList("c ind")
	case s.openLine != 0 && s.openLine == p.line-1 && len(words) > 0 && areIntegers(words):
		p.warnOnce(`the list of projected variables on the line above lacks its closing 0, so it is taken to go on here`)
		return p.showList("c p show")
	case len(words) == 2 && opensWith(words, "t"):
		switch strings.ToLower(string(words[1])) {
		case "pmc", "pwmc", "wpmc":
			s.promisedLine = p.line
		case "mc", "wmc":
			s.deniedLine = p.line
		}
	}
	return nil
}

func (p *parser) shownVariables(vars int) ([]Var, error) {
	s := &p.shown
	switch {
	case !p.options.Show:
		return nil, nil
	case int(s.greatest) > vars:
		return nil, p.errorAt(s.greatestLine, `%q lists variable %d, and the formula has %d`, s.greatestKeyword, s.greatest, vars)
	case s.variables == nil && s.promisedLine != 0:
		p.warnAt(s.promisedLine, `this line asks for a projected count, but no "c p show" line lists variables, so models differ by all of them`)
	}
	slices.Sort(s.variables)
	shown := slices.Compact(s.variables)
	if shown != nil && len(shown) < vars && s.deniedLine != 0 {
		p.warnAt(s.deniedLine, `this line asks for a count without projection, but the file lists variables to project on, and they are used`)
	}
	return shown, nil
}
