package supervise

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"runtime"
	"syscall"

	"golang.org/x/sys/unix"

	"github.com/lasolve/lasolve/internal/system/interrupt"
)

// Supported says why runs cannot be supervised on this system, if they cannot.
func Supported() error {
	if _, ok := readProcess(os.Getpid()); !ok {
		return errors.New("experiments need /proc to be mounted")
	}
	return nil
}

func supervisorCommand() *exec.Cmd {
	// This path leads to the running binary even after a rebuild has replaced its file.
	return &exec.Cmd{
		Path:        "/proc/self/exe",
		Args:        []string{os.Args[0], "experiment", Flag},
		Stderr:      os.Stderr,
		SysProcAttr: &syscall.SysProcAttr{Setsid: true},
	}
}

// Serve makes this process the supervisor of the run that its standard input describes.
func Serve() error {
	runtime.LockOSThread() // Pdeathsig follows the thread that starts a solver
	if err := unix.Prctl(unix.PR_SET_CHILD_SUBREAPER, 1, 0, 0, 0); err != nil {
		return fmt.Errorf("cannot adopt orphans: %w", err)
	}
	interrupt.Listen()
	ctx, stop := context.WithCancel(interrupt.Context())
	defer stop()
	var request Request
	if json.NewDecoder(os.Stdin).Decode(&request) != nil {
		return nil // The harness has ended.
	}
	go func() {
		defer stop()
		_, _ = io.Copy(io.Discard, os.Stdin)
	}()
	outcome := execute(ctx, request)
	if ctx.Err() != nil {
		return nil
	}
	return json.NewEncoder(os.Stdout).Encode(outcome)
}
