package cnf

import (
	"errors"
	"regexp"
	"strconv"
)

// MaxWeight is the greatest sum of the weights of a problem's soft clauses.
const MaxWeight = 1 << 63

// Soft is a clause that a model may violate, at the cost of its weight.
type Soft struct {
	Lits   []Lit
	Weight uint64
	// Line is where it stands in its file, counted from 1, or 0.
	Line int
}

// Weighted is what a WCNF or OPB file has beside its hard clauses.
type Weighted struct {
	Soft []Soft
	// OPB is nil for WCNF.
	OPB *OPB
}

// Cost adds up the weights of the clauses that m violates.
func (m Model) Cost(soft []Soft) (cost uint64) {
clauses:
	for _, s := range soft {
		for _, l := range s.Lits {
			if m.Holds(l) {
				continue clauses
			}
		}
		cost += s.Weight
	}
	return cost
}

var hardLine = regexp.MustCompile(`(?m)^[ \t]*h[ \t]+-?\d`)

// opensWCNF reports whether the text from here, which has no header, is WCNF by its name or by an "h" line in view.
func (p *parser) opensWCNF() bool {
	if !p.options.Weights {
		return false
	}
	p.refill()
	return weightedName.MatchString(p.options.Name) || hardLine.Match(p.view())
}

// readTop reads the least weight of a hard clause, which may end the header.
func (p *parser) readTop() (err error) {
	if word := p.wordOnLine(); word != nil {
		if p.header.top, err = p.weight(word); err == nil && p.header.top == 0 {
			return p.errorAt(p.line, "the header gives hard clauses the weight 0, which would leave no soft ones")
		}
	}
	return err
}

func (p *parser) weight(word []byte) (uint64, error) {
	weight, err := strconv.ParseUint(string(word), 10, 64)
	if errors.Is(err, strconv.ErrRange) {
		return 0, p.errorAt(p.line, "the weight %s overflows; the weights of soft clauses may add up to 2^63", quote(word))
	} else if err != nil {
		return 0, p.errorAt(p.line, `a clause of WCNF opens with "h" or with its weight, a whole number from 0, but found %s`, quote(word))
	}
	return weight, nil
}

// wcnfBody reads both formats of the MaxSAT Evaluation.
func (p *parser) wcnfBody() error {
	p.weighted = &Weighted{}
	sum := uint64(0)
	return p.labelledClauses(func(label []byte) (func([]Lit), error) {
		if isLetter(label, 'h') {
			return p.pushClause, nil
		} else if isLetter(label, 'w') {
			return nil, p.errorAt(p.line, `this seems to be a weighted count (it has a "w" line), not MaxSAT`)
		}
		weight, err := p.weight(label)
		switch {
		case err != nil || p.header.top > 0 && weight >= p.header.top:
			if weight > p.header.top {
				p.warnOnce("this weight is above the header's weight of hard clauses, and all from that one up are read as hard")
			}
			return p.pushClause, err
		case weight > MaxWeight-sum:
			return nil, p.errorAt(p.line, "the weights overflow: those of the soft clauses up to here add up to more than 2^63")
		}
		sum += weight
		return func(clause []Lit) {
			p.weighted.Soft, p.cubeLits = append(p.weighted.Soft, Soft{append([]Lit(nil), clause...), weight, p.line}), p.cubeLits+len(clause)+1
		}, nil
	})
}

// gcnfBody reads clauses that each open with the number of their group, as in "{3} 1 -2 0".
func (p *parser) gcnfBody() error {
	p.groups = []int{}
	return p.labelledClauses(func(label []byte) (func([]Lit), error) {
		if last := len(label) - 1; last > 1 && label[0] == '{' && label[last] == '}' {
			if group, ok := integer(label[1:last]); ok && group >= 0 && group <= p.header.groups {
				p.groups = append(p.groups, int(group))
				return p.pushClause, nil
			}
		}
		return nil, p.errorAt(p.line, `a clause of GCNF opens with its group, from "{0}" to the header's "{%d}", but found %s`, p.header.groups, quote(label))
	})
}

// labelledClauses reads lines of a label and a clause. Each label says what takes its clause.
func (p *parser) labelledClauses(takerOf func(label []byte) (func([]Lit), error)) error {
	var clause []Lit
	for p.skipBlanks(true) {
		label := p.word()
		if opensComment(label, true) {
			p.skipLine()
			continue
		} else if isLetter(label, 'p') {
			return p.lateHeader()
		}
		take, err := takerOf(label)
		if err == nil {
			clause, err = p.restOfLine(clause[:0], "clause")
		}
		if err != nil {
			return err
		}
		take(clause)
		p.clauses++
	}
	return nil
}

// restOfLine appends the literals of a clause or constraint that takes a line of its own.
func (p *parser) restOfLine(lits []Lit, kind string) ([]Lit, error) {
	for closed := false; ; {
		word := p.wordOnLine()
		switch {
		case word == nil && !closed:
			return nil, p.errorAt(p.line, "the %s lacks the closing 0 on its line", kind)
		case word == nil:
			return lits, nil
		case closed:
			return nil, p.errorAt(p.line, "%s follows the closing 0, and a %s takes a line of its own; %s", quote(word), kind, variablesFromOne)
		case len(lits) >= p.room():
			return nil, p.tooManyLiterals()
		}
		l, err := p.literal(word)
		if err != nil {
			return nil, err
		}
		if closed = l == 0; !closed {
			lits = append(lits, l)
		}
	}
}

func (p *parser) pushClause(clause []Lit) {
	p.noteLine()
	for _, l := range append(clause, 0) {
		p.push(l)
	}
}

// noteLine comes before each literal or closing zero is pushed.
func (p *parser) noteLine() {
	if p.options.Lines && p.lits.fromEnd(1) == 0 {
		p.lines = append(p.lines, p.line)
	}
}

// finishOther stands for finish in the formats that are not DIMACS.
func (p *parser) finishOther() (*Input, error) {
	if promised := p.header.clauses; int64(p.clauses) < promised {
		if err := p.cutShort(p.wordLine, "the file ends after %d of the %d clauses or constraints that its header promises", p.clauses, promised); err != nil {
			return nil, err
		}
	} else if p.header.counts {
		p.warnOfHeader()
	}
	f := Formula{Vars: max(p.header.vars, int(p.greatest.Var())), Lits: p.lits.join()}
	return &Input{Formula: f, Weighted: p.weighted, Lines: p.lines, Groups: p.groups}, nil
}
