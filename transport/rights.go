package transport

import (
	"crypto/rand"
	"fmt"
	"slices"

	"github.com/nats-io/nats.go"

	"github.com/lasolve/lasolve/transport/protocol"
)

// A shared server must allow this much on each connection.
const (
	leastPayload       = 2 * protocol.ChunkSize
	leastSubscriptions = 4
)

// rights are samples of the subjects that one part in a run uses.
type rights struct{ publish, subscribe []string }

func (r rights) and(more rights) rights {
	return rights{slices.Concat(r.publish, more.publish), slices.Concat(r.subscribe, more.subscribe)}
}

// reversed returns the rights of the other end.
func (r rights) reversed() rights { return rights{publish: r.subscribe, subscribe: r.publish} }

// incarnationRights are those in a run that does not exist, so that trying them disturbs nobody.
func incarnationRights() rights {
	run := subjectsOf(rand.Text())
	return rights{publish: []string{run.link(upTopic, 1)}, subscribe: []string{run.link(downTopic, 1), run.share("")}}
}

func joinerRights(door subjects) rights {
	name := rand.Text()
	return rights{
		publish:   []string{door.of(rollTopic, name), door.of(fetchTopic, name)},
		subscribe: []string{door.of(welcomeTopic, name), door.of(chunkTopic, name)},
	}
}

// try uses each right once on a new connection, so that a shared server refuses now what it would refuse during the run.
func (w wire) try(r rights) error {
	ignore := func(*nats.Msg) {}
	// The last ones fill the number that is needed at a time.
	var held []*nats.Subscription
	for _, subject := range slices.Concat(r.subscribe, slices.Repeat(r.subscribe[:1], leastSubscriptions)) {
		if len(held) == leastSubscriptions {
			_, held = held[0].Unsubscribe(), held[1:] // settle tells of a closed connection.
		}
		if subscription, err := w.conn.Subscribe(subject, ignore); err == nil {
			held = append(held, subscription)
		}
	}
	for _, subscription := range held {
		_ = subscription.Unsubscribe()
	}
	for _, subject := range r.publish {
		_ = w.conn.Publish(subject, nil)
	}
	if err := w.settle(); err != nil {
		return err
	}
	// The limit of an account or a user comes only after the login, so it is not known before a round trip.
	return w.checkPayload()
}

func (w wire) checkPayload() error {
	if has := w.conn.MaxPayload(); has < leastPayload {
		return refusal{fmt.Errorf("the NATS server's max_payload for this login is %d bytes, and a run needs %d", has, leastPayload)}
	}
	return nil
}
