package lookahead

import (
	"slices"

	"github.com/lasolve/lasolve/engine/cnf"
	"github.com/lasolve/lasolve/engine/proof/steps"
)

// hintReader follows the hints of each lemma, and nothing else.
type hintReader struct {
	clauses map[steps.Word][][]cnf.Lit
	// Of the lemmas with hints, these fail, and the others are findings or close a node.
	failed, findings, closings int64
}

func newHintReader(f *cnf.Formula) *hintReader {
	h := &hintReader{clauses: map[steps.Word][][]cnf.Lit{}}
	for clause := range f.Clauses() {
		h.add(clause)
	}
	return h
}

func keysOf(clause []cnf.Lit) (keys steps.Word) {
	for _, l := range slices.Compact(slices.Sorted(slices.Values(clause))) {
		keys += steps.Key(l)
	}
	return keys
}

func (h *hintReader) add(clause []cnf.Lit) {
	h.clauses[keysOf(clause)] = append(h.clauses[keysOf(clause)], slices.Sorted(slices.Values(clause)))
}

func (h *hintReader) Take(words []steps.Word) {
	for len(words) > 0 {
		step, rest, _ := steps.Next(words)
		switch words = rest; {
		case step.Kind == steps.Define:
			continue
		case step.Kind == steps.Delete:
			h.clauses[keysOf(step.Lits)] = h.clauses[keysOf(step.Lits)][1:]
			continue
		case len(step.Hints) == 0:
		case !h.follows(step):
			h.failed++
		case step.Kind == steps.Add:
			h.findings++
		default:
			h.closings++
		}
		h.add(step.Lits)
	}
}

func (h *hintReader) follows(step steps.Step) bool {
	falseLits := slices.Clone(step.Lits)
	for _, hint := range step.Hints {
		if len(h.clauses[hint]) == 0 {
			return false
		}
		open := slices.DeleteFunc(slices.Clone(h.clauses[hint][0]), func(l cnf.Lit) bool { return slices.Contains(falseLits, l) })
		if open = slices.Compact(open); len(open) != 1 {
			return len(open) == 0
		}
		falseLits = append(falseLits, open[0].Not())
	}
	return false
}
