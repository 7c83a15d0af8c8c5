package e2e

import (
	"bufio"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"syscall"
	"testing"

	"github.com/lasolve/lasolve/internal/tools/generate"
)

// listWithFault calls fault after the first v line. The rest of the list is far
// more than a pipe holds and is read only then, so the run cannot end before.
func listWithFault(t *testing.T, fault func(*background), args ...string) outcome {
	b := &background{Cmd: exec.CommandContext(t.Context(), binary, append([]string{"-all", "-quiet", "-timeout", "2m"}, args...)...), t: t}
	b.Stderr = &b.stderr
	pipe, err := b.StdoutPipe()
	if err == nil {
		err = b.Start()
	}
	if err != nil {
		t.Fatal(err)
	}
	reader := bufio.NewReader(pipe)
	if first, err := reader.Peek(1); err != nil || first[0] != 'v' {
		t.Fatalf("the output begins with %q: %v", first, err)
	}
	fault(b)
	if _, err := io.Copy(&b.stdout, reader); err != nil {
		t.Fatal(err)
	}
	return b.finish()
}

func TestNoModelIsLostWithAnIncarnation(t *testing.T) {
	stats := filepath.Join(t.TempDir(), "stats.json")
	got := listWithFault(t, func(b *background) {
		for _, pid := range b.incarnations(2, 0) {
			send(t, pid, syscall.SIGKILL)
		}
	}, "-np", "2", "-stats", stats, formulaFile(t, generate.Queens(11)))
	if models, count := expectModels(t, got, 10); len(models) != 2680 || count != "2680" {
		t.Errorf("%d models are listed, and %s counted", len(models), count)
	}
	if text, err := os.ReadFile(stats); err != nil || strings.Contains(string(text), `"lost_incarnations": 0`) {
		t.Errorf("no incarnation was lost: %v", err)
	}
}

func TestASignalEndsAListWhoseReaderStalls(t *testing.T) {
	got := listWithFault(t, func(b *background) {
		pid := b.incarnations(1, 0)[0]
		send(t, b.Process.Pid, syscall.SIGTERM)
		awaitCondition(t, "the incarnation to end", func() bool { return !stateOf(pid).alive })
	}, "-np", "1", writeFile(t, "loose.cnf", "p cnf 200 1\n1 2 0\n"))
	if models, count := expectModels(t, got, 11); count != fmt.Sprint(len(models)) || !strings.Contains(got.stdout, "c the count is partial: stopped by a signal") {
		t.Errorf("%d models are listed and %s counted, or the count is called complete", len(models), count)
	}
}
