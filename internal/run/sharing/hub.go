// Package sharing relays clauses between the incarnations, and pools them for those that come later.
package sharing

import (
	"cmp"
	"slices"

	"github.com/lasolve/lasolve/engine/cnf"
	"github.com/lasolve/lasolve/engine/proof/prooflog"
	"github.com/lasolve/lasolve/transport/protocol"
	"github.com/lasolve/lasolve/tree"
)

// Hub relays shared clauses. It drops duplicates, publishes the best under a
// budget, and pools the latest for the incarnations that come to a node later.
//
// Each clause that it holds has a copy in the proof that the hub must delete,
// but only once no incarnation can still import the clause.
type Hub struct {
	Stats Stats
	// Lasting has clauses that the run's input implies. It is the root's pool in each epoch that grows.
	Lasting Pool

	// proof is that of the epoch, and inputProof that of the lasting clauses.
	proof, inputProof *prooflog.Log
	poolSize          int
	filter            filter
	pending           []offered
	// urgent says that a unit or a binary clause is pending.
	urgent bool
	// credit is the literals that may be published.
	credit int
	// pools is nil in a Merger.
	pools         map[tree.Position]*Pool
	epoch, serial uint64
	grows         bool
	retired       []retiredClause
}

// Stats count clauses at the master.
type Stats struct {
	Offered    int64 `json:"offered"`
	Duplicates int64 `json:"duplicates"`
	OverBudget int64 `json:"over_budget"`
	Relayed    int64 `json:"relayed"`
	// BelowRoot counts the relayed clauses with a tag other than the root's.
	BelowRoot int64 `json:"relayed_below_root"`
	// ByDepth counts the relayed clauses by the depth of their tag; the last entry takes all deeper ones.
	ByDepth [16]int64 `json:"relayed_by_depth"`
	// Lifted counts the clauses that got a shallower tag because siblings had closed.
	Lifted int64 `json:"lifted"`
	// Merged counts the offered clauses that have come from the relays of machines.
	Merged int64 `json:"offered_by_relays"`
}

type offered struct {
	protocol.Clause
	tag  tree.Position
	name cnf.Var
}

type retiredClause struct {
	proof  *prooflog.Log
	lits   []cnf.Lit
	name   cnf.Var
	serial uint64
}

// batchLiterals keeps a batch's frame well under NATS's limit.
const batchLiterals = 40_000

// New returns a hub that keeps so many words of clauses for each node.
func New(inputProof *prooflog.Log, poolSize int) *Hub {
	return &Hub{proof: inputProof, inputProof: inputProof, poolSize: poolSize, pools: map[tree.Position]*Pool{}}
}

// Begin drops all but the lasting clauses, for a new epoch. Nothing may be pending.
func (h *Hub) Begin(epoch uint64, grows bool, proof *prooflog.Log) {
	if !grows || !h.grows {
		clear(h.filter.slots)
	}
	clear(h.pools)
	if grows {
		h.pools[""] = &h.Lasting
	}
	h.epoch, h.grows, h.proof = epoch, grows, proof
}

// Offer takes a clause that the node at tag, with that name in the proof, implies.
func (h *Hub) Offer(clause protocol.Clause, tag tree.Position, name cnf.Var) {
	c := offered{clause, tag, name}
	h.Stats.Offered++
	if !h.filter.admits(c.Lits, c.tag) {
		h.Stats.Duplicates++
		h.proof.Delete(c.Lits, c.name)
		return
	}
	h.pending, h.urgent = append(h.pending, c), h.urgent || len(c.Lits) <= 2
}

// Pending reports whether clauses wait to be published, and whether a unit or a binary one is among them.
func (h *Hub) Pending() (waiting, urgent bool) { return len(h.pending) > 0, h.urgent }

// Earn adds to the literals that may be published, up to most.
func (h *Hub) Earn(literals, most int) { h.credit = min(h.credit+literals, most) }

// Publish returns the best pending clauses, as far as the credit goes and all of up to two literals, as a batch for each tag.
func (h *Hub) Publish() (batches []protocol.Batch) {
	literals := 0
	for _, c := range h.pending {
		literals += len(c.Lits)
	}
	if literals > h.credit {
		slices.SortFunc(h.pending, func(a, b offered) int {
			return cmp.Or(cmp.Compare(a.Glue, b.Glue), cmp.Compare(len(a.Lits), len(b.Lits)))
		})
	}
	places, sizes := map[tree.Position]int{}, map[int]int{}
	for _, c := range h.pending {
		if len(c.Lits) > max(2, h.credit) {
			h.Stats.OverBudget++
			h.proof.Delete(c.Lits, c.name)
			continue
		}
		h.credit = max(0, h.credit-len(c.Lits))
		place, ok := places[c.tag]
		if !ok || sizes[place] > batchLiterals {
			place, places[c.tag] = len(batches), len(batches)
			batches = append(batches, protocol.Batch{Epoch: h.epoch, Tag: c.tag, Serial: h.NextSerial()})
		}
		batches[place].Clauses = append(batches[place].Clauses, c.Clause)
		sizes[place] += len(c.Lits)
		h.Stats.Relayed++
		if c.tag != "" {
			h.Stats.BelowRoot++
		}
		h.Stats.ByDepth[min(c.tag.Depth(), len(h.Stats.ByDepth)-1)]++
		if h.pools != nil {
			h.keep(c)
		}
	}
	clear(h.pending)
	h.pending, h.urgent = h.pending[:0], false
	return batches
}

// NextSerial returns a serial above all earlier ones.
func (h *Hub) NextSerial() uint64 {
	h.serial++
	return h.serial
}

func (h *Hub) keep(c offered) {
	p := h.pools[c.tag]
	if p == nil {
		p = &Pool{name: c.name}
		h.pools[c.tag] = p
	}
	h.add(p, c.Clause)
}

func (h *Hub) add(p *Pool, c protocol.Clause) {
	for q := p.add(c); q != nil && len(q.words) > h.poolSize/2; {
		h.retire(q.pop(), p)
	}
}

// Remember adds clauses to the lasting ones, without publishing them.
func (h *Hub) Remember(clauses []protocol.Clause, from protocol.ID) {
	for _, c := range clauses {
		c.From = from
		h.add(&h.Lasting, c)
	}
}

// At returns the pool of a node, or nil.
func (h *Hub) At(at tree.Position) *Pool { return h.pools[at] }

// Held returns the pooled and the pending clauses, by their tags.
func (h *Hub) Held() map[tree.Position][]protocol.Clause {
	held := map[tree.Position][]protocol.Clause{}
	for at, p := range h.pools {
		held[at] = p.Clauses()
	}
	for _, c := range h.pending {
		held[c.tag] = append(held[c.tag], c.Clause)
	}
	return held
}

// Restore pools what Held has returned in an earlier run.
func (h *Hub) Restore(clauses []protocol.Clause, tag tree.Position, name cnf.Var) {
	for _, c := range clauses {
		h.filter.admits(c.Lits, tag)
		h.keep(offered{c, tag, name})
	}
}

// Pooled returns the clauses that hold at a position.
func (h *Hub) Pooled(at tree.Position) (batches []protocol.Batch) {
	for depth := range at.Depth() + 1 {
		if p := h.pools[at.Ancestor(depth)]; p != nil {
			batches = append(batches, protocol.Batch{Tag: at.Ancestor(depth), Clauses: p.Clauses()})
		}
	}
	return batches
}

// Forget drops all that is tagged with a node that has left the tree, or with one below it.
func (h *Hub) Forget(gone tree.Position) {
	h.pending = slices.DeleteFunc(h.pending, func(c offered) bool {
		if gone.Covers(c.tag) {
			h.proof.Delete(c.Lits, c.name)
		}
		return gone.Covers(c.tag)
	})
	if p := h.pools[gone]; p != nil {
		for _, c := range p.Since(&Mark{units: p.Now()[units]}, 0) {
			h.retire(c, p)
		}
		delete(h.pools, gone)
	}
}

func (h *Hub) retire(c protocol.Clause, from *Pool) {
	proof := h.proof
	if from == &h.Lasting {
		proof = h.inputProof
	}
	if proof.Active() {
		h.retired = append(h.retired, retiredClause{proof, slices.Clone(c.Lits), from.name, h.serial})
	}
}

// Release deletes the retired clauses from the proof, given that no incarnation will import a batch up to seen.
func (h *Hub) Release(seen uint64) {
	for ; len(h.retired) > 0 && h.retired[0].serial <= seen; h.retired = h.retired[1:] {
		h.retired[0].proof.Delete(h.retired[0].lits, h.retired[0].name)
	}
}
