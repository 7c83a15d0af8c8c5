package cnf

// AIGER (Biere, Heljanko and Wieringa, 2011) is read as the question whether an output can be true. Its
// variables keep their numbers, and each AND becomes its three clauses. Bad states count as outputs.

import (
	"bufio"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"regexp"
	"slices"
	"strconv"
	"strings"
)

// Pins are those of a circuit that was read from AIGER. The formula's last clause is that of the Outputs.
type Pins struct{ Inputs, Outputs []Pin }

// Pin has a Name if the file gives it one.
type Pin struct {
	Name string
	Lit  Lit
}

var aigerHeader = regexp.MustCompile(`^a[ai]g[ \t]+\d`)

// IsAIGER looks at the first bytes, and takes none.
func IsAIGER(r *bufio.Reader) bool {
	head, _ := r.Peek(16) // The next reader meets the error again.
	return aigerHeader.Match(head)
}

type aigerReader struct {
	source  *bufio.Reader
	options ReadOptions
	line    int
	// most is the header's greatest variable. The one after it is the constant false, if that is used.
	most    Var
	formula Formula
	// definedAt has the line of each variable's definition, and fanins has those of the gates.
	definedAt []int32
	fanins    map[Var][2]Var
}

func readAIGER(source *bufio.Reader, o ReadOptions) (*Input, error) {
	r := &aigerReader{source: source, options: o}
	input, err := r.read()
	if err != nil {
		return nil, fmt.Errorf("%s:%d: %w", o.Name, r.line, err)
	}
	return input, nil
}

func (r *aigerReader) read() (*Input, error) {
	kind, _ := r.source.Peek(3)
	isBinary := string(kind) == "aig"
	_, _ = r.source.Discard(3) // They are in the buffer.
	header, err := r.numbers("the header", 5, 9)
	if err != nil {
		return nil, err
	}
	header = append(header, 0, 0, 0, 0)
	most, inputs, latches, gates := header[0], header[1], header[2], header[4]
	const literalsPerVariable = 10
	switch {
	case latches > 0:
		return nil, fmt.Errorf("the circuit has latches (%d), and lasolve takes only combinational AIGER; unroll it, or cut it at the latches as ABC's comb does", latches)
	case header[7]+header[8] > 0:
		return nil, errors.New("the circuit has justice or fairness properties, and lasolve takes only combinational AIGER")
	case most >= MaxVars || literalsPerVariable*most+2*(header[3]+header[5]+header[6]) > uint64(r.options.MaxLiterals):
		return nil, fmt.Errorf("the circuit is beyond the limit of %d variables or %d literals", MaxVars, r.options.MaxLiterals)
	case inputs+gates > most || isBinary && inputs+gates < most:
		return nil, fmt.Errorf("the header has %d inputs and %d gates, but %d variables", inputs, gates, most)
	}
	r.most, r.formula.Vars, r.definedAt = Var(most), int(most), make([]int32, most+2)
	var pins [4][]Pin
	for i, what := range [...]string{"an input", "an output", "a bad state", "a constraint"} {
		for number := range header[[...]int{1, 3, 5, 6}[i]] {
			lits := []Lit{Var(number + 1).Pos()}
			if i > 0 || !isBinary {
				lits, err = r.literals(what, 1)
			}
			if err == nil && i == 0 {
				err = r.define(lits[0])
			}
			if err != nil {
				return nil, err
			}
			pins[i] = append(pins[i], Pin{Lit: lits[0]})
		}
	}
	if isBinary {
		err = r.binaryGates(Var(inputs))
	} else {
		err = r.textGates(gates)
	}
	if err == nil {
		err = r.symbols(&pins)
	}
	if err != nil {
		return nil, err
	}
	return r.finish(&Pins{Inputs: pins[0], Outputs: slices.Concat(pins[1], pins[2])}, pins[3])
}

func (r *aigerReader) nextLine() (string, error) {
	r.line++
	line, err := r.source.ReadString('\n')
	if err == io.EOF && line != "" {
		err = nil
	}
	return strings.TrimRight(line, "\r\n"), err
}

func (r *aigerReader) numbers(what string, least, most int) (numbers []uint64, err error) {
	line, err := r.nextLine()
	if err == io.EOF {
		return nil, fmt.Errorf("the file ends where %s is due", what)
	} else if err != nil {
		return nil, err
	}
	for _, word := range strings.Fields(line) {
		n, err := strconv.ParseUint(word, 10, 40)
		if err != nil {
			return nil, fmt.Errorf("expected %s of AIGER, but found %s", what, quote([]byte(word)))
		}
		numbers = append(numbers, n)
	}
	if len(numbers) < least || len(numbers) > most {
		return nil, fmt.Errorf("expected %s of AIGER, but the line has %d numbers", what, len(numbers))
	}
	return numbers, nil
}

func (r *aigerReader) literals(what string, count int) (lits []Lit, err error) {
	numbers, err := r.numbers(what, count, count)
	for _, n := range numbers {
		if n/2 > uint64(r.most) {
			return nil, fmt.Errorf("literal %d is beyond the header's %d variables", n, r.most)
		}
		lits = append(lits, r.literal(n))
	}
	return lits, err
}

func (r *aigerReader) literal(n uint64) Lit {
	if n < 2 {
		r.formula.Vars = int(r.most) + 1
		return Lit(n).On(r.most + 1)
	}
	return Lit(n)
}

func (r *aigerReader) define(l Lit) error {
	if l.Negative() || l.Var() > r.most {
		return errors.New("an input or a gate needs an even literal from 2")
	} else if earlier := r.definedAt[l.Var()]; earlier != 0 {
		return fmt.Errorf("literal %d is defined on line %d already", uint32(l), earlier)
	}
	r.definedAt[l.Var()] = int32(r.line)
	return nil
}

func (r *aigerReader) addGate(gate, a, b Lit) {
	r.formula.Lits = append(r.formula.Lits, gate.Not(), a, 0, gate.Not(), b, 0, gate, a.Not(), b.Not(), 0)
}

func (r *aigerReader) binaryGates(inputs Var) error {
	for v := inputs + 1; v <= r.most; v++ {
		var fanins [2]Lit
		n := uint64(v.Pos())
		for i := range fanins {
			delta, err := binary.ReadUvarint(r.source)
			if err == io.EOF || err == io.ErrUnexpectedEOF {
				return fmt.Errorf("the file ends after %d of the %d gates that its header promises", v-inputs-1, r.most-inputs)
			} else if err != nil {
				return err
			} else if delta > n || i == 0 && delta == 0 {
				return fmt.Errorf("gate %d is damaged, perhaps because the file was copied as text", v-inputs)
			}
			n -= delta
			fanins[i] = r.literal(n)
		}
		r.definedAt[v] = int32(r.line)
		r.addGate(v.Pos(), fanins[0], fanins[1])
	}
	return nil
}

func (r *aigerReader) textGates(count uint64) error {
	r.fanins = map[Var][2]Var{}
	var gates []Var
	for range count {
		lits, err := r.literals("a gate", 3)
		if err == nil {
			err = r.define(lits[0])
		}
		if err != nil {
			return err
		}
		r.fanins[lits[0].Var()], gates = [2]Var{lits[1].Var(), lits[2].Var()}, append(gates, lits[0].Var())
		r.addGate(lits[0], lits[1], lits[2])
	}
	return r.refuseCycles(gates)
}

// refuseCycles takes away the gates that nothing uses, until only those on or below a cycle are left.
func (r *aigerReader) refuseCycles(gates []Var) error {
	users := make([]int32, len(r.definedAt))
	for _, fanins := range r.fanins {
		users[fanins[0]]++
		users[fanins[1]]++
	}
	unused := slices.DeleteFunc(slices.Clone(gates), func(v Var) bool { return users[v] > 0 })
	for ; len(unused) > 0; unused = unused[1:] {
		for _, fanin := range r.fanins[unused[0]] {
			users[fanin]--
			if _, isGate := r.fanins[fanin]; isGate && users[fanin] == 0 {
				unused = append(unused, fanin)
			}
		}
	}
	for _, v := range slices.Backward(gates) {
		if users[v] > 0 {
			r.line = int(r.definedAt[v])
			return fmt.Errorf("the gate of literal %d is on a cycle, or feeds one", uint32(v.Pos()))
		}
	}
	return nil
}

var aigerSymbol = regexp.MustCompile(`^([iobc])(\d+) (.*)$`)

// symbols reads to the end, where a compressed file has its checksum.
func (r *aigerReader) symbols(pins *[4][]Pin) error {
	for {
		line, err := r.nextLine()
		parts := aigerSymbol.FindStringSubmatch(line)
		switch {
		case err == io.EOF:
			return nil
		case err != nil:
			return err
		case parts != nil:
			named := pins[strings.Index("iobc", parts[1])]
			at, err := strconv.Atoi(parts[2])
			if err != nil || at >= len(named) {
				return fmt.Errorf("the symbol %s names a pin that the circuit does not have", quote([]byte(parts[1]+parts[2])))
			}
			named[at].Name = parts[3]
		case strings.HasPrefix(line, "c"):
			_, err := io.Copy(io.Discard, r.source)
			return err
		case strings.TrimSpace(line) != "":
			return fmt.Errorf("expected a symbol or a comment after the gates that the header promises, but found %s", quote([]byte(line)))
		}
	}
}

func (r *aigerReader) finish(pins *Pins, constraints []Pin) (*Input, error) {
	f := &r.formula
	for _, pin := range constraints {
		f.Add(pin.Lit)
	}
	var question []Lit
	for _, pin := range pins.Outputs {
		question = append(question, pin.Lit)
	}
	for _, l := range slices.Concat(f.Lits, question) {
		if v := l.Var(); v != 0 && v <= r.most && r.definedAt[v] == 0 {
			return nil, fmt.Errorf("literal %d is used, and is neither an input nor a gate", uint32(v.Pos()))
		}
	}
	// The constant and the variables that nothing defines are false, so each pattern of the inputs is at most one model.
	for v := Var(1); int(v) <= f.Vars; v++ {
		if r.definedAt[v] == 0 {
			f.Add(v.Neg())
		}
	}
	if len(question) == 0 && r.options.Warn != nil {
		r.options.Warn(r.options.Name + ": the circuit has no output, so none can be true")
	}
	f.Add(question...)
	return &Input{Formula: *f, Pins: pins}, nil
}
