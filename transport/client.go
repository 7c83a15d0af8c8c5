package transport

import (
	"cmp"
	"fmt"
	"strings"
	"sync/atomic"
	"time"

	"github.com/nats-io/nats.go"

	"github.com/lasolve/lasolve/transport/protocol"
	"github.com/lasolve/lasolve/tree"
)

// Client is an incarnation's end.
type Client struct {
	wire        wire
	subjects    subjects
	credentials protocol.Credentials
	// relay carries batches and offers. Its conn is nil if there is no relay, or once that is lost.
	relay     wire
	relayName uint32
	// One channel for all subscriptions keeps the order in which the master sent.
	inbox    chan *nats.Msg
	followed tree.Position
	// shares has a subscription for each depth down to followed.
	shares []*nats.Subscription
	orders *nats.Subscription
	// atLimit says that the server has refused a subscription as one too many. From then on
	// takesAll is set: the client takes all batches through one, and drops those that are not for it.
	atLimit  atomic.Bool
	takesAll bool
	// wanted is false while the incarnation has no use for batches.
	wanted bool
}

// Dial connects to a run.
func Dial(to protocol.IncarnationConfig) (*Client, error) {
	c := &Client{subjects: subjectsOf(to.Run), credentials: to.Credentials, relayName: to.Relay.Name, inbox: make(chan *nats.Msg, inboxSize)}
	var err error
	if c.wire, err = dialWith(to.Route, &health{atLimit: func() { c.atLimit.Store(true) }}, idText(to.Credentials.ID), to.Credentials.LinkKey); err != nil {
		return nil, fmt.Errorf("joining the master: %w", err)
	}
	if to.Relay.Name != 0 {
		c.relay, _ = dialRelay(to.Relay, to.Credentials.ID) // Without it, the batches come from the master.
	}
	err = c.takeOrders()
	return c, cmp.Or(c.wire.err(), err)
}

func (c *Client) takeOrders() (err error) {
	c.orders, err = c.wire.conn.ChanSubscribe(c.subjects.link(downTopic, c.credentials.ID), c.inbox)
	return err
}

// Follow subscribes to the batches of a node and its ancestors, in place of the former ones.
// If they are not wanted, it subscribes to none. It fails once the connection is of no more use.
func (c *Client) Follow(node tree.Position, wanted bool) (err error) {
	if c.relay.conn != nil && cmp.Or(c.subscribeToPath(c.relay, node, wanted), c.relay.err()) != nil {
		c.relay.conn.Close()
		c.relay, c.shares = wire{}, nil
	}
	switch {
	case c.relay.conn != nil:
	case !c.atLimit.Load():
		err = c.subscribeToPath(c.wire, node, wanted)
	case !c.takesAll:
		err = c.subscribeToAll()
	}
	c.followed, c.wanted = node, wanted
	return cmp.Or(c.wire.err(), err)
}

// subscribeToAll renews the subscription to orders too: after a move to another server, that may be the one refused.
func (c *Client) subscribeToAll() error {
	c.takesAll = true
	if err := cmp.Or(c.subscribeToPath(c.wire, "", false), c.orders.Unsubscribe(), c.takeOrders()); err != nil {
		return err
	}
	_, err := c.wire.conn.ChanSubscribe(c.subjects.of(shareTopic, "*"), c.inbox)
	return err
}

// follows reports whether the subject is that of the followed node or of an ancestor.
func (c *Client) follows(subject string) bool {
	return c.wanted && strings.HasPrefix(c.subjects.share(c.followed)+"-", subject+"-")
}

func (c *Client) subscribeToPath(at wire, node tree.Position, wanted bool) error {
	for len(c.shares) > 0 && (!wanted || !c.followed.Ancestor(len(c.shares)-1).Covers(node)) {
		if err := c.shares[len(c.shares)-1].Unsubscribe(); err != nil {
			return err
		}
		c.shares = c.shares[:len(c.shares)-1]
	}
	for wanted && len(c.shares) <= node.Depth() {
		subscription, err := at.conn.ChanSubscribe(c.subjects.share(node.Ancestor(len(c.shares))), c.inbox)
		if err != nil {
			return err
		}
		c.shares = append(c.shares, subscription)
	}
	return nil
}

// Receive returns the packets that have come, waiting up to timeout for the
// first. A batch's tag is in its frame, and not in the packet.
func (c *Client) Receive(timeout time.Duration) (packets []protocol.Packet) {
	take := func(m *nats.Msg) {
		peer, k := c.credentials.ID, c.credentials.LinkKey
		if strings.HasPrefix(m.Subject[len(c.subjects):], shareTopic) {
			if c.takesAll && !c.follows(m.Subject) {
				return
			}
			peer, k = 0, c.credentials.BatchKey
		}
		if frame := c.wire.open(m, k); frame != nil {
			packets = append(packets, protocol.Packet{Peer: peer, Frame: frame})
		}
	}
	if timeout > 0 {
		select {
		case m := <-c.inbox:
			take(m)
		case <-time.After(timeout):
		}
	}
	for range len(c.inbox) {
		take(<-c.inbox)
	}
	return packets
}

// Send publishes a frame of the link. It is safe for concurrent use.
func (c *Client) Send(frame []byte) error {
	return c.wire.publish(c.subjects.link(upTopic, c.credentials.ID), c.credentials.LinkKey, frame)
}

// Relay names the relay that takes offers, as of the last Follow, or is 0.
func (c *Client) Relay() uint32 {
	if c.relay.conn == nil {
		return 0
	}
	return c.relayName
}

// Offer sends a frame to the relay. It may be lost.
func (c *Client) Offer(frame []byte) {
	if c.relay.conn != nil {
		_ = c.relay.publish(c.subjects.link(upTopic, c.credentials.ID), nil, frame) // Follow deals with a relay that has gone.
	}
}

// Close leaves the run.
func (c *Client) Close() {
	c.wire.conn.Close()
	if c.relay.conn != nil {
		c.relay.conn.Close()
	}
}
