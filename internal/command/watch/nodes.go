package watch

import (
	"github.com/lasolve/lasolve/engine"
	"github.com/lasolve/lasolve/tree"
)

// state is that of a node. The page's scripts use the same numbers.
type state int

const (
	open state = iota
	closed
	// A closedAbove node was open until an ancestor closed.
	closedAbove
	dropped
	states
)

const (
	mostNodes = 200_000
	noNode    = -1
)

// nodes is the partition tree with its past. The master forgets a node that has
// closed; here it stays until there are too many, and then the deepest are folded
// into their ancestors. Open nodes and their children always stay.
type nodes struct {
	limit int
	// list has each node after its parent. It holds no pointers, so the collector skips it.
	list []node
	open map[tree.Position]int32
	// foldAt is the length of list at which it is folded next.
	foldAt int
	// numberedAt is the revision since which places in list have not changed.
	numberedAt int64
	// counts include folded nodes, and the finished ones of earlier searches.
	counts [states]int64
}

type node struct {
	parent, lastChild, previous int32
	step                        uint32
	share                       float32
	depth                       int32
	state                       state
	made, finished              millis
	// folded counts the nodes below this one that are no longer kept.
	folded    int64
	changedAt int64
}

func (t *nodes) clear(revision int64) {
	t.counts[dropped] += t.counts[open]
	t.counts[open] = 0
	t.list, t.open, t.foldAt, t.numberedAt = t.list[:0], map[tree.Position]int32{}, t.limit, revision
}

// placeOf returns where the open node at p is in the list.
func (t *nodes) placeOf(p tree.Position) int32 {
	if place, ok := t.open[p]; ok {
		return place
	}
	return noNode
}

func (t *nodes) add(p tree.Position, share float64, now millis, revision int64) {
	if len(t.list) >= t.foldAt {
		t.fold(revision)
	}
	n := node{parent: noNode, share: 1, depth: int32(min(p.Depth(), engine.MaxDepth)), made: now, changedAt: revision}
	if depth := p.Depth(); depth > 0 {
		n.parent = t.placeOf(p.Ancestor(depth - 1))
		if n.parent == noNode {
			return
		}
		n.step, n.share = p.Steps()[depth-1], float32(fraction(share))
	}
	t.open[p] = t.link(n)
	t.counts[open]++
}

// link appends n as its parent's last child, and returns its place.
func (t *nodes) link(n node) int32 {
	place := int32(len(t.list))
	n.lastChild, n.previous = noNode, noNode
	if n.parent != noNode {
		parent := &t.list[n.parent]
		n.previous, parent.lastChild = parent.lastChild, place
	}
	t.list = append(t.list, n)
	return place
}

// finish ends an open node and all below it.
func (t *nodes) finish(p tree.Position, as state, now millis, revision int64) {
	place := t.placeOf(p)
	if place == noNode {
		return
	}
	delete(t.open, p)
	n := &t.list[place]
	n.state, n.finished, n.changedAt = as, now, revision
	t.counts[open]--
	t.counts[as]++
	if as == closed {
		as = closedAbove
	}
	for child := n.lastChild; child != noNode; child = t.list[child].previous {
		t.finish(p.Child(t.list[child].step), as, now, revision)
	}
}

// fold shrinks the list to half its limit, or to the nodes that must stay.
func (t *nodes) fold(revision int64) {
	old := t.list
	stays := func(n *node) bool { return n.state != dropped && (n.parent == noNode || old[n.parent].state == open) }
	room, others := t.limit/2, [engine.MaxDepth + 1]int{}
	for i := range old {
		if n := &old[i]; stays(n) {
			room--
		} else if n.state != dropped {
			others[n.depth]++
		}
	}
	tooDeep := int32(0)
	for ; int(tooDeep) < len(others) && others[tooDeep] <= room; tooDeep++ {
		room -= others[tooDeep]
	}
	// moved gives each node's new place, or that of the ancestor that it is folded into.
	moved, kept := make([]int32, len(old)), make([]bool, len(old))
	t.list = make([]node, 0, t.limit/2)
	for i, n := range old {
		kept[i] = stays(&n) || n.state != dropped && n.depth < tooDeep && kept[n.parent]
		if n.parent != noNode {
			n.parent = moved[n.parent]
		}
		if kept[i] {
			moved[i] = t.link(n)
		} else {
			moved[i] = n.parent
			t.list[n.parent].folded += 1 + n.folded
		}
	}
	for p, place := range t.open {
		t.open[p] = moved[place]
	}
	t.foldAt, t.numberedAt = max(t.limit, 2*len(t.list)), revision
}

// nodeColumns are the nodes that have changed, or if Whole, all of them.
type nodeColumns struct {
	Whole  bool     `json:"whole"`
	Place  []int32  `json:"place,omitempty"`
	Parent []int32  `json:"parent,omitempty"`
	Step   []uint32 `json:"step,omitempty"`
	// Share is in millionths of the parent.
	Share    []int32  `json:"share,omitempty"`
	State    []state  `json:"state,omitempty"`
	Made     []millis `json:"made,omitempty"`
	Finished []millis `json:"finished,omitempty"`
	Folded   []int64  `json:"folded,omitempty"`
}

func (t *nodes) since(revision int64) nodeColumns {
	c := nodeColumns{Whole: revision < t.numberedAt}
	for i := range t.list {
		if n := &t.list[i]; c.Whole || n.changedAt > revision {
			c.Place, c.Parent, c.Step = append(c.Place, int32(i)), append(c.Parent, n.parent), append(c.Step, n.step)
			c.Share, c.State = append(c.Share, int32(1e6*n.share)), append(c.State, n.state)
			c.Made, c.Finished, c.Folded = append(c.Made, n.made), append(c.Finished, n.finished), append(c.Folded, n.folded)
		}
	}
	return c
}

// fraction brings an estimate, which may be NaN, between 0 and 1.
func fraction(x float64) float64 {
	if x > 0 {
		return min(x, 1)
	}
	return 0
}
