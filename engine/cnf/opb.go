package cnf

// OPB is the format of the pseudo-Boolean competition: "min: +2 x1 -1 x2 ;" and then lines such as "+1 x1 +3 ~x2 >= 2 ;".

import (
	"bytes"
	"errors"
	"regexp"
	"strconv"
)

// OPB is the rest of a pseudo-Boolean problem. Its objective is Offset plus the cost of the soft clauses, or the negation of that if it Maximises.
type OPB struct {
	Inequalities            []Inequality
	HasObjective, Maximises bool
	Offset                  int64
}

// Term is a literal that adds its weight to a sum if it is true.
type Term struct {
	Lit    Lit
	Weight int64
}

// Inequality says that the terms add up to Least or more. An equation is two of them, with the same Number and Line.
type Inequality struct {
	Terms []Term
	Least int64
	// Number counts the constraints of the file from 1.
	Number, Line int
}

// Meets reports whether q holds in m.
func (m Model) Meets(q Inequality) bool {
	sum := int64(0)
	for _, t := range q.Terms {
		if m.Holds(t.Lit) {
			sum += t.Weight
		}
	}
	return sum >= q.Least
}

// ErrUnsupportedOPB is in the error for sound OPB that is not linear, or has too large numbers.
var ErrUnsupportedOPB = errors.New("unsupported")

var (
	opbName   = regexp.MustCompile(`(?i)\.opb(\.(gz|bz2|xz|lzma|zst))?$`)
	opbLine   = regexp.MustCompile(`^(\*\s*#variable=|(min|max|soft):|[+-]?\d+[ \t*]+~?x\d+\b)`)
	opbCounts = regexp.MustCompile(`^\*\s*#variable= ?(\d+) #constraint= ?(\d+)`)
)

func (p *parser) opensOPB() bool {
	return p.options.Weights && (opbLine.Match(p.view()) || p.view()[0] == '*' && opbName.MatchString(p.options.Name))
}

// opbParser cuts words into tokens, since many writers leave out the blanks around signs.
type opbParser struct {
	*parser
	// token is empty at the end of the text, and rest follows it in its word.
	token, rest []byte
}

func (p *opbParser) advance() {
	for len(p.rest) == 0 && p.skipBlanks(true) {
		if p.wordLine != p.line && p.view()[0] == '*' {
			p.skipLine()
		} else {
			p.rest = p.word()
		}
	}
	size := min(1, len(p.rest))
	if size > 0 && p.rest[0] != ';' && p.rest[0] != '*' {
		isRelation := bytes.IndexByte([]byte("<>="), p.rest[0]) >= 0
		for size < len(p.rest) && p.rest[size-1] != ':' && (isRelation && p.rest[size] == '=' || !isRelation && bytes.IndexByte([]byte("<>=;*+-~"), p.rest[size]) < 0) {
			size++
		}
	}
	p.token, p.rest = p.rest[:size], p.rest[size:]
}

func (p *parser) opbBody() error {
	if counts := opbCounts.FindSubmatch(bytes.Join(p.peekLine(), []byte(" "))); counts != nil {
		vars, _ := integer(counts[1])
		if vars > MaxVars {
			return p.errorAt(p.line, "the header's %s variables are beyond the limit of %d", quote(counts[1]), MaxVars)
		}
		p.header.line, p.header.counts, p.header.vars = p.line, true, int(vars)
		p.header.clauses, _ = integer(counts[2])
	}
	p.weighted = &Weighted{OPB: &OPB{}}
	o := &opbParser{parser: p}
	for o.advance(); len(o.token) > 0; o.advance() {
		if err := o.statement(); err != nil {
			return err
		}
	}
	return nil
}

func (p *opbParser) statement() (err error) {
	line := p.wordLine
	switch string(p.token) {
	case "soft:":
		return p.errorAt(line, "%w: soft constraints (WBO); write them with a variable in the objective", ErrUnsupportedOPB)
	case "min:", "max:":
		err = p.objective()
	default:
		err = p.inequality()
	}
	if err == nil && string(p.token) != ";" {
		return p.errorAt(line, `expected the closing ";", but found %s`, p.found())
	}
	return err
}

func (p *opbParser) found() string {
	if len(p.token) == 0 {
		return "the end of the file"
	}
	return quote(p.token)
}

func (p *opbParser) objective() error {
	opb, line := p.weighted.OPB, p.wordLine
	if opb.HasObjective {
		return p.errorAt(line, "a second objective; a problem has one")
	}
	opb.HasObjective, opb.Maximises = true, string(p.token) == "max:"
	p.advance()
	terms, _, err := p.terms()
	if opb.Maximises {
		terms = negated(terms)
	}
	for _, t := range terms {
		if t.Weight < 0 {
			opb.Offset, t = opb.Offset+t.Weight, Term{t.Lit.Not(), -t.Weight}
		}
		p.weighted.Soft = append(p.weighted.Soft, Soft{[]Lit{t.Lit.Not()}, uint64(t.Weight), line})
	}
	return err
}

func (p *opbParser) inequality() error {
	opb, line := p.weighted.OPB, p.wordLine
	terms, room, err := p.terms()
	if err != nil {
		return err
	}
	relation := string(p.token)
	if relation != ">=" && relation != "<=" && relation != "=" {
		return p.errorAt(line, `expected a term such as "+2 x1", or ">=", "<=" or "=", but found %s`, p.found())
	}
	p.advance()
	bound, err := p.number(&room)
	if relation != "<=" {
		opb.Inequalities = append(opb.Inequalities, Inequality{terms, bound, p.clauses + 1, line})
	}
	if relation != ">=" {
		opb.Inequalities = append(opb.Inequalities, Inequality{negated(terms), -bound, p.clauses + 1, line})
	}
	p.clauses++
	return err
}

func negated(terms []Term) (negations []Term) {
	for _, t := range terms {
		negations = append(negations, Term{t.Lit, -t.Weight})
	}
	return negations
}

// terms reads a sum, and returns what its magnitudes leave of an int64.
func (p *opbParser) terms() (terms []Term, room int64, err error) {
	room = MaxWeight - 1
	for len(p.token) > 0 && bytes.IndexByte([]byte("+-0123456789"), p.token[0]) >= 0 {
		var t Term
		if t.Weight, err = p.number(&room); err != nil {
			return nil, 0, err
		}
		if string(p.token) == "*" {
			p.advance()
		}
		name, isNegated := bytes.CutPrefix(p.token, []byte("~"))
		if !isVariable(name) {
			return nil, 0, p.errorAt(p.wordLine, `expected a literal such as "x1" or "~x1" after the weight, but found %s`, p.found())
		}
		if t.Lit, err = p.literal(name[1:]); err != nil {
			return nil, 0, err
		} else if t.Lit == 0 {
			return nil, 0, p.errorAt(p.wordLine, `"x0" is no variable: they count from x1`)
		}
		t.Lit ^= Lit(oneIf(isNegated))
		terms, p.cubeLits = append(terms, t), p.cubeLits+1
		p.advance()
		if isVariable(bytes.TrimPrefix(p.token, []byte("~"))) {
			return nil, 0, p.errorAt(p.wordLine, "%w: a product of variables; lasolve reads linear OPB, where each has its own weight", ErrUnsupportedOPB)
		}
	}
	return terms, room, nil
}

func isVariable(token []byte) bool {
	return len(token) > 1 && token[0] == 'x' && len(bytes.TrimLeft(token[1:], "0123456789")) == 0
}

// number takes its magnitude from room.
func (p *opbParser) number(room *int64) (int64, error) {
	text := string(p.token)
	if text == "+" || text == "-" {
		p.advance()
		text += string(p.token)
	}
	n, err := strconv.ParseInt(text, 10, 64)
	if errors.Is(err, strconv.ErrRange) || n > *room || n < -*room {
		return 0, p.errorAt(p.wordLine, "%w: the numbers of this line overflow; their magnitudes must add up to less than 2^63", ErrUnsupportedOPB)
	} else if err != nil {
		return 0, p.errorAt(p.wordLine, "expected a whole number, but found %s", p.found())
	}
	*room -= max(n, -n)
	p.advance()
	return n, nil
}
