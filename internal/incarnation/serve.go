package incarnation

import (
	"bufio"
	"encoding/hex"
	"errors"
	"fmt"
	"io"
	"os"
	"os/signal"
	"runtime"
	"runtime/debug"
	"runtime/pprof"
	"strings"
	"time"

	"github.com/lasolve/lasolve/internal/basefile"
	"github.com/lasolve/lasolve/internal/machine"
	"github.com/lasolve/lasolve/transport"
)

// ProfileVariable names a folder, in the environment, for each incarnation's CPU profile.
const ProfileVariable = "LASOLVE_PROFILE"

const (
	// sliceTicks is a few milliseconds of work between two looks at the inbox.
	sliceTicks     = 200_000
	heartbeatEvery = time.Second
	idlePatience   = 100 * time.Millisecond
)

// Serve is an incarnation's process. It reads its invitation from lifeline, as
// one line in hexadecimal, and exits when that pipe closes: so it does when the
// master ends, in whatever way.
func Serve(lifeline io.Reader) error {
	// A terminal's Ctrl-C reaches the whole group. It is the master's to act on.
	signal.Ignore(os.Interrupt)
	reader := bufio.NewReader(lifeline)
	invitation, err := readInvitation(reader)
	if err != nil {
		return fmt.Errorf("an incarnation is started by lasolve, which invites it on standard input: %w", err)
	}
	if err := startProfile(invitation.ID); err != nil {
		return err
	}
	go func() {
		_, _ = io.Copy(io.Discard, reader)
		pprof.StopCPUProfile()
		os.Exit(0)
	}()
	// The heap is a few large arrays without pointers, so a collection costs
	// next to nothing, and garbage would be the larger part of the peak.
	debug.SetGCPercent(25)
	client, err := transport.Join(invitation)
	if err != nil {
		return err
	}
	defer client.Close()
	go beat(client, invitation.Run)
	return loop(client, invitation)
}

func readInvitation(reader *bufio.Reader) (invitation transport.Invitation, err error) {
	line, err := reader.ReadSlice('\n')
	if err != nil {
		return invitation, err
	}
	frame, err := hex.DecodeString(strings.TrimSpace(string(line)))
	if err != nil {
		return invitation, errors.New("that is no invitation")
	}
	return invitation, transport.Decode(frame, &invitation, 0)
}

func startProfile(id transport.ID) error {
	folder := os.Getenv(ProfileVariable)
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
	for frame := transport.Heartbeat(run); client.Send(frame) == nil; {
		time.Sleep(heartbeatEvery)
	}
}

func loop(client *transport.Client, invitation transport.Invitation) error {
	host := Host{Clock: machine.CPUTime, Released: runtime.GC, Dropped: func(err error) { fmt.Fprintln(os.Stderr, "dropped", err) }}
	if invitation.MapsBase {
		host.MapBase = basefile.MapInherited
	}
	in, start := New(invitation.ID, invitation.Run, host), time.Now()
	yield, err := newYield()
	if err != nil {
		return err
	}
	for {
		patience := idlePatience
		if in.Busy() {
			patience = 0
		}
		for _, packet := range client.Receive(patience) {
			if err := in.Receive(packet, time.Since(start)); err != nil {
				return err
			}
		}
		if err := client.Follow(in.Position(), in.Listens()); err != nil {
			return err
		}
		if _, err := in.Work(sliceTicks); err != nil {
			return err
		}
		for _, frame := range in.Outbox(time.Since(start)) {
			if err := client.Send(frame); err != nil {
				return fmt.Errorf("sending to the master: %w", err)
			}
		}
		yield()
	}
}
