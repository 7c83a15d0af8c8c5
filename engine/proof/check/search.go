package check

import (
	"crypto/sha256"
	"encoding/binary"
	"errors"
	"hash/crc32"
	"sync"

	"github.com/lasolve/lasolve/engine/cnf"
	"github.com/lasolve/lasolve/engine/proof/steps"
)

// Base is a formula, with the proof's variable for each of its own.
type Base struct {
	Formula *cnf.Formula
	Names   []cnf.Var
}

// visit passes each clause in the proof's variables, and returns a digest of them all.
func (b Base) visit(take func(written []cnf.Lit)) (digest []steps.Word) {
	sum := sha256.New()
	var written []cnf.Lit
	var text []byte
	for clause := range b.Formula.Clauses() {
		written = written[:0]
		for _, l := range clause {
			written = append(written, l.On(b.Names[l.Var()]))
		}
		take(written)
		text = appendWords(text, append(written, 0))
		if len(text) > 1<<14 {
			sum.Write(text)
			text = text[:0]
		}
	}
	sum.Write(text)
	for text = sum.Sum(nil); len(text) > 0; text = text[4:] {
		digest = append(digest, steps.Word(binary.LittleEndian.Uint32(text)))
	}
	return digest
}

func appendWords(text []byte, words []steps.Word) []byte {
	for _, w := range words {
		text = binary.LittleEndian.AppendUint32(text, uint32(w))
	}
	return text
}

func checksum(words []steps.Word) (sum steps.Word) {
	var text [1 << 12]byte
	for len(words) > 0 {
		part := words[:min(len(words), len(text)/4)]
		sum, words = steps.Word(crc32.Update(uint32(sum), crc32.IEEETable, appendWords(text[:0], part))), words[len(part):]
	}
	return sum
}

// Search checks the steps of one job after another. Its zero value is ready for use.
type Search struct {
	// Base is read by a job's first step. WritesLines puts each lemma into the summary, for LRAT.
	Base        Base
	WritesLines bool

	mutex sync.Mutex
	job   *checker
	flaw  error
	// A summary is steps too. Its Begin has the base's digest, and its hints are numbers:
	// the base's clauses, the imports and the lines count from 1 in the order that they come.
	summary      []steps.Word
	lastID, sent steps.Word
	lemmas       int64
}

var errMalformed = errors.New("the steps are malformed")

// Take implements steps.Sink.
func (s *Search) Take(words []steps.Word) {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	for len(words) > 0 && s.flaw == nil {
		step, rest, whole := steps.Next(words)
		words = rest
		if !whole {
			s.flaw = errMalformed
		} else if s.job != nil || step.Kind == steps.Begin {
			s.take(step)
		}
	}
}

// Abandon passes over the rest of the job in hand.
func (s *Search) Abandon() { s.Take(steps.Append(nil, steps.End, nil, nil)) }

func (s *Search) take(step steps.Step) {
	if step.Kind == steps.Begin {
		s.begin(len(step.Lits) > 0)
		return
	}
	c, refuted := s.job, s.job.refuted()
	switch step.Kind {
	case steps.Add, steps.Learn, steps.Descend:
		c.add(step)
	case steps.Delete:
		c.delete(step.Lits)
	case steps.Import:
		if c.read(step.Lits) {
			s.note(steps.Import, step.Lits)
			c.keep(s.nextID(), preferred)
		}
	case steps.Export:
		if !c.read(step.Lits) {
			break
		}
		if id, follows := c.derive(step); follows {
			s.note(steps.Export, step.Lits, id)
		} else {
			c.fail(doesNotFollow, step.Lits)
		}
	case steps.Define:
		if len(step.Lits) == 0 {
			c.flaw = errMalformed
			break
		}
		s.note(steps.Define, step.Lits)
		c.define(step.Lits[0], step.Lits[1:])
	case steps.Enumerate:
		c.enumerate(step)
	case steps.Subsets, steps.Tree, steps.Combine, steps.Equation, steps.Sum:
		c.argue(step)
	case steps.End:
		s.note(steps.End, nil)
		s.job = nil
	default:
		c.flaw = errMalformed
	}
	if c.refuted() && !refuted {
		s.note(steps.Export, nil, c.emptyID)
	}
	s.flaw, s.lemmas, c.lemmas = c.flaw, s.lemmas+c.lemmas, 0
}

func (s *Search) begin(onBase bool) {
	c := new(newChecker())
	s.job, s.lastID = c, 0
	if s.WritesLines {
		c.line = func(lits []cnf.Lit, hints []steps.Word) steps.Word {
			s.note(steps.Add, lits, hints...)
			return s.nextID()
		}
	}
	if !onBase || s.Base.Formula == nil {
		s.note(steps.Begin, nil)
		return
	}
	c.expect(s.Base.Formula)
	// The digest is known only at the end, and lines may come before that.
	s.note(steps.Begin, make([]steps.Word, sha256.Size/4))
	at := len(s.summary) - sha256.Size/4
	s.lastID = steps.Word(s.Base.Formula.Len())
	id := steps.Word(0)
	digest := s.Base.visit(func(written []cnf.Lit) {
		id++
		if c.read(written) {
			c.keep(id, preferred)
		}
	})
	copy(s.summary[at:], digest)
	s.flaw = c.flaw
	if c.refuted() {
		s.note(steps.Export, nil, c.emptyID)
	}
}

func (s *Search) nextID() steps.Word {
	s.lastID++
	return s.lastID
}

func (s *Search) note(kind steps.Kind, lits []cnf.Lit, numbers ...steps.Word) {
	s.summary = steps.Append(s.summary, kind, lits, numbers)
}

// Size returns the words that the next summary has so far.
func (s *Search) Size() int {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	return len(s.summary)
}

// Summary returns what the Ledger must hear since the last call, or the step that has failed. It
// ends with a count of lemmas, its own number and a checksum, so that no loss or damage goes unseen.
func (s *Search) Summary() ([]steps.Word, error) {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	if s.flaw != nil || len(s.summary) == 0 && s.lemmas == 0 {
		return nil, s.flaw
	}
	s.sent++
	summary := append(s.summary, steps.Word(s.lemmas), s.sent)
	s.summary, s.lemmas = make([]steps.Word, 0, len(summary)+len(summary)/4), 0
	return append(summary, checksum(summary)), nil
}
