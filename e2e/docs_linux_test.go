package e2e

import (
	"context"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"syscall"
	"testing"
	"time"
)

// prelude stops at the first command that fails; 141 is the writer of a pipe into head.
// The targets of make are left to .ci/run, since one of them runs this test.
const prelude = `set -Eo pipefail
trap 'code=$?; case $code in 10 | 20 | 141) ;; *) echo "exit code $code from: $BASH_COMMAND"; exit 1 ;; esac' ERR
make() { :; }
`

// runAsReader runs commands in a folder that holds only bin, as after make.
func runAsReader(t *testing.T, commands string) error {
	t.Helper()
	folder, programs := t.TempDir(), filepath.Dir(binary)
	log, err := os.Create(filepath.Join(t.TempDir(), "log"))
	if err != nil {
		t.Fatal(err)
	}
	defer log.Close()
	if err := os.Symlink(programs, filepath.Join(folder, "bin")); err != nil {
		t.Fatal(err)
	}
	ctx, cancel := context.WithTimeout(t.Context(), 2*time.Minute)
	defer cancel()
	cmd := exec.CommandContext(ctx, "bash", "-c", prelude+commands+"\nexit 0")
	cmd.Dir, cmd.Env = folder, append(os.Environ(), "PATH="+programs+":"+os.Getenv("PATH"), "HOME="+folder)
	cmd.Stdout, cmd.Stderr, cmd.SysProcAttr = log, log, &syscall.SysProcAttr{Setpgid: true}
	if err := cmd.Start(); err != nil {
		t.Fatal(err)
	}
	err = cmd.Wait()
	_ = syscall.Kill(-cmd.Process.Pid, syscall.SIGKILL) // what the commands have left in the background
	if err != nil {
		output, _ := os.ReadFile(log.Name())
		return fmt.Errorf("%w\n%s", err, output[max(0, len(output)-2000):])
	}
	return nil
}

func TestDocsCommandsRun(t *testing.T) {
	for _, p := range manual(t) {
		commands := ""
		for _, f := range p.fences {
			if f.kind == "sh" {
				commands += f.text
			}
		}
		if commands != "" {
			t.Run(filepath.Base(p.path), func(t *testing.T) {
				if err := runAsReader(t, commands); err != nil {
					t.Error(err)
				}
			})
		}
	}
}

func TestDocsCommandsCanFail(t *testing.T) {
	for _, commands := range []string{"lasolve missing.cnf\ntrue", "lasolve generate kings | cat", "lasolv -help", "echo 'open"} {
		if runAsReader(t, commands) == nil {
			t.Errorf("%q passes", commands)
		}
	}
}
