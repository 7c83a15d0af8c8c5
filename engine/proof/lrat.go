package proof

import (
	"cmp"
	"context"
	"slices"

	"github.com/lasolve/lasolve/engine/cnf"
	"github.com/lasolve/lasolve/engine/proof/lrat"
	"github.com/lasolve/lasolve/engine/proof/steps"
)

// hints records the lines of an LRAT proof as the backward pass finds them, last
// line first. A nil hints takes them and does nothing.
//
// A line is its kind, its subject, its hints, the clauses that are not needed
// after it, and its length. A hint is a ref, or a tag and its operand.
type hints struct {
	log   region
	line  []uint32
	order []uint64
}

// The kinds of line, with their subjects.
const (
	lemmaLine   = iota // a ref
	unitLine           // a literal
	emptyClause        // nothing
)

// The tags are below firstRef.
const (
	unitTag     = iota // a variable follows
	partnerTag         // a ref follows, and then the hints for its resolvent
	lastUsesTag        // refs follow to the end of the line
)

func (h *hints) put(words ...uint32) {
	if h != nil {
		h.line = append(h.line, words...)
	}
}

func (h *hints) begin(kind, subject uint32) { h.put(kind, subject) }
func (h *hints) clause(r ref)               { h.put(uint32(r)) }
func (h *hints) unit(v cnf.Var)             { h.put(unitTag, uint32(v)) }
func (h *hints) partner(r ref)              { h.put(partnerTag, uint32(r)) }

// chain cites what implies the variables, in the order of the trail, and then the conflict.
func (h *hints) chain(vars []cnf.Var, causes []cause, units int, conflict ref) {
	h.order = h.order[:0]
	for _, v := range vars {
		if cause := causes[v]; int(cause.position) < units {
			h.unit(v)
		} else {
			h.order = append(h.order, uint64(cause.position)<<32|uint64(cause.reason))
		}
	}
	slices.Sort(h.order)
	for _, key := range h.order {
		h.clause(ref(key))
	}
	h.clause(conflict)
}

// end closes a line. The clauses that it has brought into the core are deleted
// after it, so at every line the live clauses are those that RAT has resolved with.
func (h *hints) end(lastUses []ref) error {
	if h == nil {
		return nil
	}
	h.put(lastUsesTag)
	for _, r := range lastUses {
		h.clause(r)
	}
	h.put(uint32(len(h.line)))
	if err := h.log.reserve(len(h.line)); err != nil {
		return err
	}
	h.log.words, h.line = append(h.log.words, h.line...), h.line[:0]
	return nil
}

// lratWriter numbers the lines. It keeps a lemma's number as the clause's origin,
// where an input clause has its own already.
type lratWriter struct {
	*checker
	out     *lrat.Writer
	unitIDs []steps.Word // by variable
	numbers []steps.Word
	buffer  []cnf.Lit
	groups  [][]uint32 // of a RAT step: each starts at its partner
}

func (c *checker) writeLRAT(ctx context.Context, o CheckOptions, f *cnf.Formula, needed []bool) error {
	w := lratWriter{checker: c, out: lrat.NewWriter(o.LRAT, len(needed)-1, o.BinaryLRAT), unitIDs: make([]steps.Word, len(c.causes))}
	for id := 1; id < len(needed); id++ {
		if !needed[id] {
			w.numbers = append(w.numbers, steps.Word(id))
		}
	}
	w.out.Delete(w.numbers)
	w.replaceRepeats(f, needed)
	for log := c.hints.log.words; len(log) > 0 && w.out.Err() == nil; {
		end := len(log) - 1
		start := end - int(log[end])
		if w.add(log[start], log[start+1], log[start+2:end]); ctx.Err() != nil {
			return context.Cause(ctx)
		}
		log = log[:start]
	}
	return w.out.Flush()
}

func (w *lratWriter) idOf(word uint32) steps.Word { return steps.Word(w.at(ref(word)).origin) }

// replaceRepeats derives a clean copy of each input clause that repeats a literal,
// because a checker such as cake_lpr would not take "1 1" for a unit.
func (w *lratWriter) replaceRepeats(f *cnf.Formula, needed []bool) {
	r, id := firstRef, 0
	for clause := range f.Clauses() {
		if id++; !needed[id] {
			continue
		}
		for int(w.at(r).origin) != id {
			r = w.next(r)
		}
		if int(w.at(r).size) < len(clause) {
			w.numbers = append(w.numbers[:0], steps.Word(id))
			w.define(r)
			w.out.Delete(w.numbers)
		}
		r = w.next(r)
	}
}

// define writes a clause with the hints in hand, and gives it its number.
func (w *lratWriter) define(r ref) {
	w.buffer = w.written(r, w.buffer)
	w.at(r).origin = uint32(w.out.Add(w.buffer, w.numbers))
}

func (w *lratWriter) add(kind, subject uint32, rest []uint32) {
	w.numbers = w.numbers[:0]
	switch rest = w.listHints(rest); kind {
	case lemmaLine:
		w.define(ref(subject))
	case unitLine:
		w.unitIDs[cnf.Lit(subject).Var()] = w.out.Add([]cnf.Lit{w.names.asWritten(cnf.Lit(subject))}, w.numbers)
	default:
		w.out.Add(nil, w.numbers)
		return
	}
	w.numbers = w.numbers[:0]
	for _, lastUse := range rest[1:] {
		w.numbers = append(w.numbers, w.idOf(lastUse))
	}
	w.out.Delete(w.numbers)
}

// listHints returns what follows the hints. The groups of a RAT step stand in the
// order of their partners' numbers, so that a checker can look for the partners in one sweep.
func (w *lratWriter) listHints(words []uint32) []uint32 {
	w.groups = w.groups[:0]
	for words = w.listChain(words); words[0] == partnerTag; {
		w.groups = append(w.groups, words[1:])
		for words = words[2:]; !endsChain(words[0]); words = words[1:] {
			if words[0] == unitTag {
				words = words[1:]
			}
		}
	}
	slices.SortFunc(w.groups, func(a, b []uint32) int { return cmp.Compare(w.idOf(a[0]), w.idOf(b[0])) })
	for _, group := range w.groups {
		w.numbers = append(w.numbers, lrat.Partner|w.idOf(group[0]))
		w.listChain(group[1:])
	}
	return words
}

func endsChain(word uint32) bool { return word == partnerTag || word == lastUsesTag }

// listChain lists the hints for one conflict, and returns what follows them.
func (w *lratWriter) listChain(words []uint32) []uint32 {
	for ; !endsChain(words[0]); words = words[1:] {
		if words[0] == unitTag {
			words = words[1:]
			w.numbers = append(w.numbers, w.unitIDs[words[0]])
		} else {
			w.numbers = append(w.numbers, w.idOf(words[0]))
		}
	}
	return words
}
