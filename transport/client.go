package transport

import (
	"fmt"
	"strings"
	"time"

	"github.com/nats-io/nats.go"

	"github.com/lasolve/lasolve/tree"
)

// Client is an incarnation's end.
type Client struct {
	wire     wire
	subjects subjects
	ticket   Ticket
	// One channel for all subscriptions keeps the order in which the master sent.
	inbox    chan *nats.Msg
	followed tree.Position
	// shares has a subscription for each depth down to followed.
	shares []*nats.Subscription
}

// Join connects to a run.
func Join(to Invitation) (*Client, error) {
	w, err := to.Route.dial(to.Ticket.ID.text(), to.Ticket.link)
	if err != nil {
		return nil, fmt.Errorf("joining the master: %w", err)
	}
	c := &Client{wire: w, subjects: subjectsOf(to.Run), ticket: to.Ticket, inbox: make(chan *nats.Msg, inboxSize)}
	_, err = w.conn.ChanSubscribe(c.subjects.link(downTopic, c.ticket.ID), c.inbox)
	return c, err
}

// Follow subscribes to the batches of a node and its ancestors, in place of the former ones.
// If they are not wanted, it subscribes to none.
func (c *Client) Follow(node tree.Position, wanted bool) error {
	for len(c.shares) > 0 && (!wanted || !c.followed.Ancestor(len(c.shares)-1).Covers(node)) {
		if err := c.shares[len(c.shares)-1].Unsubscribe(); err != nil {
			return err
		}
		c.shares = c.shares[:len(c.shares)-1]
	}
	for c.followed = node; wanted && len(c.shares) <= node.Depth(); {
		subscription, err := c.wire.conn.ChanSubscribe(c.subjects.share(node.Ancestor(len(c.shares))), c.inbox)
		if err != nil {
			return err
		}
		c.shares = append(c.shares, subscription)
	}
	return nil
}

// Receive returns the packets that have come, waiting up to patience for the
// first. A batch's tag is in its frame, and not in the packet.
func (c *Client) Receive(patience time.Duration) (packets []Packet) {
	take := func(m *nats.Msg) {
		peer, k := c.ticket.ID, c.ticket.link
		if strings.HasPrefix(m.Subject[len(c.subjects):], shareTopic) {
			peer, k = 0, c.ticket.share
		}
		if frame := c.wire.open(m, k); frame != nil {
			packets = append(packets, Packet{Peer: peer, Frame: frame})
		}
	}
	if patience > 0 {
		select {
		case m := <-c.inbox:
			take(m)
		case <-time.After(patience):
		}
	}
	for range len(c.inbox) {
		take(<-c.inbox)
	}
	return packets
}

// Send publishes a frame of the link. It is safe for concurrent use.
func (c *Client) Send(frame []byte) error {
	return c.wire.publish(c.subjects.link(upTopic, c.ticket.ID), c.ticket.link, frame)
}

// Close leaves the run.
func (c *Client) Close() { c.wire.conn.Close() }
