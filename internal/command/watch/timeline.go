package watch

import (
	"slices"

	"github.com/lasolve/lasolve/engine"
	"github.com/lasolve/lasolve/transport/protocol"
	"github.com/lasolve/lasolve/tree"
)

const (
	mostSpans = 256
	mostGone  = 128
)

// timeline is what each incarnation has done, in less detail the more there is.
type timeline struct {
	incarnations []*incarnation
	byID         map[protocol.ID]*incarnation
	// machines counts the incarnations that each machine has now.
	machines map[string]int
}

type incarnation struct {
	ID      protocol.ID `json:"id"`
	Machine string      `json:"machine"`
	Joined  millis      `json:"joined"`
	Gone    bool        `json:"gone,omitempty"`
	Left    millis      `json:"left,omitempty"`
	// Busy says that the last span has not ended.
	Busy  bool   `json:"busy,omitempty"`
	Spans []span `json:"spans,omitempty"`

	position tree.Position
}

// span is one job, or several short ones under the method of the longest.
type span struct {
	Start  millis        `json:"start"`
	End    millis        `json:"end"`
	Idle   millis        `json:"idle,omitempty"`
	Jobs   int64         `json:"jobs"`
	Method engine.Method `json:"method"`
	Node   string        `json:"node,omitempty"`

	changedAt int64
}

func (t *timeline) join(id protocol.ID, machine string, now millis) {
	i := t.byID[id]
	if i == nil {
		i = &incarnation{ID: id, Joined: now}
		t.incarnations, t.byID[id] = append(t.incarnations, i), i
	} else if !i.Gone {
		return
	}
	i.Machine, i.Gone, i.Left = machine, false, 0
	t.machines[machine]++
}

func (t *timeline) leave(i *incarnation, now millis, revision int64) {
	i.idle(now, revision)
	i.Gone, i.Left = true, now
	t.machines[i.Machine]--
	if t.machines[i.Machine] == 0 {
		delete(t.machines, i.Machine)
	}
}

func (t *timeline) present() (count int) {
	for _, incarnations := range t.machines {
		count += incarnations
	}
	return count
}

func (t *timeline) forgetOldest() {
	excess := len(t.incarnations) - t.present() - mostGone
	t.incarnations = slices.DeleteFunc(t.incarnations, func(i *incarnation) bool {
		if excess <= 0 || !i.Gone {
			return false
		}
		excess--
		delete(t.byID, i.ID)
		return true
	})
}

func (i *incarnation) start(p tree.Position, method engine.Method, now millis, revision int64) {
	i.idle(now, revision)
	if len(i.Spans) >= mostSpans {
		i.coarsen(now, revision)
	}
	i.Busy, i.position = true, p
	i.Spans = append(i.Spans, span{Start: now, End: now, Jobs: 1, Method: method, Node: sanitize(p.String()), changedAt: revision})
}

func (i *incarnation) idle(now millis, revision int64) {
	if i.Busy {
		last := &i.Spans[len(i.Spans)-1]
		i.Busy, last.End, last.changedAt = false, now, revision
	}
}

// coarsen merges short spans. Any two that then follow each other are longer than the grain, so about half remain at most.
func (i *incarnation) coarsen(now millis, revision int64) {
	grain := (now - i.Joined) / (mostSpans / 4)
	merged := i.Spans[:1]
	for _, next := range i.Spans[1:] {
		last := &merged[len(merged)-1]
		if next.End-last.Start > grain {
			merged = append(merged, next)
			continue
		}
		if next.busy() > last.busy() {
			last.Method = next.Method
		}
		last.Idle += next.Start - last.End + next.Idle
		last.End, last.Jobs, last.Node = next.End, last.Jobs+next.Jobs, ""
	}
	for at := range merged {
		merged[at].changedAt = revision
	}
	i.Spans = merged
}

func (s *span) busy() millis { return s.End - s.Start - s.Idle }

// incarnationView is a copy of an incarnation that lacks its first Known spans.
type incarnationView struct {
	incarnation
	Known int `json:"known"`
	// Place is that of its node in the tree's list, or noNode.
	Place int32 `json:"place"`
}

func (i *incarnation) since(revision int64, t *nodes) incarnationView {
	v := incarnationView{incarnation: *i, Known: len(i.Spans), Place: noNode}
	for v.Known > 0 && i.Spans[v.Known-1].changedAt > revision {
		v.Known--
	}
	v.Spans = slices.Clone(i.Spans[v.Known:])
	if i.Busy {
		v.Place = t.placeOf(i.position)
	}
	return v
}
