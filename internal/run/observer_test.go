package run_test

import (
	"fmt"
	"maps"
	"slices"

	"github.com/lasolve/lasolve/internal/drive/simulator"
	"github.com/lasolve/lasolve/transport/protocol"

	"github.com/lasolve/lasolve/engine"
	"github.com/lasolve/lasolve/engine/cnf"
	"github.com/lasolve/lasolve/internal/tools/oracle"
	"github.com/lasolve/lasolve/tree"
)

// observer reads the traffic, and holds it against the soundness rules with the oracle.
type observer struct {
	// epoch is the latest that anyone was told of, and the only one that is judged.
	epoch   uint64
	epochs  map[protocol.ID]uint64
	base    *cnf.Formula
	assumed []cnf.Lit
	links   map[direction]*protocol.Link
	// constraints has those of each node that was ever given out.
	constraints map[tree.Position][]cnf.Lit
	children    map[uint64][]engine.Edge
	// published batches are judged at the end, when the nodes of their tags are known.
	published map[uint64]protocol.Batch
	// satisfiable and implied remember the oracle's verdicts.
	satisfiable map[tree.Position]bool
	implied     map[string]bool
	// yielding has the assignments that were asked to yield.
	yielding map[uint64]bool

	clauses, covers, snapshots, yields, inherited int
}

type direction struct {
	peer protocol.ID
	up   bool
}

func newObserver() *observer {
	o := &observer{}
	o.forgetRun()
	return o
}

// forgetRun prepares for another master.
func (o *observer) forgetRun() {
	o.links, o.published = map[direction]*protocol.Link{}, map[uint64]protocol.Batch{}
	o.epoch, o.epochs = 0, map[protocol.ID]uint64{}
	o.forgetEpoch()
}

func (o *observer) forgetEpoch() {
	o.children, o.constraints = map[uint64][]engine.Edge{}, map[tree.Position][]cnf.Lit{}
	o.satisfiable, o.implied, o.yielding = map[tree.Position]bool{}, map[string]bool{}, map[uint64]bool{}
}

func (o *observer) overhear(packet protocol.Packet, up bool) error {
	if o == nil {
		return nil
	}
	if packet.Peer == 0 && up {
		var offer protocol.Offer
		if err := protocol.Decode(packet.Frame, &offer, cnf.MaxVars); err != nil || offer.Batch.Epoch != o.epoch {
			return err
		}
		return o.judge(offer.Batch)
	}
	if packet.Peer == 0 {
		var batch protocol.Batch
		err := protocol.Decode(packet.Frame, &batch, cnf.MaxVars)
		o.published[batch.Serial] = batch
		return err
	}
	link, known := o.links[direction{packet.Peer, up}]
	if !known {
		link = protocol.NewLink(simulator.Run)
		o.links[direction{packet.Peer, up}] = link
	}
	message, err := link.Receive(packet.Frame, 0)
	if message == nil {
		return err
	}
	if up {
		return o.report(message)
	}
	return o.order(message, packet.Peer)
}

func (o *observer) order(message []byte, to protocol.ID) error {
	var order protocol.Order
	if err := protocol.Decode(message, &order, cnf.MaxVars); err != nil {
		return err
	}
	if order.Setup != nil {
		o.epochs[to] = order.Setup.Epoch
	}
	if o.epochs[to] > o.epoch {
		o.epoch, o.base, o.assumed = order.Setup.Epoch, &order.Setup.Base, order.Setup.Assumed
		o.forgetEpoch()
	} else if o.epochs[to] < o.epoch {
		return nil
	}
	if order.Yield {
		o.yielding[order.Assignment] = true
	}
	if order.Job == nil {
		return nil
	}
	for above, edge := range order.Job.Path {
		o.constraints[order.Job.Position.Ancestor(above+1)] = edge.Constraints.Lits
	}
	if order.Job.Snapshot != nil {
		o.snapshots++
	}
	if order.Setup != nil && order.Assignment == 1 && o.epoch > 1 && len(order.Job.Pool) > 0 {
		o.inherited += len(order.Job.Pool[0].Clauses)
	}
	return o.judge(order.Job.Pool...)
}

func (o *observer) hasModel(p tree.Position) bool {
	verdict, known := o.satisfiable[p]
	if !known {
		verdict = (p == "" || o.hasModel(p.Ancestor(p.Depth()-1))) && oracle.Satisfiable(o.node(p))
		o.satisfiable[p] = verdict
	}
	return verdict
}

func (o *observer) node(p tree.Position) *cnf.Formula {
	f := &cnf.Formula{Vars: o.base.Vars, Lits: slices.Clone(o.base.Lits)}
	for _, l := range o.assumed {
		f.Add(l)
	}
	for depth := range p.Depth() {
		f.Lits = append(f.Lits, o.constraints[p.Ancestor(depth+1)]...)
	}
	return f
}

func (o *observer) report(message []byte) error {
	var r protocol.Report
	if err := protocol.Decode(message, &r, cnf.MaxVars); err != nil || r.Epoch != o.epoch {
		return err
	}
	if err := o.judge(r.Exports...); err != nil {
		return err
	}
	o.children[r.Assignment] = append(o.children[r.Assignment], r.Children...)
	switch r.Outcome {
	case engine.Refuted:
		if at := r.Position.Ancestor(r.RefutedDepth); o.hasModel(at) {
			return fmt.Errorf("%v is refuted, and has a model", at)
		}
	case engine.Covered:
		if o.yielding[r.Assignment] && len(r.Children) > 0 {
			o.yields++
		}
		if o.covers++; o.hasModel(r.Position) && oracle.Satisfiable(outside(o.node(r.Position), o.children[r.Assignment])) {
			return fmt.Errorf("the children of %v do not cover it", r.Position)
		}
	}
	return nil
}

func (o *observer) judge(batches ...protocol.Batch) error {
	for _, batch := range batches {
		// What holds at the root must do so without the assumptions.
		lasting := batch.Tag == "" && len(o.assumed) > 0
		if len(batch.Clauses) == 0 || !lasting && !o.hasModel(batch.Tag) {
			continue
		}
		node := o.node(batch.Tag)
		if lasting {
			node = o.base
		}
		for _, c := range batch.Clauses {
			key := fmt.Sprint(batch.Tag, c.Lits)
			if o.clauses++; !o.implied[key] && !oracle.Implies(node, c.Lits) {
				return fmt.Errorf("%v does not imply %v", batch.Tag, c.Lits)
			}
			o.implied[key] = true
		}
	}
	return nil
}

func (o *observer) judgePublished() error {
	return o.judge(slices.DeleteFunc(slices.Collect(maps.Values(o.published)), func(b protocol.Batch) bool { return b.Epoch != o.epoch })...)
}

// outside adds to a node that each child has a false constraint.
func outside(node *cnf.Formula, children []engine.Edge) *cnf.Formula {
	for _, child := range children {
		var oneIsFalse []cnf.Lit
		for clause := range child.Constraints.Clauses() {
			node.Vars++
			isFalse := cnf.Var(node.Vars).Pos()
			for _, l := range clause {
				node.Add(isFalse.Not(), l.Not())
			}
			oneIsFalse = append(oneIsFalse, isFalse)
		}
		node.Add(oneIsFalse...)
	}
	return node
}
