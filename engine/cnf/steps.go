package cnf

import (
	"bufio"
	"cmp"
	"errors"
	"io"
	"iter"
	"slices"
	"strings"
)

// errStep makes the parser stop after a cube.
var errStep = errors.New("a step is complete")

// ReadSteps reads iCNF from a writer who may wait for an answer: it yields each cube as soon
// as its line has ended. An Input has that one cube, the clauses since the last, and the Vars so
// far. Clauses after the last cube are dropped. A header is optional, and its count of clauses is not checked.
func ReadSteps(r io.Reader, o ReadOptions) iter.Seq2[*Input, error] {
	return func(yield func(*Input, error) bool) {
		o.Cubes = true
		p, err := newStepParser(r, o)
		if err != nil {
			yield(nil, err)
			return
		}
		p.stepwise = true
		err = p.preamble()
		if err == nil {
			err = p.body()
		}
		for ; errors.Is(err, errStep); err = p.body() {
			if !yield(p.takeStep(), nil) {
				return
			}
		}
		if err := p.endSteps(err); err != nil {
			yield(nil, err)
		}
	}
}

// newStepParser looks for a compression only if the first byte can begin one, since that takes more bytes than a short step has.
func newStepParser(r io.Reader, o ReadOptions) (*parser, error) {
	source := bufio.NewReader(r)
	if first, _ := source.Peek(1); len(first) == 0 || first[0] >= 'a' && first[0] <= 'z' || strings.Contains("0123456789+- \t\r\n", string(first)) {
		p := &parser{options: o.completed(), scanner: newScanner(source)}
		p.endings = lineFeeds
		return p, nil
	}
	return newParser(source, o)
}

func (p *parser) takeStep() *Input {
	step := &Input{Formula: Formula{Vars: max(p.header.vars, int(p.greatest.Var()))}, Cubes: p.cubes}
	if len(p.lits.blocks) == 0 {
		step.Lits, p.lits.tail = slices.Clone(p.lits.tail), p.lits.tail[:0]
	} else {
		step.Lits, p.lits = p.lits.join(), literals{}
	}
	p.cubes, p.cubeLits = nil, 0
	return step
}

func (p *parser) endSteps(err error) error {
	if p.err != nil && p.err != io.EOF {
		return p.errorAt(p.line, "%w", p.err)
	}
	if p.lits.fromEnd(1) != 0 {
		return cmp.Or(err, p.errorAt(p.lastLine, "the input ends in a clause that lacks its closing 0"))
	}
	return err
}
