package lrat

import (
	"bufio"
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"slices"
	"unsafe"

	"github.com/lasolve/lasolve/engine/cnf"
	"github.com/lasolve/lasolve/engine/proof/steps"
)

// Spool keeps what is written to it.
type Spool interface {
	io.Writer
	io.ReaderAt
}

// Trimmer collects lemmas, and writes out those that the refutation needs. Each clause
// is deleted after its last use. A checker's time and memory then follow the needed part.
type Trimmer struct {
	spool Spool
	// The clauses up to inputs are the formula's.
	inputs, last steps.Word
	chunks       []chunk
	words        []steps.Word
	err          error
	// lastUse has, by number, the last needed lemma that cites the clause, or 0.
	lastUse []steps.Word
}

// chunk is a run of whole lemmas in the spool.
type chunk struct {
	offset int64
	words  int
	// kept has the words if there is no spool.
	kept []steps.Word
	// The numbers of its lemmas are above before.
	before steps.Word
}

// chunkWords is a variable so that tests can shrink it.
var chunkWords = 1 << 17

// NewTrimmer returns one for a formula with so many units after its clauses. Without a spool, the lemmas stay in memory.
func NewTrimmer(spool Spool, f *cnf.Formula, units int) *Trimmer {
	clauses := steps.Word(f.Len() + units)
	return &Trimmer{spool: spool, inputs: clauses, last: clauses, chunks: []chunk{{before: clauses}}}
}

// Add takes a lemma whose hints are earlier numbers, and returns its own.
func (t *Trimmer) Add(lits []cnf.Lit, hints []steps.Word) steps.Word {
	if t.last+1 == Partner {
		t.err = cmp.Or(t.err, errors.New("the proof has more than 2,147,483,647 clauses; write it as DRAT"))
		return t.last
	}
	t.last++
	t.words = steps.Append(t.words, steps.Add, lits, hints)
	if len(t.words) >= chunkWords {
		t.flush()
	}
	return t.last
}

func (t *Trimmer) flush() {
	c := &t.chunks[len(t.chunks)-1]
	if t.spool == nil {
		c.kept = slices.Clone(t.words)
	} else if t.err == nil {
		_, t.err = t.spool.Write(bytesOf(t.words))
	}
	c.words, t.words = len(t.words), t.words[:0]
	t.chunks = append(t.chunks, chunk{offset: c.offset + 4*int64(c.words), before: t.last})
}

func bytesOf(words []steps.Word) []byte {
	return unsafe.Slice((*byte)(unsafe.Pointer(unsafe.SliceData(words))), 4*len(words))
}

// read returns the lemmas of a chunk, or none if none of them is needed.
func (t *Trimmer) read(ctx context.Context, at int, lemmas []steps.Step) []steps.Step {
	c, lemmas := t.chunks[at], lemmas[:0]
	t.err = cmp.Or(t.err, context.Cause(ctx))
	if t.err != nil || c.words == 0 || slices.Max(t.lastUse[c.before+1:t.chunks[at+1].before+1]) == 0 {
		return lemmas
	}
	t.words = slices.Grow(t.words[:0], c.words)[:c.words]
	if t.spool == nil {
		copy(t.words, c.kept)
	} else if n, err := t.spool.ReadAt(bytesOf(t.words), c.offset); n < 4*c.words {
		t.err = fmt.Errorf("reading the lemmas back: %w", err)
		return lemmas
	}
	for words := t.words; len(words) > 0; {
		lemma, rest, _ := steps.Next(words)
		lemmas, words = append(lemmas, lemma), rest
	}
	return lemmas
}

// neededHints leaves out, in place, the groups whose partners are deleted by then.
func (t *Trimmer) neededHints(hints []steps.Word, number steps.Word) []steps.Word {
	kept, needed := hints[:0], true
	for _, hint := range hints {
		if hint&Partner != 0 {
			needed = t.lastUse[hint&^Partner] >= number
		}
		if needed {
			kept = append(kept, hint)
		}
	}
	return kept
}

// Trim finds what the empty clause with that number needs, and returns the counts of input clauses and lemmas.
func (t *Trimmer) Trim(ctx context.Context, empty steps.Word) (inputs, lemmas int, err error) {
	if empty <= t.inputs {
		empty = t.Add(nil, []steps.Word{empty})
	}
	t.flush()
	t.lastUse = make([]steps.Word, t.last+1)
	t.lastUse[empty] = Partner
	var inChunk []steps.Step
	for at := len(t.chunks) - 2; at >= 0; at-- {
		inChunk = t.read(ctx, at, inChunk)
		for i, lemma := range slices.Backward(inChunk) {
			number := t.chunks[at].before + 1 + steps.Word(i)
			if t.lastUse[number] == 0 {
				continue
			}
			lemmas++
			for _, hint := range t.neededHints(lemma.Hints, number) {
				if hint&Partner == 0 && t.lastUse[hint] == 0 {
					t.lastUse[hint] = number
				}
			}
		}
	}
	for number := range int(t.inputs) {
		if t.Needs(number + 1) {
			inputs++
		}
	}
	return inputs, lemmas, t.err
}

// Needs reports, after Trim, whether the clause with that number is needed.
func (t *Trimmer) Needs(number int) bool { return t.lastUse[number] != 0 }

// Write follows Trim.
func (t *Trimmer) Write(ctx context.Context, to io.Writer, binary bool) error {
	w, written := &writer{last: t.inputs, out: bufio.NewWriterSize(to, 1<<18), binary: binary}, make([]steps.Word, t.last+1)
	var gone []steps.Word
	for number := steps.Word(1); number <= t.inputs; number++ {
		written[number] = number
		if t.lastUse[number] == 0 {
			gone = append(gone, number)
		}
	}
	var inChunk []steps.Step
	for at := 0; at < len(t.chunks)-1 && w.err == nil; at++ {
		inChunk = t.read(ctx, at, inChunk)
		for i, lemma := range inChunk {
			number := t.chunks[at].before + 1 + steps.Word(i)
			if t.lastUse[number] == 0 {
				continue
			}
			w.delete(gone)
			hints := t.neededHints(lemma.Hints, number)
			gone = gone[:0]
			for k, hint := range hints {
				cited := hint &^ Partner
				hints[k] = hint&Partner | written[cited]
				if t.lastUse[cited] == number {
					// A clause may be cited twice, and is deleted once.
					gone, t.lastUse[cited] = append(gone, written[cited]), number-1
				}
			}
			written[number] = w.add(lemma.Lits, hints)
		}
	}
	return cmp.Or(t.err, w.out.Flush())
}
