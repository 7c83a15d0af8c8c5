package processes

import (
	"context"
	"time"

	"github.com/lasolve/lasolve/internal/drive/processes/neighbour"
	"github.com/lasolve/lasolve/internal/run/sharing"
	"github.com/lasolve/lasolve/transport"
	"github.com/lasolve/lasolve/transport/protocol"
)

// merge passes the best of a relay's offers to the master, until the relay is closed.
func merge(relay *transport.Relay) {
	var merger sharing.Merger
	var due <-chan time.Time
	for start := time.Now(); ; {
		select {
		case <-relay.Closed:
			return
		case frame := <-relay.Offers:
			_ = merger.Take(frame) // An offer may be lost.
		case <-due:
			due = nil
		}
		for _, frame := range merger.Merged(time.Since(start)) {
			relay.Send(frame)
		}
		if at, pending := merger.Due(); pending && due == nil {
			due = time.After(at - time.Since(start))
		}
	}
}

// machineRelay connects a joiner to the relay of its machine, which the first joiner there runs.
type machineRelay struct {
	// These are nil unless this joiner runs it.
	own      *transport.Relay
	listener *neighbour.Listener
}

// login returns what admits an incarnation. It is empty if there is no relay to be had.
func (r *machineRelay) login(client *transport.JoinClient, run string, credentials protocol.Credentials) (login protocol.RelayLogin) {
	name := "relay-" + run
	if r.own == nil {
		r.start(name, client, run, credentials)
	}
	if r.own != nil {
		return r.own.Login(credentials.ID)
	}
	answer, _, _ := neighbour.Ask(context.Background(), name, time.Second)
	if protocol.Decode(answer, &login, 0) != nil {
		return protocol.RelayLogin{}
	}
	login.Key = client.RelayKey(run, credentials.ID)
	return login
}

func (r *machineRelay) start(name string, client *transport.JoinClient, run string, credentials protocol.Credentials) {
	listener := neighbour.Listen(name)
	if listener == nil {
		return
	}
	relay, err := client.StartRelay(run, credentials)
	if err != nil {
		listener.Close()
		return
	}
	r.own, r.listener = relay, listener
	address := relay.Login(0)
	address.Key = nil
	go listener.Serve(protocol.Encode(&address), nil)
	go merge(relay)
}

func (r *machineRelay) close() {
	if r.own != nil {
		r.listener.Close()
		r.own.Close()
	}
}
