package engine

import (
	"bytes"
	"crypto/sha256"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"slices"

	"github.com/lasolve/lasolve/engine/cnf"
)

// The layout of a stored map is in docs/formats.md.
const (
	mapMagic   = "lasolve map\n"
	mapVersion = 1
)

// Map is a base that can be stored, so that another process can turn a model of
// the base into one of the input.
type Map struct {
	base  Base
	input [sha256.Size]byte
}

// NewMap returns the map of b, which Simplify has made from input.
func NewMap(input *cnf.Formula, b *Base) *Map {
	return &Map{base: *b, input: fingerprint(input)}
}

// Vars returns the numbers of variables of the input and of the base.
func (m *Map) Vars() (input, base int) { return m.base.inputVars, m.base.Formula.Vars }

// Base returns the base, without its Stats.
func (m *Map) Base() *Base { return &m.base }

// MadeFrom reports whether f is the input, literal for literal.
func (m *Map) MadeFrom(f *cnf.Formula) bool { return fingerprint(f) == m.input }

// Extend is Base.Extend, but refuses an assignment that is no model of the base.
func (m *Map) Extend(model cnf.Model) (cnf.Model, error) {
	const shown = 10
	switch clause, number := model.Violated(&m.base.Formula); {
	case number == 0:
		return m.base.Extend(model), nil
	case len(clause) > shown:
		return nil, fmt.Errorf("the model violates clause %d of the simplified formula, which begins %v", number, clause[:shown])
	default:
		return nil, fmt.Errorf("the model violates clause %d of the simplified formula, %v", number, clause)
	}
}

// WriteTo stores the map, with a version and a checksum.
func (m *Map) WriteTo(w io.Writer) (int64, error) {
	b := &m.base
	data := binary.AppendUvarint([]byte(mapMagic), mapVersion)
	data = append(data, m.input[:]...)
	data = binary.AppendUvarint(data, uint64(b.inputVars))
	data = binary.AppendUvarint(data, uint64(b.ProofVars))
	data = appendMapList(data, b.Names[1:])
	data = appendMapList(data, b.Formula.Lits)
	data = appendMapList(data, b.extension)
	checksum := sha256.Sum256(data)
	n, err := w.Write(append(data, checksum[:]...))
	return int64(n), err
}

// ReadMap reads what Map.WriteTo has stored.
func ReadMap(r io.Reader) (*Map, error) {
	// A file of another kind is refused before all of it is read.
	data, err := io.ReadAll(io.LimitReader(r, int64(len(mapMagic))))
	if err != nil {
		return nil, err
	}
	if string(data) != mapMagic {
		return nil, errors.New("this is not a map that lasolve simplify has written")
	}
	if data, err = io.ReadAll(io.MultiReader(bytes.NewReader(data), r)); err != nil {
		return nil, err
	}
	end := len(data) - sha256.Size
	if end <= len(mapMagic) || sha256.Sum256(data[:end]) != [sha256.Size]byte(data[end:]) {
		return nil, errors.New("the map is damaged or cut short: its checksum is wrong")
	}
	d := mapDecoder{rest: data[len(mapMagic):end]}
	if version := d.number(1 << 32); version != mapVersion {
		return nil, fmt.Errorf("the map has format version %d, and this lasolve reads version %d", version, mapVersion)
	}
	m := d.decode()
	if d.broken || len(d.rest) > 0 {
		return nil, errors.New("the map is damaged: its parts do not fit together")
	}
	return m, nil
}

func fingerprint(f *cnf.Formula) [sha256.Size]byte {
	hash := sha256.New()
	data := binary.AppendUvarint(nil, uint64(f.Vars))
	for chunk := range slices.Chunk(f.Lits, 1<<14) {
		hash.Write(data)
		data = appendMapNumbers(data[:0], chunk)
	}
	hash.Write(data)
	return [sha256.Size]byte(hash.Sum(nil))
}

func appendMapList[T ~uint32](data []byte, list []T) []byte {
	return appendMapNumbers(binary.AppendUvarint(data, uint64(len(list))), list)
}

func appendMapNumbers[T ~uint32](data []byte, list []T) []byte {
	for _, n := range list {
		data = binary.AppendUvarint(data, uint64(n))
	}
	return data
}

// mapDecoder checks every number against its range, for a checksum only shows
// that the bytes are those that were written.
type mapDecoder struct {
	rest   []byte
	broken bool
}

func (d *mapDecoder) decode() *Map {
	m := &Map{}
	d.rest = d.rest[copy(m.input[:], d.rest):]
	b := &m.base
	b.inputVars = int(d.number(cnf.MaxVars))
	b.ProofVars = int(d.number(cnf.MaxVars))
	b.Names = make([]cnf.Var, 1+d.length())
	for v := range b.Names[1:] {
		b.Names[v+1] = cnf.Var(d.number(uint64(b.ProofVars)))
	}
	b.Formula.Vars = len(b.Names) - 1
	b.Formula.Lits = d.clauses(b.Formula.Vars)
	b.extension = d.clauses(b.ProofVars)
	for saved := range (&cnf.Formula{Lits: b.extension}).Clauses() {
		d.require(len(saved) > 0)
	}
	d.require(b.inputVars <= b.ProofVars && !slices.Contains(b.Names[1:], 0))
	return m
}

func (d *mapDecoder) require(holds bool) { d.broken = d.broken || !holds }

func (d *mapDecoder) number(limit uint64) uint64 {
	n, size := binary.Uvarint(d.rest)
	d.require(size > 0 && n <= limit)
	if d.broken {
		return 0
	}
	d.rest = d.rest[size:]
	return n
}

// length reads the size of a list, each of whose elements takes a byte or more.
func (d *mapDecoder) length() int { return int(d.number(uint64(len(d.rest)))) }

func (d *mapDecoder) clauses(vars int) []cnf.Lit {
	lits := make([]cnf.Lit, d.length())
	for i := range lits {
		lits[i] = cnf.Lit(d.number(2*uint64(vars) + 1))
	}
	d.require(!slices.Contains(lits, 1) && (len(lits) == 0 || lits[len(lits)-1] == 0))
	return lits
}
