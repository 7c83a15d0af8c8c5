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

// rights are the subjects that one user of NATS needs.
type rights struct{ publish, subscribe []string }

// allRights lists no subjects, which NATS takes for no restriction.
var allRights = rights{}

func (r rights) and(more rights) rights {
	return rights{slices.Concat(r.publish, more.publish), slices.Concat(r.subscribe, more.subscribe)}
}

// reversed returns the rights of the other end.
func (r rights) reversed() rights { return rights{publish: r.subscribe, subscribe: r.publish} }

func incarnationRights(run subjects, id protocol.ID, tag string) rights {
	return rights{publish: []string{run.link(upTopic, id)}, subscribe: []string{run.link(downTopic, id), run.of(shareTopic, tag)}}
}

func joinerRights(token protocol.Token, name string) rights {
	joining := joiningSubjects(token)
	return rights{
		publish:   []string{joining.of(requestTopic, name), joining.of(fetchTopic, name)},
		subscribe: []string{joining.of(replyTopic, name), joining.of(chunkTopic, name)},
	}
}

// sampleRights are those of an incarnation and a joiner that do not exist, so that trying them disturbs nobody.
func sampleRights(token protocol.Token) (incarnation, joiner rights) {
	return incarnationRights(subjectsOf(rand.Text()), 1, "root"), joinerRights(token, rand.Text())
}

// tryRights uses each right once on a new connection, so that a shared server refuses now what it would refuse during the run.
func (w wire) tryRights(r rights) error {
	ignore := func(*nats.Msg) {}
	// The repeats bring the subscriptions that are held at once up to leastSubscriptions.
	var held []*nats.Subscription
	for _, subject := range slices.Concat(r.subscribe, slices.Repeat(r.subscribe[:1], leastSubscriptions)) {
		if len(held) == leastSubscriptions {
			_, held = held[0].Unsubscribe(), held[1:] // flush tells of a closed connection.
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
	if err := w.flush(); err != nil {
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
