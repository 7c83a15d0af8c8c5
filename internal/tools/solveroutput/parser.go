// Package solveroutput reads the answer of a SAT solver: the "s" and "v" lines
// of the SAT Competition, or MiniSat's result file.
package solveroutput

import (
	"bytes"
	"fmt"
	"io"
	"strconv"

	"github.com/lasolve/lasolve/engine/cnf"
)

// Output is what a solver has said, consistent or not.
type Output struct {
	Sat, Unsat, Unknown bool // which answers it gives

	Model       cnf.Model // nil without values; a variable left out is false
	ModelClosed bool      // the closing 0 is there
	ModelFault  string    // why the values are no assignment
}

// Parser reads an output of any length, in memory bounded by the formula's variables.
type Parser struct {
	Output
	// Vars counts the formula's variables. Values of others are left out.
	Vars int
	// AfterLine, if set, gets each line as it ends; nil for values and for a long line.
	AfterLine func(line []byte)

	miniSat  bool      // accept its result file too
	negative cnf.Model // the variables given as false
	beyond   int       // a literal whose variable exceeds Vars
	bare     bool      // values may come without their "v"

	lines    int
	head     []byte // the start of this line
	inValues bool
	token    []byte
}

const (
	longestToken = 21  // exceeds any literal
	longestHead  = 128 // exceeds any line of interest but values
)

// Parse takes in the output as it comes, to its end.
func (p *Parser) Parse(output io.Reader) error {
	buffer, previous := make([]byte, 64<<10), byte(0)
	for {
		size, err := output.Read(buffer)
		for text := buffer[:size]; len(text) > 0; {
			end := bytes.IndexAny(text, "\r\n")
			switch {
			case end != 0:
				if end < 0 {
					end = len(text)
				}
				p.piece(text[:end])
			case text[0] == '\r' || previous != '\r':
				p.endLine()
			}
			end = max(end, 1)
			previous, text = text[end-1], text[end:]
		}
		if err != nil {
			p.endLine()
			if err == io.EOF {
				return nil
			}
			return err
		}
	}
}

func isBlank(b byte) bool { return b <= ' ' }

// piece takes a part of a line.
func (p *Parser) piece(text []byte) {
	// The first two bytes tell a line of values.
	for ; len(text) > 0 && len(p.head) < 2 && !p.inValues; text = text[1:] {
		switch b := text[0]; {
		case len(p.head) == 0 && isBlank(b):
		case len(p.head) == 0 && p.bare && (b == '-' || '0' <= b && b <= '9'):
			p.startValues()
			p.token = append(p.token, b)
		case string(p.head) == "v" && isBlank(b):
			p.startValues()
		default:
			p.head = append(p.head, b)
		}
	}
	if !p.inValues {
		p.head = append(p.head, text[:min(len(text), longestHead-len(p.head))]...)
		return
	}
	for _, b := range text {
		if isBlank(b) {
			p.endToken()
		} else if len(p.token) < longestToken {
			p.token = append(p.token, b)
		}
	}
}

func (p *Parser) startValues() {
	p.inValues = true
	if p.Model == nil {
		p.Model, p.negative = cnf.NewModel(p.Vars), cnf.NewModel(p.Vars)
	}
}

func (p *Parser) endLine() {
	p.endToken()
	line := p.head
	if p.inValues || len(line) == longestHead {
		line = nil
	}
	p.answer(bytes.TrimRight(line, " \t\x1a"))
	if p.AfterLine != nil {
		p.AfterLine(line)
	}
	p.lines, p.head, p.inValues = p.lines+1, p.head[:0], false
}

func (p *Parser) answer(line []byte) {
	if len(line) > 1 && line[0] == 's' && isBlank(line[1]) {
		switch string(bytes.TrimSpace(line[1:])) {
		case "SATISFIABLE":
			p.Sat = true
		case "UNSATISFIABLE":
			p.Unsat = true
		case "UNKNOWN", "INDETERMINATE":
			p.Unknown = true
		}
	} else if p.miniSat {
		switch string(line) {
		case "SAT":
			p.Sat, p.bare = true, true
		case "UNSAT":
			p.Unsat = true
		case "INDET":
			p.Unknown = true
		}
	}
}

func (p *Parser) endToken() {
	token := p.token
	p.token = p.token[:0]
	if len(token) == 0 || p.ModelFault != "" {
		return
	}
	switch n, err := strconv.Atoi(string(token)); {
	case err != nil || len(token) == longestToken:
		p.ModelFault = fmt.Sprintf("line %d: the model holds %q, which is no literal", p.lines+1, token)
	case n == 0:
		p.ModelClosed, p.bare = true, false
	case n > p.Vars || n < -p.Vars:
		p.beyond = n
	default:
		given, opposite, v := p.Model, p.negative, cnf.FromInt(n).Var().Pos()
		if n < 0 {
			given, opposite = opposite, given
		}
		given.Set(v)
		if opposite.Holds(v) {
			p.ModelFault = fmt.Sprintf("line %d: the model holds both %d and %d", p.lines+1, -n, n)
		}
	}
}
