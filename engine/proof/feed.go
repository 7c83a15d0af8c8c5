package proof

import (
	"context"
	"io"
	"math"

	"github.com/lasolve/lasolve/engine/cnf"
	"github.com/lasolve/lasolve/engine/proof/steps"
)

// batch is a run of clauses in dense literals, without repeats or tautologies.
type batch struct {
	entries []entry
	lits    []cnf.Lit
	// witnesses are those of the entries of the kind witnessedClause, in order.
	witnesses [][]steps.Replacement
	steps     int
	vars      int // the dense variables so far, with the unused 0
}

type entry struct {
	kind   kind
	size   uint32
	hash   uint32 // the same for any order of the literals
	origin uint32
}

type kind uint32

const (
	inputClause kind = iota
	addedClause
	witnessedClause
	deletedClause
)

const (
	batchSize = 1 << 14
	batches   = 4
)

// feed decodes the formula and the proof on a goroutine of its own, while the
// forward pass takes them in. The fields below the channels belong to that
// goroutine until it closes full.
type feed struct {
	full, empty chan *batch

	names   *names
	reader  *reader
	steps   int
	isModel bool
	err     error
	batch   *batch
	marked  []bool // by literal; all false between clauses
}

func startFeed(ctx context.Context, f *cnf.Formula, r *reader, checkModel func(io.Reader) error) *feed {
	d := &feed{full: make(chan *batch, batches), empty: make(chan *batch, batches), names: newNames(f), reader: r, batch: &batch{}}
	for range batches - 1 {
		d.empty <- &batch{}
	}
	go func() {
		defer close(d.full)
		d.err = d.run(ctx, f, checkModel)
	}()
	return d
}

func (d *feed) run(ctx context.Context, f *cnf.Formula, checkModel func(io.Reader) error) error {
	err := d.reader.next()
	if err == errModel && checkModel != nil {
		d.isModel = true
		return checkModel(d.reader.text.rest(d.reader.lineStart))
	}
	number := 0
	for clause := range f.Clauses() {
		number++
		if err := d.put(ctx, inputClause, clause, number); err != nil {
			return err
		}
	}
	for ; err == nil; err = d.reader.next() {
		d.steps++
		s, kind := &d.reader.step, addedClause
		if s.deletes {
			kind = deletedClause
		}
		if err := d.put(ctx, kind, s.lits, s.place); err != nil {
			return err
		}
		if len(s.lits) == 0 && !s.deletes {
			err = d.reader.drain()
			break
		}
	}
	if err != nil && err != io.EOF {
		return err
	}
	return d.send(ctx)
}

func (d *feed) put(ctx context.Context, kind kind, clause []cnf.Lit, origin int) error {
	b, hash, tautology := d.batch, uint64(0), false
	var witness []steps.Replacement
	if kind == addedClause {
		clause, witness = steps.SplitWitness(clause)
		d.reader.noteWitness(clause)
	}
	lits := b.lits
	for _, written := range clause {
		l := d.names.dense(written)
		if int(l) >= len(d.marked) {
			d.marked = extend(d.marked, 2*len(d.names.written))
		}
		if !d.marked[l] {
			d.marked[l], tautology = true, tautology || d.marked[l.Not()]
			lits = append(lits, l)
			hash += scramble(l)
		}
	}
	for _, l := range lits[len(b.lits):] {
		d.marked[l] = false
	}
	if tautology {
		return nil // It says nothing, so it is neither added nor deleted.
	}
	if witness != nil {
		for i, r := range witness {
			if witness[i].From = d.names.dense(r.From); r.To != steps.True {
				witness[i].To = d.names.dense(r.To)
			}
		}
		kind, b.witnesses = witnessedClause, append(b.witnesses, witness)
	}
	b.entries = append(b.entries, entry{kind, uint32(len(lits) - len(b.lits)), uint32(hash >> 32), uint32(min(uint64(origin), math.MaxUint32))})
	if b.lits = lits; len(b.lits)+len(b.entries) < batchSize {
		return nil
	}
	return d.send(ctx)
}

func scramble(l cnf.Lit) uint64 {
	const odd = 0x9e3779b97f4a7c15
	x := uint64(l) * odd
	return (x ^ x>>29) * odd
}

func (d *feed) send(ctx context.Context) error {
	d.batch.vars, d.batch.steps = len(d.names.written), d.steps
	d.full <- d.batch // It has room for every batch.
	select {
	case d.batch = <-d.empty:
		d.batch.entries, d.batch.lits, d.batch.witnesses = d.batch.entries[:0], d.batch.lits[:0], nil
		return nil
	case <-ctx.Done():
		return context.Cause(ctx)
	}
}
