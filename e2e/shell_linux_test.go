package e2e

import (
	"context"
	"os"
	"os/exec"
	"path/filepath"
	"syscall"
	"testing"
	"time"

	"github.com/lasolve/lasolve/internal/tools/generate"
)

// shellPrelude has the assertions of a script. A failed command ends it.
const shellPrelude = `set -Eeu
trap 'echo "line $LINENO fails: $BASH_COMMAND"; tail -n 8 out err 2>/dev/null' ERR
# exits CODE COMMAND... leaves what the command prints in the files out and err.
exits() { local want=$1 code=0; shift; "$@" >out 2>err || code=$?; [ $code = $want ] || { echo "exit $code from: $*"; false; }; }
# ended CODE PID waits for a command in the background.
ended() { local code=0; wait $2 || code=$?; [ $code = $1 ] || { echo "exit $code"; false; }; }
has() { grep -aqF -- "$2" "$1" || { echo "$1 lacks: $2"; false; }; }
lacks() { if grep -aqF -- "$2" "$1"; then echo "$1 has: $2"; false; fi; }
refused() { local cause=$1; shift; exits 1 "$@"; has err "$cause"; [ ! -s out ]; }
await() { until "$@" 2>/dev/null; do sleep 0.01; done; }
proves() { lasolve check "$1" "$2" >/dev/null; }
no_drafts() { [ -z "$(find . -name '*.part' -o -name '*.kept')" ]; }
children() { grep -ls "^PPid:[[:space:]]*$1\$" /proc/[0-9]*/status | cut -d/ -f3; }
# searching PID holds once a child of the process has worked for 0.1 s.
searching() { local c; for c in $(children $1); do [ "$(cut -d' ' -f14 /proc/$c/stat)" -ge 10 ] && return; done; return 1; }
printf 'p cnf 2 4\n1 2 0\n1 -2 0\n-1 2 0\n-1 -2 0\n' >u.cnf
printf 'p cnf 2 1\n1 2 0\n' >s.cnf
printf '1 0\n0\n' >u.drat
`

// runScripts runs each script by bash in a folder of its own. That holds u.cnf with its proof u.drat, the
// satisfiable s.cnf, search.cnf, which only the incarnations refute, and hard.cnf, which outlasts any test.
func runScripts(t *testing.T, scripts map[string]string) {
	hard, search := formulaFile(t, hardFormula()), formulaFile(t, generate.Waerden(3, 8, 58))
	for name, script := range scripts {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			ctx, cancel := context.WithTimeout(t.Context(), 2*time.Minute)
			defer cancel()
			log, err := os.Create(filepath.Join(t.TempDir(), "log"))
			if err != nil {
				t.Fatal(err)
			}
			defer log.Close()
			cmd := exec.CommandContext(ctx, "bash", "-c", shellPrelude+`cp "$1" hard.cnf; cp "$2" search.cnf`+"\n"+script, "bash", hard, search)
			cmd.Dir, cmd.Env = t.TempDir(), append(os.Environ(), "PATH="+filepath.Dir(binary)+":"+os.Getenv("PATH"), "TMPDIR="+t.TempDir())
			cmd.Stdout, cmd.Stderr, cmd.SysProcAttr = log, log, &syscall.SysProcAttr{Setpgid: true}
			if err := cmd.Start(); err != nil {
				t.Fatal(err)
			}
			err = cmd.Wait()
			_ = syscall.Kill(-cmd.Process.Pid, syscall.SIGKILL) // what the script has left in the background
			said, _ := os.ReadFile(log.Name())
			if err != nil {
				t.Errorf("%v\n%s", err, said)
			}
		})
	}
}
