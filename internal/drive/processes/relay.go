package processes

import (
	"net"
	"time"

	"github.com/lasolve/lasolve/internal/drive/processes/neighbour"
	"github.com/lasolve/lasolve/internal/run/sharing"
	"github.com/lasolve/lasolve/transport"
	"github.com/lasolve/lasolve/transport/protocol"
)

// Merge passes the best of a relay's offers to the master, until the relay is closed.
func Merge(relay *transport.Relay) {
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

// machineRelay is a joiner's way to the relay of its machine, which the first joiner there runs.
type machineRelay struct {
	// These are nil unless that is this one.
	own      *transport.Relay
	listener *neighbour.Listener
}

// login returns what admits an incarnation. It is empty if there is no relay to be had.
func (r *machineRelay) login(door *transport.Door, run string, ticket transport.Ticket) (login protocol.RelayLogin) {
	name := "relay-" + run
	if r.own == nil {
		r.start(name, door, run, ticket)
	}
	if r.own != nil {
		return r.own.Login(ticket.ID)
	}
	if protocol.Decode(neighbour.Ask(name), &login, 0) != nil {
		return protocol.RelayLogin{}
	}
	login.Key = door.RelayKey(run, ticket.ID)
	return login
}

func (r *machineRelay) start(name string, door *transport.Door, run string, ticket transport.Ticket) {
	listener := neighbour.Listen(name)
	if listener == nil {
		return
	}
	relay, err := door.StartRelay(run, ticket)
	if err != nil {
		listener.Close()
		return
	}
	r.own, r.listener = relay, listener
	place := relay.Login(0)
	place.Key = nil
	answer := protocol.Encode(&place)
	go listener.Serve(func(conn *net.UnixConn) {
		_, _ = conn.Write(answer) // After a failure the neighbour does without a relay.
	})
	go Merge(relay)
}

func (r *machineRelay) close() {
	if r.own != nil {
		r.listener.Close()
		r.own.Close()
	}
}
