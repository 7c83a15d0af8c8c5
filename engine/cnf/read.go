package cnf

import (
	"bufio"
	"cmp"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"strings"

	"github.com/lasolve/lasolve/engine/internal/charset"
	"github.com/lasolve/lasolve/engine/internal/compress"
)

// defaultMaxLiterals keeps a formula inside the engine's arena of 2^31 words,
// where a clause has three words in place of its closing zero.
const defaultMaxLiterals = 1 << 30

// ReadOptions adjusts Read. The zero value reads DIMACS CNF and drops warnings.
type ReadOptions struct {
	// Name stands for the input in messages.
	Name string
	// Relaxed turns the signs of a file that is cut short into warnings.
	Relaxed bool
	// Warn, if set, hears of each irregularity that is read all the same.
	Warn func(message string)
	// Cubes accepts iCNF, which is otherwise refused.
	Cubes bool
	// Weights accepts WCNF and linear OPB, which are otherwise refused.
	Weights bool
	// Lines notes the line of each clause, and accepts GCNF.
	Lines bool
	// Show reads the projection: "c p show", "c ind" and "vp" lines, which are otherwise skipped.
	// It implies Counting.
	Show bool
	// Counting warns of comments that ask for more than a plain count of models, such as weights.
	Counting bool
	// MaxLiterals lowers the limit of 2^30 literals, in which the zero that
	// closes a clause or cube counts as one. Zero keeps that limit.
	MaxLiterals int
}

// Input is the content of a DIMACS, iCNF or AIGER file. Clauses are as they were
// written, and those that encode its Constraints follow. Vars covers the header's count, the clauses and the cubes.
type Input struct {
	Formula
	Cubes []Cube
	// Incremental tells that some clause follows a cube.
	Incremental bool
	// Shown has the variables of the lines that Show reads, rising, each once. It is nil without such a line.
	Shown []Var
	// Pins is nil unless the file is AIGER.
	Pins *Pins
	// Constraints are the "x" and "k" lines. The last encodingLits and encodingVars of Formula encode them.
	Constraints                []Constraint
	encodingLits, encodingVars int
	// Weighted is nil unless the file is WCNF or OPB. Formula then has the hard clauses.
	Weighted *Weighted
	// Lines has where each clause of Written begins, if that is asked for. Groups has each one's group, and is nil unless the file is GCNF.
	Lines, Groups []int
}

// Cube is an "a" line of iCNF: a conjunction of literals to assume.
type Cube struct {
	Lits []Lit
	// Prefix is how much of Formula.Lits precedes the cube.
	Prefix int
	// Line is where the cube's "a" stands in the file, counted from 1.
	Line int
}

// ReadFile reads the file at path, or standard input if path is "-".
func ReadFile(path string, o ReadOptions) (*Input, error) {
	if path == "-" {
		o.Name = cmp.Or(o.Name, "standard input")
		return Read(os.Stdin, o)
	}
	o.Name = cmp.Or(o.Name, path)
	file, err := os.Open(path)
	if errors.Is(err, fs.ErrNotExist) {
		return nil, fmt.Errorf("%s: no such file (%w)", o.Name, fs.ErrNotExist)
	} else if err != nil {
		return nil, err
	}
	defer func() { _ = file.Close() }()
	return Read(file, o)
}

// Read reads DIMACS CNF with any "x" and "k" lines, iCNF or combinational AIGER, compressed or not. An error names the line and the cause.
func Read(r io.Reader, o ReadOptions) (*Input, error) {
	p, err := newParser(r, o)
	if err != nil {
		return nil, err
	}
	text := bufio.NewReader(p.source)
	if IsAIGER(text) {
		return readAIGER(text, p.options)
	}
	p.source = text
	return p.parse()
}

// HasHeader reports whether r, compressed or not, opens with the "p" line of CNF or of a format
// that extends it. Comments and prose may come first.
func HasHeader(r io.Reader) bool {
	p, err := newParser(r, ReadOptions{})
	if err != nil {
		return false
	}
	_ = p.preamble() // A header that is refused counts too.
	return strings.Contains(p.header.format, "cnf") || p.header.format == "knf"
}

func (o ReadOptions) completed() ReadOptions {
	o.Name = cmp.Or(o.Name, "input")
	o.Counting = o.Counting || o.Show
	if o.MaxLiterals <= 0 || o.MaxLiterals > defaultMaxLiterals {
		o.MaxLiterals = defaultMaxLiterals
	}
	return o
}

func newParser(r io.Reader, o ReadOptions) (*parser, error) {
	o = o.completed()
	size, err := fileSize(r)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", o.Name, err)
	}
	content, err := compress.NewReader(r)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", o.Name, err)
	}
	p := &parser{options: o, scanner: newScanner(charset.Decode(content)), compressed: content.Format != ""}
	if !p.compressed {
		p.size = size
	}
	return p, nil
}

// Decompress returns the content of r, which may be plain or in gzip, bzip2, xz, lzma or zstd.
func Decompress(r io.Reader) (io.Reader, error) { return compress.NewReader(r) }

// fileSize returns the size of r if it is a regular file, and else 0.
func fileSize(r io.Reader) (int64, error) {
	file, isFile := r.(*os.File)
	if !isFile {
		return 0, nil
	}
	switch info, err := file.Stat(); {
	case err != nil:
		return 0, err
	case info.IsDir():
		return 0, errors.New("this is a folder, not a file")
	case info.Mode().IsRegular():
		return info.Size(), nil
	}
	return 0, nil
}

// CheckConstraints returns an error that names the first of them that m violates.
func (i *Input) CheckConstraints(m Model) error {
	for _, c := range i.Constraints {
		if !m.Satisfies(c) {
			return fmt.Errorf("the model violates the constraint on line %d", c.Line)
		}
	}
	return nil
}
