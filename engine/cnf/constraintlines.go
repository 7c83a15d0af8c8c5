package cnf

// CryptoMiniSat writes an XOR as "x1 -2 3 0", and KNF writes "at least 2 of these" as "k 2 1 -2 3 0".
// Their clauses come after all others, since only then is it known which variables are free for them.

import "slices"

const constraintsAmongCubes = `"x" and "k" lines go with neither a stream nor clauses between cubes; write them as clauses`

func opensConstraint(word []byte) bool { return isXOR(word) || isLetter(word, 'k') }

// constraint reads the line that opens with word.
func (p *parser) constraint(word []byte) error {
	c := Constraint{IsXOR: isXOR(word), Line: p.line}
	switch {
	case p.stepwise || len(p.cubes) > 0:
		return p.errorAt(p.line, constraintsAmongCubes)
	case p.lits.fromEnd(1) != 0:
		return p.errorAt(p.line, "a constraint begins, but the clause on line %d lacks its closing 0", p.lastLine)
	case c.IsXOR:
		p.at -= len(word) - 1
	default:
		word = p.wordOnLine()
		least, ok := integer(word)
		if !ok || least < 0 {
			return p.errorAt(p.line, `a "k" line opens with how many literals must be true, and %s is no such number`, quote(word))
		}
		c.Least = int(min(least, defaultMaxLiterals))
	}
	var err error
	if c.Lits, err = p.restOfLine(nil, "constraint"); err == nil && len(c.Lits) == 0 {
		return p.errorAt(c.Line, "the constraint has no literals")
	}
	p.constraints, p.clauses, p.cubeLits = append(p.constraints, c), p.clauses+1, p.cubeLits+len(c.Lits)+1
	return err
}

func (p *parser) encodeConstraints(input *Input) error {
	written := input.Formula
	words := 0
	for _, c := range p.constraints {
		if words += c.MostWords(); input.Incremental {
			return p.errorAt(c.Line, constraintsAmongCubes)
		} else if words > p.room() || words/5 > MaxVars-input.Vars {
			return p.errorAt(c.Line, "the clauses for the constraints up to here may pass the limit of %d literals or %d variables", p.options.MaxLiterals, MaxVars)
		}
	}
	for _, c := range p.constraints {
		input.Encode(c)
	}
	input.Constraints, input.encodingLits, input.encodingVars = p.constraints, len(input.Lits)-len(written.Lits), input.Vars-written.Vars
	for i := 0; i < len(input.Cubes) && len(p.constraints) > 0; i++ {
		input.Cubes[i].Prefix = len(input.Lits)
	}
	return nil
}

// Written returns the formula without the clauses and variables that encode the Constraints.
func (input *Input) Written() *Formula {
	return &Formula{input.Vars - input.encodingVars, slices.Clip(input.Lits[:len(input.Lits)-input.encodingLits])}
}
