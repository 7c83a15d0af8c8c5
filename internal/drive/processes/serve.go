package processes

import (
	"bufio"
	"context"
	"fmt"
	"io"
	"os"
	"os/signal"
	"runtime/debug"
	"runtime/pprof"
	"time"

	"github.com/lasolve/lasolve/engine/cnf"
	"github.com/lasolve/lasolve/engine/shared"
	"github.com/lasolve/lasolve/internal/drive/processes/basefile"
	"github.com/lasolve/lasolve/internal/run/incarnation"
	"github.com/lasolve/lasolve/internal/system/interrupt"
	"github.com/lasolve/lasolve/internal/system/machine"
	"github.com/lasolve/lasolve/transport"
	"github.com/lasolve/lasolve/transport/protocol"
)

// profileVariable names a folder, in the environment, for each incarnation's CPU profile.
const profileVariable = "LASOLVE_PROFILE"

const (
	// heartbeatEvery is the longest silence of a healthy incarnation.
	heartbeatEvery = time.Second
	// lingerTime is how long work goes on after an interruption. A batch system signals
	// all of a job's processes, and the last checkpoint needs their open branches.
	lingerTime = time.Second

	// sliceTicks is a few milliseconds of work between two looks at the inbox.
	sliceTicks  = 200_000
	idleTimeout = 100 * time.Millisecond
)

// serveIncarnation is an incarnation's process. It reads its configuration from stdin, and
// exits when that pipe closes: so it does when its parent ends, in whatever way.
func serveIncarnation(stdin io.Reader) error {
	interrupt.Listen()
	// A terminal's Ctrl-C reaches the whole group. It is the master's to act on.
	signal.Ignore(os.Interrupt)
	context.AfterFunc(interrupt.Context(), linger)
	reader := bufio.NewReader(stdin)
	var config protocol.IncarnationConfig
	if err := protocol.ReadLine(reader, &config); err != nil {
		return fmt.Errorf("an incarnation is started by lasolve, which configures it on standard input: %w", err)
	}
	if err := startProfile(config.Credentials.ID); err != nil {
		return err
	}
	rest, feed := io.Pipe()
	go func() {
		_, _ = io.Copy(feed, reader)
		pprof.StopCPUProfile()
		os.Exit(0)
	}()
	start := time.Now()
	stopwatch := &shared.Stopwatch{Clock: func() time.Duration { return time.Since(start) }}
	host := incarnation.Host{
		MapBase:  func(literals int) ([]cnf.Lit, error) { return basefile.Map(baseDescriptor, literals) },
		MapInput: func(literals int) ([]cnf.Lit, error) { return basefile.Map(inputDescriptor, literals) },
		Clock:    machine.CPUTime, Stopwatch: stopwatch, Memory: recently(machine.Held), Released: collect,
		Dropped: func(err error) { fmt.Fprintln(os.Stderr, "dropped", err) },
	}
	if !config.MapsBase {
		host.MapBase = func(literals int) ([]cnf.Lit, error) { return basefile.Read(rest, literals) }
	}
	// The heap is a few large arrays without pointers, so a collection costs
	// next to nothing, and garbage would be the larger part of the peak.
	debug.SetGCPercent(25)
	machine.YieldToOthers()
	memory := keepWithin(config.Memory, die)
	client, err := transport.Dial(config)
	if err != nil {
		return err
	}
	defer client.Close()
	go beat(client, config.Run)
	return loop(client, incarnation.New(config.Credentials.ID, protocol.NewLink(config.Run), host), stopwatch, memory)
}

// die ends the process from beside the loop, which may be deep in a step.
func die(err error) {
	fmt.Fprintln(os.Stderr, err)
	os.Exit(1)
}

// linger keeps working for lingerTime. It prints the cause at once, since the parent ends the run if it is the CPU limit.
func linger() {
	fmt.Fprintln(os.Stderr, interrupt.Cause())
	time.Sleep(lingerTime)
	os.Exit(1)
}

func startProfile(id protocol.ID) error {
	folder := os.Getenv(profileVariable)
	if folder == "" {
		return nil
	}
	file, err := os.CreateTemp(folder, fmt.Sprintf("incarnation-%d-*.pprof", id))
	if err != nil {
		return err
	}
	return pprof.StartCPUProfile(file)
}

// beat tells the master that the process is there, also during one long step of work.
func beat(client *transport.Client, run string) {
	for frame := protocol.Heartbeat(run); ; time.Sleep(heartbeatEvery) {
		if err := client.Send(frame); err != nil {
			die(fmt.Errorf("sending to the master: %w", err))
		}
	}
}

func loop(client *transport.Client, in *incarnation.Incarnation, stopwatch *shared.Stopwatch, memory *memoryLimit) error {
	start := time.Now()
	yield, err := newYield()
	if err != nil {
		return err
	}
	for {
		var timeout time.Duration
		if !in.Busy() {
			timeout = idleTimeout
			stopwatch.Switch(shared.Waiting)
		}
		packets := client.Receive(timeout)
		stopwatch.Switch(shared.Messages)
		for _, packet := range packets {
			if err := in.Receive(packet, time.Since(start)); err != nil {
				return err
			}
		}
		if err := client.Follow(in.Position(), in.Listens()); err != nil {
			return err
		}
		in.Relay = client.Relay()
		if memory.wantsShed.Swap(false) {
			in.Shed()
		}
		if _, err := in.Work(sliceTicks); err != nil {
			return err
		}
		for _, frame := range in.Outbox(time.Since(start)) {
			if err := client.Send(frame); err != nil {
				return fmt.Errorf("sending to the master: %w", err)
			}
		}
		for _, frame := range in.Offers() {
			client.Offer(frame)
		}
		yield()
	}
}
