package incarnation

import "github.com/lasolve/lasolve/transport/protocol"

// turns is an incarnation's side of lockstep. Orders and clauses take effect only
// when a turn begins, and a turn lasts a fixed number of ticks, so what the jobs do
// depends on nothing that a clock or a network decides.
type turns struct {
	held []*protocol.Order
	// granted counts the orders in held that begin a turn.
	granted int
	begun   bool
	// left is the turn's ticks. What a long step overdraws comes off the next turns.
	left int64
}

// slicesPerTurn sets how often the inbox is read within a turn.
const slicesPerTurn = 8

func (in *Incarnation) inLockstep() bool { return in.latest.Lockstep }

func (t *turns) hold(order *protocol.Order) {
	t.held = append(t.held, order)
	if order.BeginsTurn {
		t.granted++
	}
}

func (t *turns) ready() bool { return t.begun || t.granted > 0 }

func (in *Incarnation) workInTurn() (ticks int64, err error) {
	t := &in.turns
	if !t.begun {
		if err := in.beginTurn(); err != nil {
			return 0, err
		}
	}
	if t.left > 0 {
		ticks, err = in.run(1 + in.latest.Tuning.TurnTicks/slicesPerTurn)
		if in.running == nil {
			t.left = 0
		}
		t.left -= max(ticks, 1)
	}
	if t.left <= 0 {
		t.begun = false
		in.link.Send(&protocol.Report{EndsTurn: true})
	}
	return ticks, err
}

func (in *Incarnation) beginTurn() error {
	t := &in.turns
	t.begun, t.granted, t.left = true, t.granted-1, t.left+in.latest.Tuning.TurnTicks
	for {
		order := t.held[0]
		t.held[0], t.held = nil, t.held[1:]
		if err := in.obey(order); err != nil || order.BeginsTurn {
			return err
		}
	}
}
