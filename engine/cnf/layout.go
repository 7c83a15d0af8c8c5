package cnf

// Clauses may span and share lines. But where the header's count fits the lines and not the
// clauses, the writer meant a clause for each line, and has misplaced or forgotten zeros.

const variablesFromOne = "variables start at 1, and 0 only closes a clause"

// layout records the lines that are not one whole clause.
type layout struct {
	// unclosed are the lines that end without 0, though a literal comes next.
	unclosed lines
	// innerZeros are the zeros that a number follows on their line, and innerEmpty those of them beside an empty clause.
	innerZeros, innerEmpty lines
}

type lines struct{ count, first int }

func (l *lines) add(line int) {
	l.count++
	if l.first == 0 {
		l.first = line
	}
}

// noteLayout looks at where the next literal or closing zero stands.
func (p *parser) noteLayout(next Lit) error {
	closed, sameLine := p.lits.fromEnd(1) == 0, p.line == p.lastLine
	switch {
	case !closed && !sameLine && next != 0:
		p.layout.unclosed.add(p.lastLine)
	case closed && sameLine && p.lits.len() > 0:
		p.layout.innerZeros.add(p.line)
		if next != 0 && p.lits.fromEnd(2) != 0 {
			break
		}
		if !p.header.counts || p.stepwise {
			return p.zeroAsVariable(p.line)
		}
		p.layout.innerEmpty.add(p.line)
	}
	return nil
}

// checkLayout compares the lines with the header. open says that the last clause lacks its 0.
func (p *parser) checkLayout(open bool) error {
	h, l, clauses := p.header, p.layout, int64(p.clauses)
	tooMany := h.counts && clauses > h.clauses
	switch {
	case tooMany && l.innerEmpty.count > 0:
		return p.zeroAsVariable(l.innerEmpty.first)
	case tooMany && clauses-int64(l.innerZeros.count) == h.clauses:
		return p.zeroAsVariable(l.innerZeros.first)
	case l.unclosed.count == 0, h.counts && clauses >= h.clauses:
	case clauses+int64(l.unclosed.count) == h.clauses, open && clauses == 1:
		return p.errorAt(l.unclosed.first, "the closing zeros are missing, first on this line; end each clause with 0")
	}
	return nil
}

func (p *parser) zeroAsVariable(line int) error {
	return p.errorAt(line, "this line seems to use 0 as a variable; %s", variablesFromOne)
}
