package main

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"slices"
	"sync"
	"time"

	"github.com/lasolve/lasolve/engine/cnf"
	"github.com/lasolve/lasolve/internal/drive/processes"
	"github.com/lasolve/lasolve/transport"
	"github.com/lasolve/lasolve/transport/protocol"
)

// talk runs a talker for each invitation until the pipe closes, and says what they have received in the last span.
// One computer cannot do the copying within all machines, so beyond the first only one talker of each takes batches.
func talk(pipe io.Reader, span time.Duration) error {
	reader := bufio.NewReader(pipe)
	var summons transport.Summons
	if err := transport.ReadLine(reader, &summons); err != nil {
		return err
	}
	var tallies []*tally
	failed, ended := make(chan error), make(chan error)
	go func() {
		var relay *transport.Relay
		for count := 0; ; count++ {
			var invitation transport.Invitation
			err := transport.ReadLine(reader, &invitation)
			first := summons.Count == 0 || count%summons.Count == 0
			if err == nil && first && summons.Count > 0 {
				relay, err = startMachine(summons, invitation)
			}
			if err != nil {
				ended <- err
				return
			}
			t := &talker{}
			if first || count < summons.Count {
				t.tally = &tally{}
				tallies = append(tallies, t.tally)
			}
			if relay != nil {
				invitation.Relay = relay.Login(invitation.Ticket.ID)
			}
			go func() { failed <- t.serve(invitation) }()
		}
	}()
	select {
	case err := <-failed:
		return err
	case err := <-ended:
		if !errors.Is(err, io.EOF) {
			return err
		}
	}
	var rates []float64
	for _, t := range tallies {
		rates = append(rates, float64(t.since(time.Now().Add(-span)))/span.Seconds())
	}
	fmt.Printf("%d of them take batches: each has received from %.0f to %.0f clauses a second\n", len(rates), slices.Min(rates), slices.Max(rates))
	return nil
}

func startMachine(summons transport.Summons, first transport.Invitation) (*transport.Relay, error) {
	door, err := transport.Knock(summons.Route, summons.Token, time.Minute)
	if err != nil {
		return nil, err
	}
	relay, err := door.StartRelay(first.Run, first.Ticket)
	if err == nil {
		go processes.Merge(relay)
	}
	return relay, err
}

// tally has the batches that one talker has received.
type tally struct {
	mutex   sync.Mutex
	times   []time.Time
	clauses []int
}

// sizes has the clauses in each batch by its checksum, so that only the first to get one decodes it.
var sizes sync.Map

func (t *tally) add(frame []byte) error {
	checksum := string(frame[max(0, len(frame)-4):])
	size, known := sizes.Load(checksum)
	if !known {
		var batch protocol.Batch
		if err := protocol.Decode(frame, &batch, cnf.MaxVars); err != nil {
			return err
		}
		size, _ = sizes.LoadOrStore(checksum, len(batch.Clauses))
	}
	t.mutex.Lock()
	defer t.mutex.Unlock()
	t.times, t.clauses = append(t.times, time.Now()), append(t.clauses, size.(int))
	return nil
}

func (t *tally) since(start time.Time) (clauses int) {
	t.mutex.Lock()
	defer t.mutex.Unlock()
	for i, at := range t.times {
		if at.After(start) {
			clauses += t.clauses[i]
		}
	}
	return clauses
}
