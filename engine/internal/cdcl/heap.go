package cdcl

import (
	"github.com/lasolve/lasolve/engine/cnf"
	"github.com/lasolve/lasolve/engine/internal/raw"
)

// heap orders the decisions of stable mode (VSIDS). It holds at least the open
// variables. An entry repeats its score, so that sifting reads one array.
type heap struct {
	entries   []entry // the root is entry 1
	variables []ranked
	increment float64
}

type entry struct {
	score float64
	v     cnf.Var
}

type ranked struct {
	score float64
	place uint32 // 0 outside the heap
	// conflictAt is the number of the last conflict that the variable was in, modulo 2^32. Only CHB keeps it.
	conflictAt uint32
}

const maxScore = 1e150

func (h *heap) init(vars int) {
	h.variables = raw.Zeros[ranked](vars + 1)
	for v := 1; v <= vars; v++ {
		h.variables[v].score = 1 - 1/float64(v)
	}
	h.entries, h.increment = raw.Reserve(h.entries, vars+1)[:1], 1
}

// refill puts all variables back, after their scores or numbers have changed.
func (h *heap) refill() {
	h.entries = h.entries[:1]
	for v := len(h.variables) - 1; v > 0; v-- {
		h.push(cnf.Var(v))
	}
}

func (h *heap) score(v cnf.Var) float64 { return raw.At(h.variables, v).score }

func (h *heap) contains(v cnf.Var) bool { return raw.At(h.variables, v).place != 0 }

func (h *heap) put(e entry, place uint32) {
	*raw.At(h.entries, place) = e
	raw.At(h.variables, e.v).place = place
}

func (h *heap) push(v cnf.Var) {
	h.entries = h.entries[:len(h.entries)+1]
	h.siftUp(entry{h.score(v), v}, uint32(len(h.entries)-1))
}

func (h *heap) siftUp(e entry, place uint32) {
	for ; place > 1; place /= 2 {
		parent := *raw.At(h.entries, place/2)
		if parent.score >= e.score {
			break
		}
		h.put(parent, place)
	}
	h.put(e, place)
}

func (h *heap) pop() {
	entries, size := h.entries, uint32(len(h.entries)-1)
	raw.At(h.variables, entries[1].v).place = 0
	last := entries[size]
	h.entries = entries[:size]
	if size == 1 {
		return
	}
	// The hole sinks to a leaf without a test against last, which nearly always belongs there.
	place := uint32(1)
	for child := uint32(2); child < size; child *= 2 {
		var right uint32
		if raw.At(entries, child+1).score > raw.At(entries, child).score {
			right = 1
		}
		child += right
		if child == size {
			break
		}
		h.put(*raw.At(entries, child), place)
		place = child
	}
	h.siftUp(last, place)
}

func (h *heap) bump(v cnf.Var) {
	r := raw.At(h.variables, v)
	r.score += h.increment
	if r.place != 0 {
		h.siftUp(entry{r.score, v}, r.place)
	}
}

// set gives v any other score.
func (h *heap) set(v cnf.Var, score float64) {
	r := raw.At(h.variables, v)
	place, rises := r.place, score >= r.score
	r.score = score
	if place == 0 {
		return
	}
	for child := 2 * place; !rises && int(child) < len(h.entries); child *= 2 {
		if int(child+1) < len(h.entries) && h.entries[child+1].score > h.entries[child].score {
			child++
		}
		if h.entries[child].score <= score {
			break
		}
		h.put(h.entries[child], place)
		place = child
	}
	h.siftUp(entry{score, v}, place)
}

// decay ages all scores, by making later bumps larger.
func (h *heap) decay(thousandths int) {
	h.increment *= 1000 / float64(1000-thousandths)
	if h.increment < maxScore {
		return
	}
	h.increment /= maxScore
	for i := range h.variables {
		h.variables[i].score /= maxScore
	}
	for i := range h.entries {
		h.entries[i].score /= maxScore
	}
}

// best returns the open variable with the highest score. There must be one.
func (h *heap) best(values []int8) cnf.Var {
	for *raw.At(values, h.entries[1].v.Pos()) != 0 {
		h.pop()
	}
	return h.entries[1].v
}
