package cnf

import (
	"fmt"
	"io"
	"math"
	"slices"
	"strconv"
)

// parser holds the grammar of DIMACS and iCNF.
type parser struct {
	scanner
	options    ReadOptions
	compressed bool
	size       int64 // of the text, or 0 if it is not known
	header     header

	lits     literals
	clauses  int
	greatest Lit
	lastLine int // of the latest literal or closing zero of a clause
	layout   layout
	cubes    []Cube
	// cubeLits counts the literals of constraints and soft clauses too.
	cubeLits    int
	constraints []Constraint
	weighted    *Weighted
	lines       []int
	groups      []int
	shown       shown
	warned      []string // the messages of warnOnce
}

func (p *parser) parse() (*Input, error) {
	err := p.preamble()
	body, finish := p.body, p.finish
	if other := map[string]func() error{"wcnf": p.wcnfBody, "gcnf": p.gcnfBody, "opb": p.opbBody}[p.header.format]; other != nil {
		body, finish = other, p.finishOther
	} else if err == nil && p.header.line == 0 && weightedName.MatchString(p.options.Name) {
		err = p.errorAt(p.line, `%w, by its name; if it is CNF, give it a "p cnf" header`, ErrWeighted)
	}
	if err == nil {
		err = body()
	}
	switch {
	case p.compressed && err == nil:
		p.drain(math.MaxInt64)
	case p.compressed:
		// Damage often shows only in a checksum, but a refusal must not take long.
		p.drain(p.passed + 1<<24)
	}
	// A broken stream is the cause of whatever else looks wrong.
	if p.err != nil && p.err != io.EOF {
		return nil, p.errorAt(p.line, "%w", p.err)
	}
	if err != nil {
		return nil, err
	}
	return finish()
}

func (p *parser) body() error {
	for {
		if !p.options.Lines {
			p.scanClauses()
		}
		if !p.skipBlanks(true) {
			return nil
		}
		opensLine := p.wordLine != p.line
		if letter := p.view()[0] | 0x20; opensLine && (letter == 'v' || letter == 'w') && isCounterLine(p.peekLine()) {
			if err := p.counterLine(); err != nil {
				return err
			}
			continue
		}
		var err error
		switch word := p.word(); {
		case opensComment(word, opensLine):
			err = p.comment(word)
		case word[0] == '%' && (opensLine || len(word) == 1):
			return p.trailer(word)
		case isLetter(word, 'a'):
			err = p.cube()
		case opensLine && isLetter(word, 'p'):
			err = p.lateHeader()
		case opensLine && opensConstraint(word):
			err = p.constraint(word)
		case opensLine && lineFormat(word) != "":
			err = p.foreign(lineFormat(word))
		case isBound(word):
			err = p.foreign(fmt.Sprintf("CNF with cardinality constraints (it has %q)", word))
		case string(word) == "d":
			err = p.foreign(`a proof (it has a deletion, "d")`)
		default:
			err = p.clauseWord(word)
		}
		if err != nil {
			return err
		}
	}
}

func (p *parser) clauseWord(word []byte) error {
	l, err := p.literal(word)
	if err != nil {
		return err
	}
	if l == 0 {
		p.clauses++
	}
	if err := p.noteLayout(l); err != nil {
		return err
	}
	p.lastLine = p.line
	p.noteLine()
	p.push(l)
	return nil
}

// literal parses a literal or a closing zero, and checks it against the limits.
func (p *parser) literal(word []byte) (Lit, error) {
	n, ok := integer(word)
	switch {
	case string(word) == "-0":
		return 0, p.errorAt(p.line, `"-0" is no literal: %s`, variablesFromOne)
	case !ok:
		return 0, p.notALiteral(word)
	case max(n, -n) > MaxVars:
		return 0, p.errorAt(p.line, "the literal %s is beyond the limit of %d variables", quote(word), MaxVars)
	case p.room() <= 0:
		return 0, p.tooManyLiterals()
	}
	l := FromInt(int(n))
	p.greatest = max(p.greatest, l)
	return l, nil
}

func (p *parser) tooManyLiterals() error {
	return p.errorAt(p.line, "the formula has more literals than the limit of %d", p.options.MaxLiterals)
}

// room is how many more literals the limit allows.
func (p *parser) room() int { return p.options.MaxLiterals - p.lits.len() - p.cubeLits }

func (p *parser) push(l Lit) {
	if len(p.lits.tail) == cap(p.lits.tail) {
		p.lits.grow(float64(p.size)/float64(p.passed+int64(p.at)), p.room())
	}
	p.lits.tail = append(p.lits.tail, l)
}

func (p *parser) cube() error {
	if !p.options.Cubes {
		return p.foreign(`iCNF or QDIMACS (it has an "a" line)`)
	}
	if p.lits.fromEnd(1) != 0 {
		return p.errorAt(p.line, "a cube begins, but the clause on line %d lacks its closing 0", p.lastLine)
	}
	cube := Cube{Prefix: p.lits.len(), Line: p.line}
	for p.skipBlanks(true) {
		opensLine := p.wordLine != p.line
		word := p.word()
		if opensComment(word, opensLine) {
			if err := p.comment(word); err != nil {
				return err
			}
			continue
		}
		if isLetter(word, 'a') {
			break
		}
		l, err := p.literal(word)
		if err != nil {
			return err
		}
		p.cubeLits++
		if l == 0 && len(cube.Lits) == 0 && isClosedList(p.peekLine()) {
			return p.zeroAsVariable(p.line)
		}
		if l == 0 {
			p.cubes = append(p.cubes, cube)
			if p.stepwise {
				return errStep
			}
			return nil
		}
		cube.Lits = append(cube.Lits, l)
	}
	last := "a"
	if len(cube.Lits) > 0 {
		last = cube.Lits[len(cube.Lits)-1].String()
	}
	return p.errorAt(cube.Line, "the cube ends with %q, and lacks its closing 0", last)
}

// finish compares what was read with the header.
func (p *parser) finish() (*Input, error) {
	h := p.header
	open := p.lits.fromEnd(1) != 0
	if open {
		p.clauses++
	}
	if p.seemsQuantified() {
		return nil, p.errorAt(p.cubes[0].Line, `this seems to be QDIMACS, since all its "a" lines stand above the clauses; if they are cubes, move them below, or make the header "p inccnf"`)
	}
	// Some writers leave the constraints out of the count.
	if int64(p.clauses-len(p.constraints)) == h.clauses {
		p.clauses -= len(p.constraints)
	}
	err := p.checkLayout(open)
	// Some writers of iCNF count the cubes among the clauses.
	switch clauses := int64(p.clauses); {
	case err != nil:
	case clauses < h.clauses && clauses+int64(len(p.cubes)) != h.clauses:
		err = p.cutShort(p.wordLine, "the file ends after %d of the %d clauses its header promises", clauses, h.clauses)
	case open && clauses != h.clauses:
		err = p.cutShort(p.lastLine, "the file ends in a clause that lacks its closing 0")
	case open:
		p.warnAt(p.lastLine, "the last clause lacks its closing 0")
	}
	if err != nil {
		return nil, err
	}
	if open {
		p.lits.tail = append(p.lits.tail, 0)
	} else if h.counts && int64(p.clauses) > h.clauses && p.endsInLoneZero() {
		p.warnAt(p.lastLine, "the 0 at the end is past the header's count, so it is read as a trailer and not as an empty clause")
		p.lits.tail, p.lines = p.lits.tail[:len(p.lits.tail)-1], p.lines[:max(0, len(p.lines)-1)]
		p.clauses--
	}
	input := &Input{Formula: Formula{Vars: max(h.vars, int(p.greatest.Var())), Lits: p.lits.join()}, Cubes: p.cubes, Lines: p.lines}
	if h.line == 0 && len(p.cubes)+len(p.constraints) == 0 && seemsWeighted(&input.Formula) {
		return nil, p.errorAt(1, `%w, since it has no header and each clause opens with a positive number; if it is CNF, give it a "p cnf" header, and if it is WCNF, a name that ends in .wcnf`, ErrWeighted)
	}
	p.warnOfHeader()
	input.Incremental = len(p.cubes) > 0 && p.cubes[0].Prefix < len(input.Lits)
	input.Shown, err = p.shownVariables(input.Vars)
	if err != nil {
		return nil, err
	}
	return input, p.encodeConstraints(input)
}

func (p *parser) endsInLoneZero() bool {
	return p.lits.len() > 0 && p.lits.fromEnd(2) == 0 && (len(p.cubes) == 0 || p.cubes[len(p.cubes)-1].Prefix < p.lits.len())
}

func (p *parser) cutShort(line int, format string, args ...any) error {
	switch {
	case p.options.Relaxed:
		p.warnAt(line, format, args...)
		return nil
	case p.layout.unclosed.count > 0:
		// -relaxed would join the clauses of two lines.
		return p.errorAt(line, format+", and line %d has no closing 0; end each clause with 0", append(args, p.layout.unclosed.first)...)
	}
	return p.errorAt(line, format+"; if it is complete, pass -relaxed", args...)
}

func (p *parser) errorAt(line int, format string, args ...any) error {
	return fmt.Errorf("%s:%d: %w", p.options.Name, line, fmt.Errorf(format, args...))
}

func (p *parser) warnAt(line int, format string, args ...any) {
	if p.options.Warn != nil {
		p.options.Warn(p.errorAt(line, format, args...).Error())
	}
}

// warnOnce is for what a file may say on a great many lines.
func (p *parser) warnOnce(message string) {
	if !slices.Contains(p.warned, message) {
		p.warned = append(p.warned, message)
		p.warnAt(p.line, "%s", message)
	}
}

func (p *parser) notALiteral(word []byte) error {
	return p.errorAt(p.line, "expected a literal, which is an integer, but found %s", quote(word))
}

// quote makes a word safe to print, and cuts it short.
func quote(word []byte) string {
	const most = 24
	if len(word) > most {
		return strconv.QuoteToASCII(string(word[:most])) + "..."
	}
	return strconv.QuoteToASCII(string(word))
}
