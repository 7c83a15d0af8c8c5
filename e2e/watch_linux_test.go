package e2e

import (
	"fmt"
	"io"
	"net"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"syscall"
	"testing"

	"golang.org/x/sys/unix"
)

// watched is a run whose output goes to one log, which a test can read meanwhile.
type watched struct {
	*exec.Cmd
	t   *testing.T
	log string
}

func startWatched(t *testing.T, environment []string, args ...string) *watched {
	w := &watched{exec.CommandContext(t.Context(), binary, append(args, "-timeout", "2m")...), t, filepath.Join(t.TempDir(), "log")}
	log, err := os.Create(w.log)
	if err != nil {
		t.Fatal(err)
	}
	defer log.Close()
	w.Env, w.Stdout, w.Stderr = append(os.Environ(), environment...), log, log
	if err := w.Start(); err != nil {
		t.Fatal(err)
	}
	return w
}

// await returns the first group of the pattern, once that is in the log.
func (w *watched) await(pattern string) (found string) {
	w.t.Helper()
	awaitCondition(w.t, pattern, func() bool {
		match := regexp.MustCompile(pattern).FindStringSubmatch(readText(w.t, w.log))
		if match != nil {
			found = match[1]
		}
		return match != nil
	})
	return found
}

func (w *watched) stop() (log string) {
	send(w.t, w.Process.Pid, syscall.SIGTERM)
	if err := w.Wait(); err != nil {
		w.t.Error(err)
	}
	return readText(w.t, w.log)
}

func fetchPage(t *testing.T, url string) (status int, body string) {
	t.Helper()
	reply, err := (&http.Client{Transport: &http.Transport{DisableKeepAlives: true}}).Get(url)
	if err != nil {
		t.Fatal(err)
	}
	defer reply.Body.Close()
	content, _ := io.ReadAll(reply.Body)
	return reply.StatusCode, string(content)
}

func TestWatchingByTablePageMetricsAndReport(t *testing.T) {
	report := filepath.Join(t.TempDir(), "run.html")
	w := startWatched(t, nil, "-np", "2", "-strategy", "pcasso", "-http", "0", "-report", report, formulaFile(t, hardFormula()))
	url := w.await(`watch the run at (http://127\.0\.0\.1:\d+/)\n`)
	w.await(`(?m)^c +time +incarnations +open.*\n(?s:.*)^c +\d+s +2 +\d+ +\d+ +([1-9]\w*) `)
	if _, metrics := fetchPage(t, url+"metrics"); !regexp.MustCompile(`\nlasolve_conflicts_total [1-9]`).MatchString(metrics) {
		t.Errorf("got\n%s", metrics)
	}
	if _, page := fetchPage(t, url); !strings.Contains(page, `"phase":"searching"`) {
		t.Error("the page does not show the search")
	}
	if log := w.stop(); strings.Contains(log, "\r") || !strings.HasSuffix(log, "\ns UNKNOWN\n") {
		t.Errorf("got %q", log)
	}
	if page := readText(t, report); !strings.Contains(page, `"outcome":"UNKNOWN: stopped by a signal`) || !strings.Contains(page, `"node":"root"`) {
		t.Error("the report lacks the end, or the search")
	}
}

func TestANamedHostIsBehindATokenThatNoLogHolds(t *testing.T) {
	const own = "0123456789abcdefghij"
	for _, given := range []string{"", own} {
		environment := []string{"XDG_CACHE_HOME=" + t.TempDir(), "LASOLVE_HTTP_TOKEN=" + given}
		w := startWatched(t, environment, "-quiet", "-http", "127.0.0.2:0", "-np", "1", formulaFile(t, hardFormula()))
		url, token, path := w.await(`watch the run at (http://127\.0\.0\.2:\d+/).*\n`), given, ""
		if given == "" {
			path = w.await(`address is in (.*)\n`)
			token = strings.TrimSpace(strings.TrimPrefix(readText(t, path), url+"?token="))
			if info, err := os.Stat(path); err != nil || info.Mode().Perm() != 0o600 {
				t.Errorf("others can read the token: %v", err)
			}
		}
		for query, want := range map[string]int{"": http.StatusUnauthorized, "?token=" + token: http.StatusOK} {
			if status, _ := fetchPage(t, url+"metrics"+query); status != want {
				t.Errorf("%q: got %d, want %d", query, status, want)
			}
		}
		if log := w.stop(); strings.Contains(log, token) {
			t.Errorf("the log holds the token: %s", log)
		}
		if _, err := os.Stat(path); err == nil {
			t.Error("the token's file outlives the run")
		}
	}
}

func TestMistakesInWatching(t *testing.T) {
	f := writeFile(t, "f.cnf", "p cnf 1 1\n1 0\n")
	taken, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	defer taken.Close()
	for cause, args := range map[string][]string{
		"want a port": {"-http", "eighty"}, "address already in use": {"-http", taken.Addr().String()},
		"would overwrite": {"-report", f}, "cannot write": {"-report", filepath.Join(t.TempDir(), "no", "run.html")},
		"standard output": {"-report", "-"},
	} {
		expectRefusal(t, run(t, "", append(args, f)...), cause)
	}
	got := runWithNoRoom(t, "-report", filepath.Join(t.TempDir(), "run.html"), f)
	if got.code != 10 || !strings.Contains(got.stderr, "the report is not saved") {
		t.Errorf("a full disk gives %+v", got)
	}
}

func TestTheTableDoesNotHoldUpARunWhoseReaderStalls(t *testing.T) {
	report := filepath.Join(t.TempDir(), "run.html")
	command := exec.CommandContext(t.Context(), binary, "-all", "-np", "1", "-timeout", "2.3s", "-report", report, writeFile(t, "f.cnf", "p cnf 60 1\n1 2 0\n"))
	stdout, err := command.StdoutPipe()
	if err != nil || command.Start() != nil {
		t.Fatal("cannot start:", err)
	}
	defer stdout.Close()
	awaitCondition(t, "the run to end", func() bool { return !stateOf(command.Process.Pid).alive })
	if _ = command.Wait(); !strings.Contains(readText(t, report), `"outcome":"SATISFIABLE`) {
		t.Error("the report lacks the end")
	}
}

// onTerminal runs lasolve in the foreground of a new terminal, and returns all that it writes there.
func onTerminal(t *testing.T, code int, args ...string) string {
	outer, err := os.OpenFile("/dev/ptmx", os.O_RDWR|unix.O_NOCTTY, 0)
	if err != nil {
		t.Fatal(err)
	}
	defer outer.Close()
	number, err := unix.IoctlGetInt(int(outer.Fd()), unix.TIOCGPTN)
	if err != nil || unix.IoctlSetPointerInt(int(outer.Fd()), unix.TIOCSPTLCK, 0) != nil {
		t.Fatal("cannot unlock the terminal:", err)
	}
	inner, err := os.OpenFile(fmt.Sprint("/dev/pts/", number), os.O_RDWR|unix.O_NOCTTY, 0)
	if err != nil {
		t.Fatal(err)
	}
	command := exec.CommandContext(t.Context(), binary, args...)
	command.Stdin, command.Stdout, command.Stderr, command.Env = inner, inner, inner, append(os.Environ(), "TERM=xterm")
	command.SysProcAttr = &syscall.SysProcAttr{Setsid: true, Setctty: true}
	err = command.Start()
	if inner.Close(); err != nil {
		t.Fatal(err)
	}
	output, _ := io.ReadAll(outer) // It ends with an error when the terminal is closed.
	if err := command.Wait(); command.ProcessState.ExitCode() != code {
		t.Errorf("%v: %q", err, output)
	}
	return string(output)
}

func TestATerminalIsNotReadUnlessItIsNamed(t *testing.T) {
	if output := onTerminal(t, 1, "-q"); !strings.Contains(output, "name a formula") {
		t.Errorf("got %q", output)
	}
}

func TestTheLiveLineOnATerminal(t *testing.T) {
	f := formulaFile(t, hardFormula())
	output := onTerminal(t, 0, "-np", "1", "-timeout", "1.8s", f)
	if !regexp.MustCompile(`\r\ds +1 inc[^\r]* open, [^\r]*/s [^\r]*MiB [^\r]*%`).MatchString(output) {
		t.Errorf("no live line in %q", output)
	}
	rest := regexp.MustCompile(`(\r\d[^\r\n]*\r)+\r +\r`).ReplaceAllString(output, "")
	if !regexp.MustCompile(`^(c [^\r]*\r\n)+s UNKNOWN\r\n$`).MatchString(rest) {
		t.Errorf("without the lines that were erased, there is %q", rest)
	}
	if output := onTerminal(t, 0, "-quiet", "-np", "1", "-timeout", "0.7s", f); strings.Count(output, "\r") != 2 {
		t.Errorf("-quiet gives %q", output)
	}
}
