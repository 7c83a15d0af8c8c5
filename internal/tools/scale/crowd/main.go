// Command crowd measures the real master and NATS server on loopback, under the
// traffic of synthetic incarnations, which only talk. They live in a second process,
// as synthetic machines with a real relay each, and reach the master over TLS.
package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"os"
	"os/exec"
	"runtime"
	"time"

	"github.com/lasolve/lasolve/engine/cnf"
	"github.com/lasolve/lasolve/internal/run"
	"github.com/lasolve/lasolve/internal/run/master"
	"github.com/lasolve/lasolve/internal/run/options"
	"github.com/lasolve/lasolve/internal/system/machine"
	"github.com/lasolve/lasolve/internal/tools/generate"
	"github.com/lasolve/lasolve/transport"
	"github.com/lasolve/lasolve/transport/protocol"
)

// settling lets the jobs go out and the pacing reach all, before the measurement.
const settling = 4 * time.Second

func main() {
	count := flag.Int("np", 1024, "synthetic incarnations")
	perMachine := flag.Int("per-machine", 16, "how many of them share a relay, or 0 for no relays")
	span := flag.Duration("for", 10*time.Second, "time to measure")
	talks := flag.Bool("talk", false, "be the incarnations, whose invitations come on standard input")
	flag.Parse()
	err := errors.New("want -np from 1 to 4096, and -per-machine from 0 to 4096")
	if *talks {
		err = talk(os.Stdin, *span)
	} else if 0 < *count && 0 <= *perMachine && max(*count, *perMachine) <= transport.MostIncarnations {
		err = measure(*count, *perMachine, *span)
	}
	if err != nil {
		fmt.Fprintln(os.Stderr, "crowd:", err)
		os.Exit(1)
	}
}

func measure(count, perMachine int, span time.Duration) error {
	token := transport.NewToken()
	server, err := transport.StartServer(transport.ServerConfig{Token: token})
	if err != nil {
		return err
	}
	defer server.Close()
	self, err := os.Executable()
	if err != nil {
		return err
	}
	talkers := exec.Command(self, "-talk", "-for", span.String())
	talkers.Stdout, talkers.Stderr = os.Stdout, os.Stderr
	lifeline, err := talkers.StdinPipe()
	if err != nil {
		return err
	}
	if err := talkers.Start(); err != nil {
		return err
	}
	defer func() { _, _ = lifeline.Close(), talkers.Wait() }() // They have told of their own errors.
	if err := transport.WriteLine(lifeline, &transport.Summons{Route: server.Route, Token: token, Count: perMachine}); err != nil {
		return err
	}
	for id := range protocol.ID(count) {
		if err := transport.WriteLine(lifeline, &transport.Invitation{Route: server.Route, Run: server.Run, Ticket: server.Ticket(id + 1)}); err != nil {
			return err
		}
	}
	o := options.Default()
	o.Incarnations, o.Strategy = count, options.Portfolio
	// The real master has as many threads.
	runtime.GOMAXPROCS(min(runtime.NumCPU(), 1+count/32))
	r := run.New(o, run.Proof{})
	d := &driver{server: server, joined: map[protocol.ID]bool{}, start: time.Now(), ticks: time.Tick(20 * time.Millisecond)}
	var allJoined time.Time
	var before *master.Stats
	var used time.Duration
	for _, err := range r.Solve(context.Background(), &cnf.Input{Formula: *generate.Random(1, 3, 20_000, 130_000)}, run.Question{}, d) {
		switch {
		case err != nil || len(d.joined) < count && time.Since(d.start) > time.Minute:
			return errors.Join(err, fmt.Errorf("%d of %d have joined", len(d.joined), count))
		case len(d.joined) < count:
			allJoined = time.Now()
		case before == nil && time.Since(allJoined) > settling:
			before, used = new(r.Master.Stats()), machine.CPUTime()
		case time.Since(allJoined) > settling+span:
			now, seconds := r.Master.Stats(), span.Seconds()
			fmt.Printf("%d incarnations: master and server use %.1f%% of a core and %d MiB; a second, %.0f kB come in, and %.0f clauses are offered and %.0f relayed\n",
				count, 100*(machine.CPUTime()-used).Seconds()/seconds, machine.Held()>>20, float64(now.BytesReceived-before.BytesReceived)/seconds/1000,
				float64(now.Sharing.Offered-before.Sharing.Offered)/seconds, float64(now.Sharing.Relayed-before.Sharing.Relayed)/seconds)
			return nil
		}
	}
	return errors.New("the run has ended too soon")
}

// driver carries frames, and leaves out all care for processes.
type driver struct {
	server *transport.Server
	joined map[protocol.ID]bool
	start  time.Time
	ticks  <-chan time.Time
}

func (d *driver) Step(_ context.Context, m *master.Master) (err error) {
	for _, packet := range m.Outbox(time.Since(d.start)) {
		err = errors.Join(err, d.server.Send(packet))
	}
	select {
	case packet := <-d.server.Inbox:
		if packet.Peer != 0 && !d.joined[packet.Peer] {
			d.joined[packet.Peer] = true
			m.Join(packet.Peer, protocol.NewLink(d.server.Run), master.Place{MapsBase: true})
		}
		_, refusal := m.Receive(packet, time.Since(d.start))
		return errors.Join(err, refusal)
	case <-d.ticks:
		return err
	}
}
