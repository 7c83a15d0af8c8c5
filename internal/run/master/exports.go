package master

import (
	"cmp"

	"github.com/lasolve/lasolve/engine/literals"
	"github.com/lasolve/lasolve/engine/tuning"
	"github.com/lasolve/lasolve/internal/run/scheduler"
	"github.com/lasolve/lasolve/transport/protocol"
)

// receiveOffer takes what a relay has merged. Under a proof or a check a clause counts only together with its steps.
func (m *Master) receiveOffer(frame []byte) error {
	offer := protocol.Offer{Batch: protocol.Batch{Epoch: m.setup.Epoch}}
	err := protocol.Decode(frame, &offer, m.setup.Base.Vars)
	if offer.Batch.Epoch != m.setup.Epoch || m.Done() || m.proof.Active() {
		return nil
	} else if err == nil {
		m.hub.Stats.Merged += int64(len(offer.Batch.Clauses))
		m.takeExports(0, []protocol.Batch{offer.Batch})
	}
	return err
}

// takeExports passes clauses to the hub. Unless from is 0, it is their source.
func (m *Master) takeExports(from protocol.ID, batches []protocol.Batch) {
	for _, batch := range batches {
		n := m.scheduler.At(batch.Tag)
		for _, c := range batch.Clauses {
			c.From = cmp.Or(from, c.From)
			if n == nil {
				m.proof.Delete(c.Lits, batch.Name)
			} else if top := m.sameAs(n); top != n {
				m.lift(c, top)
				m.proof.Delete(c.Lits, batch.Name)
			} else {
				m.hub.Offer(c, batch.Tag, batch.Name)
			}
		}
	}
}

// exploits is false under assumptions, on which the clauses of children rest, and those of the root must not.
func (m *Master) exploits() bool {
	return m.options.OnlyChild == tuning.Exploit && m.setup.ExportDepths > 1 && len(m.setup.Assumed) == 0
}

// sameAs returns the highest ancestor whose models are all in n, because its other descendants are closed.
func (m *Master) sameAs(n *scheduler.Node) *scheduler.Node {
	for m.exploits() && n.Parent() != nil && n.Parent().Covered() && len(n.Parent().Children()) == 1 {
		n = n.Parent()
	}
	return n
}

// lift offers at n a clause that holds in all of n's open children.
func (m *Master) lift(c protocol.Clause, n *scheduler.Node) {
	m.hub.Stats.Lifted++
	m.proof.Add(c.Lits, n.Value.Name)
	m.hub.Offer(c, n.Position(), n.Value.Name)
}

// liftCommon tells a node what all its open children have in common: the
// negated cubes of closed ones, and all the units of an only child.
func (m *Master) liftCommon(n *scheduler.Node) {
	if n == nil || !m.exploits() || !n.Covered() || m.scheduler.At(n.Position()) == nil {
		return
	}
	children, top := n.Children(), m.sameAs(n)
	holders := map[string]int{}
	for i, child := range children {
		for clause := range child.Value.Constraints.Clauses() {
			if key := literals.Key(clause); holders[key] == i && len(clause) > 0 {
				holders[key]++
				if i == len(children)-1 {
					m.lift(protocol.Clause{Lits: clause, Glue: 1}, top)
				}
			}
		}
	}
	if len(children) == 1 {
		for _, unit := range m.hub.At(children[0].Position()).Units() {
			m.lift(unit, top)
		}
	}
}
