// Package checkpoint keeps a run in a folder, so that another can go on from
// it. The layout of the files is in docs/formats.md.
package checkpoint

import (
	"bytes"
	"cmp"
	"crypto/sha256"
	"encoding/binary"
	"errors"
	"fmt"
	"math"
	"math/big"
	"slices"
	"time"

	"github.com/lasolve/lasolve/engine"
	"github.com/lasolve/lasolve/engine/cnf"
	"github.com/lasolve/lasolve/engine/proof/check"
	"github.com/lasolve/lasolve/internal/ask"
	"github.com/lasolve/lasolve/internal/run"
	"github.com/lasolve/lasolve/internal/run/scheduler"
	"github.com/lasolve/lasolve/transport/protocol"
)

const (
	magic   = "lasolve checkpoint\n"
	version = 4
)

// State is the part of a checkpoint that each save replaces.
type State struct {
	// Runs counts the runs so far, and Elapsed and Work add them up.
	Runs    int
	Elapsed time.Duration
	Work    engine.Stats
	ask.Saved
	// SR says that the proof has SR steps, and Plain that it names no new variable.
	SR, Plain bool

	base, proof extent
	proofForm   proofForm
}

// extent is the part of another file that a state rests on.
type extent struct {
	size int64
	sum  uint32
}

type proofForm uint8

const (
	noProof proofForm = iota
	plainProof
	zstdProof
)

// HasProof reports whether a proof was written from the first run on.
func (s *State) HasProof() bool { return s.proofForm != noProof }

// Size counts the open nodes and their pooled clauses.
func (s *State) Size() (nodes, clauses int) {
	for _, n := range s.Search.Nodes() {
		nodes, clauses = nodes+1, clauses+len(n.Pool)
	}
	return nodes, clauses
}

// Encode returns the stored form of s.
func (s *State) Encode() []byte {
	c := coder{data: binary.AppendUvarint([]byte(magic), version)}
	c.state(s, version)
	sum := sha256.Sum256(c.data)
	return append(c.data, sum[:]...)
}

// Decode reads what Encode has made. Its literals must lie within the variables 1 to vars.
func Decode(data []byte, vars int) (*State, error) {
	if !bytes.HasPrefix(data, []byte(magic)) {
		return nil, errors.New("is damaged, or no checkpoint: it does not begin like one")
	}
	end := len(data) - sha256.Size
	if end <= len(magic) || sha256.Sum256(data[:end]) != [sha256.Size]byte(data[end:]) {
		return nil, errors.New("is damaged or cut short: its checksum is wrong")
	}
	c, s, stored := coder{data: data[len(magic):end], reading: true, vars: vars}, &State{}, uint64(0)
	number(&c, &stored, math.MaxUint64)
	if stored < 1 || stored > version {
		return nil, fmt.Errorf("has format version %d, and this lasolve reads versions 1 to %d", stored, version)
	}
	c.state(s, stored)
	if c.broken || len(c.data) > 0 {
		return nil, errors.New("is damaged: its parts do not fit together")
	}
	return s, nil
}

// coder writes or reads fields, so that one method describes the format both ways. It
// checks every range, for a checksum only shows that the bytes are those that were written.
type coder struct {
	data            []byte
	reading, broken bool
	vars            int
}

func (c *coder) state(s *State, version uint64) {
	c.extent(&s.base)
	number(c, &s.proofForm, uint64(zstdProof))
	c.extent(&s.proof)
	if version >= 2 {
		c.flag(&s.SR)
	}
	number(c, &s.Runs, math.MaxInt32)
	number(c, &s.Elapsed, math.MaxInt64)
	c.counters(s.Work.Counters())
	search := &s.Search
	number(c, &search.SearchTicks, math.MaxInt64)
	c.flag(&search.LooksRandom)
	number(c, &search.LastProofVar, math.MaxInt32)
	c.bytes((*[]byte)(&search.Model))
	open := search.Root != nil
	c.flag(&open)
	if open {
		c.node(&search.Root, 0)
	}
	if version >= 3 {
		c.question(&s.Saved)
	}
	if version >= 4 {
		c.flag(&s.Plain)
		c.checked(&s.Checked)
	}
}

func (c *coder) checked(field **check.Saved) {
	present := *field != nil
	c.flag(&present)
	if !present {
		return
	} else if c.reading {
		*field = &check.Saved{}
	}
	s := *field
	words := func(field *[]cnf.Lit) { list(c, field, func(w *cnf.Lit) { number(c, w, math.MaxUint32) }) }
	words(&s.Digest)
	number(c, &s.Floor, math.MaxInt32)
	list(c, &s.Clauses, words)
	words(&s.Copies)
}

var statuses = []run.Status{"", run.Satisfiable, run.Unsatisfiable}

func (c *coder) question(s *ask.Saved) {
	c.bytes(&s.Question)
	c.lits(&s.Search.Failed)
	list(c, &s.Cubes, func(status *run.Status) {
		code := slices.Index(statuses, *status)
		number(c, &code, uint64(len(statuses)-1))
		*status = statuses[code]
	})
	c.bytes((*[]byte)(&s.CubeModel))
	count := cmp.Or(s.Count, new(big.Int)).Bytes()
	c.bytes(&count)
	s.Count = new(big.Int).SetBytes(count)
	list(c, &s.Search.Parts, func(p *engine.Part) {
		c.lits(&p.Cube)
		next := uint32(0)
		list(c, &p.Forks, func(fork *uint32) {
			number(c, fork, math.MaxUint32)
			c.require(next <= *fork && int(*fork) < len(p.Cube))
			next = *fork + 1
		})
	})
}

func (c *coder) bytes(field *[]byte) { list(c, field, func(b *byte) { number(c, b, math.MaxUint8) }) }

func (c *coder) extent(e *extent) {
	number(c, &e.size, math.MaxInt64)
	number(c, &e.sum, math.MaxUint32)
}

// counters passes over those that only a later lasolve has.
func (c *coder) counters(fields []*int64) {
	values := make([]int64, len(fields))
	for i, field := range fields {
		values[i] = *field
	}
	list(c, &values, func(value *int64) { number(c, value, math.MaxInt64) })
	for i := range min(len(values), len(fields)) {
		*fields[i] = values[i]
	}
}

func (c *coder) node(field **scheduler.SavedNode, depth int) {
	if c.reading {
		*field = &scheduler.SavedNode{}
	}
	n := *field
	c.require(depth <= engine.MaxDepth)
	number(c, &n.Number, math.MaxUint32)
	number(c, &n.Made, math.MaxUint32)
	number(c, &n.Name, math.MaxInt32)
	// The bits of numbers from 0 to 1 are in their order.
	share := math.Float64bits(n.Share)
	number(c, &share, math.Float64bits(1))
	c.flag(&n.Exhausted)
	c.clauses(&n.Constraints)
	c.lits(&n.Snapshot)
	list(c, &n.Pool, func(clause *protocol.Clause) {
		number(c, &clause.Glue, math.MaxUint8)
		c.lits(&clause.Lits)
		c.require(len(clause.Lits) > 0)
	})
	next := uint32(0)
	list(c, &n.Children, func(child **scheduler.SavedNode) {
		c.node(child, depth+1)
		c.require(next <= (*child).Number && (*child).Number < n.Made)
		next = (*child).Number + 1
	})
	n.Share = math.Float64frombits(share)
}

func (c *coder) clauses(f *cnf.Formula) {
	clauses := slices.Collect(f.Clauses())
	list(c, &clauses, c.lits)
	if c.reading {
		for _, clause := range clauses {
			f.Add(clause...)
		}
	}
}

func (c *coder) lits(field *[]cnf.Lit) {
	list(c, field, func(l *cnf.Lit) {
		number(c, l, 2*uint64(c.vars)+1)
		c.require(l.Var() > 0)
	})
}

func (c *coder) flag(field *bool) {
	bit := 0
	if *field {
		bit = 1
	}
	number(c, &bit, 1)
	*field = bit == 1
}

func (c *coder) require(holds bool) { c.broken = c.broken || c.reading && !holds }

func number[T ~int | ~int64 | ~uint8 | ~uint32 | ~uint64](c *coder, field *T, limit uint64) {
	if !c.reading {
		c.data = binary.AppendUvarint(c.data, uint64(*field))
		return
	}
	n, size := binary.Uvarint(c.data)
	c.require(size > 0 && n <= limit)
	if !c.broken {
		*field, c.data = T(n), c.data[size:]
	}
}

// list reads an empty one as nil. Each element takes a byte or more.
func list[T any](c *coder, field *[]T, element func(*T)) {
	length := len(*field)
	number(c, &length, uint64(len(c.data)))
	if c.reading {
		*field = nil
		if length > 0 && !c.broken {
			*field = make([]T, length)
		}
	}
	for i := 0; i < len(*field) && !c.broken; i++ {
		element(&(*field)[i])
	}
}
