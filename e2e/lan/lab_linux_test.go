//go:build lan

// Package lan tests runs over several hosts. A host is a set of namespaces, on a
// bridge that has no way out. Making them takes root.
package lan

import (
	"bytes"
	"flag"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"slices"
	"strconv"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/lasolve/lasolve/engine/cnf"
	"github.com/lasolve/lasolve/internal/tools/generate"
)

// bin has lasolve, incarnation and nats-server.
var bin string

// Most tests wait for timeouts and for Slurm, so more run at once than there are cores. -parallel overrides that.
func TestMain(m *testing.M) {
	if err := flag.Set("test.parallel", strconv.Itoa(max(8, runtime.NumCPU()))); err != nil {
		panic(err)
	}
	os.Exit(buildAndRun(m))
}

func buildAndRun(m *testing.M) int {
	var err error
	if bin, err = os.MkdirTemp("", "lasolve-lan"); err != nil {
		fmt.Println(err)
		return 1
	}
	defer os.RemoveAll(bin)
	if output, err := exec.Command("go", "build", "-buildvcs=false", "-pgo=off", "-o", bin, "../../cmd/...", "github.com/nats-io/nats-server/v2").CombinedOutput(); err != nil {
		fmt.Printf("%v\n%s", err, output)
		return 1
	}
	return m.Run()
}

// host lasts as long as the process that holds its namespaces.
type host struct {
	t                   *testing.T
	name, address, home string
	holder              int
	bridge              *host
}

// newLab returns hosts that know each other by name, and whose root may log in on all that serve ssh.
func newLab(t *testing.T, names ...string) (hosts []*host) {
	t.Parallel()
	bridge, etc := newHost(t, "bridge"), t.TempDir()
	bridge.shell("ip link add bridge type bridge; ip link set bridge up; ssh-keygen -q -t ed25519 -N '' -f " + etc + "/key")
	table := "127.0.0.1 localhost\n"
	for i, name := range names {
		h := newHost(t, name)
		h.address, h.bridge = fmt.Sprint("10.77.0.", i+1), bridge
		hosts, table = append(hosts, h), table+h.address+" "+name+"\n"
	}
	for _, h := range hosts {
		bridge.shell(fmt.Sprintf("ip link add to-%s type veth peer name eth0 netns %d; ip link set to-%[1]s master bridge up", h.name, h.holder))
		h.write("hosts", table)
		h.write("passwd", "root:*:0:0::"+h.home+":/bin/sh\nme@corp.example:*:0:0::"+h.home+":/bin/sh\nsshd:*:100:65534::/run/sshd:/bin/false\n")
		h.write("shadow", "root:*:1::::::\nme@corp.example:*:1::::::\n")
		h.shell(`hostname ` + h.name + `; ip link set lo up; ip address add ` + h.address + `/24 dev eth0; ip link set eth0 up
			for file in hosts passwd shadow; do mount --bind $file /etc/$file; done
			mount -t tmpfs tmpfs /run; mkdir /run/sshd .ssh
			cp ` + etc + `/key .ssh/id_ed25519; cp ` + etc + `/key.pub .ssh/authorized_keys
			echo "* $(cat .ssh/authorized_keys)" >.ssh/known_hosts`)
	}
	return hosts
}

func newHost(t *testing.T, name string) *host {
	h := &host{t: t, name: name, home: t.TempDir()}
	holder := exec.Command("cat")
	holder.SysProcAttr = &syscall.SysProcAttr{Unshareflags: syscall.CLONE_NEWNET | syscall.CLONE_NEWUTS | syscall.CLONE_NEWNS}
	if _, err := holder.StdinPipe(); err != nil {
		t.Fatal(err)
	}
	if err := holder.Start(); err != nil {
		t.Fatalf("making a host, which takes root: %v", err)
	}
	h.holder = holder.Process.Pid
	t.Cleanup(func() {
		h.killAll()
		_ = holder.Process.Kill()
		_ = holder.Wait()
	})
	return h
}

// killAll ends every process on the host, but for the holder.
func (h *host) killAll() {
	await(h.t, "the processes of "+h.name+" to end", func() bool {
		left := slices.DeleteFunc(h.processes(""), func(pid int) bool { return pid == h.holder })
		for _, pid := range left {
			_ = syscall.Kill(pid, syscall.SIGKILL)
		}
		return len(left) == 0
	})
}

// processes returns those on the host whose command line has the text.
func (h *host) processes(text string) (pids []int) {
	ours, err := os.Readlink(fmt.Sprintf("/proc/%d/ns/net", h.holder))
	if outside, _ := os.Readlink("/proc/self/ns/net"); err != nil || ours == outside {
		h.t.Fatalf("%s has no namespace of its own: %v", h.name, err)
	}
	entries, _ := os.ReadDir("/proc")
	for _, entry := range entries {
		if pid, err := strconv.Atoi(entry.Name()); err == nil {
			if namespace, _ := os.Readlink(fmt.Sprintf("/proc/%d/ns/net", pid)); namespace == ours {
				if line, _ := os.ReadFile(fmt.Sprintf("/proc/%d/cmdline", pid)); bytes.Contains(line, []byte(text)) {
					pids = append(pids, pid)
				}
			}
		}
	}
	return pids
}

// awaitWork waits until the host has count incarnations that have each worked for a twentieth of a second.
func (h *host) awaitWork(count int) {
	h.t.Helper()
	await(h.t, "work on "+h.name, func() bool {
		working := 0
		for _, pid := range h.processes("-as-incarnation") {
			stat, _ := os.ReadFile(fmt.Sprintf("/proc/%d/stat", pid))
			if fields := strings.Fields(string(stat[bytes.LastIndexByte(stat, ')')+1:])); len(fields) > 11 {
				if ticks, _ := strconv.Atoi(fields[11]); ticks >= 5 {
					working++
				}
			}
		}
		return working >= count
	})
}

func (h *host) awaitRest() {
	h.t.Helper()
	await(h.t, "the work on "+h.name+" to end", func() bool { return len(h.processes("-as-incarnation")) == 0 })
}

func await(t *testing.T, what string, holds func() bool) {
	t.Helper()
	for deadline := time.Now().Add(time.Minute); !holds(); time.Sleep(20 * time.Millisecond) {
		if time.Now().After(deadline) {
			t.Fatal("waited in vain for", what)
		}
	}
}

func (h *host) write(name, content string) {
	if err := os.WriteFile(filepath.Join(h.home, name), []byte(content), 0o700); err != nil {
		h.t.Fatal(err)
	}
}

func (h *host) read(name string) string {
	content, _ := os.ReadFile(filepath.Join(h.home, name))
	return string(content)
}

// writeFormulas gives the host short.cnf and long.cnf, which are refuted in about a tenth
// of a second and in a second, and endless.cnf.
func (h *host) writeFormulas() {
	for name, f := range map[string]*cnf.Formula{
		"short.cnf": generate.Waerden(3, 9, 77), "long.cnf": generate.Waerden(3, 10, 97), "endless.cnf": generate.Random(1, 3, 900, 4500),
	} {
		var text strings.Builder
		if err := cnf.Write(&text, f); err != nil {
			h.t.Fatal(err)
		}
		h.write(name, text.String())
	}
}

// job is a shell script on a host. Its output and its errors go to one file.
type job struct {
	*exec.Cmd
	t   *testing.T
	log string
}

func (h *host) start(script string) *job {
	log, err := os.CreateTemp(h.home, "log")
	if err != nil {
		h.t.Fatal(err)
	}
	defer log.Close()
	j := &job{t: h.t, log: log.Name(), Cmd: exec.CommandContext(h.t.Context(), "nsenter", "-t", fmt.Sprint(h.holder), "-n", "-u", "-m", "sh", "-ec", `cd "$HOME"; `+script)}
	j.Env, j.Stdout, j.Stderr = []string{"HOME=" + h.home, "PATH=" + h.home + ":" + bin + ":/usr/sbin:/usr/bin:/sbin:/bin"}, log, log
	if err := j.Start(); err != nil {
		h.t.Fatal(err)
	}
	h.t.Cleanup(func() {
		if _ = j.Wait(); h.t.Failed() && j.output() != "" {
			h.t.Logf("%s: %s\n%s", h.name, script, j.output())
		}
	})
	return j
}

func (h *host) shell(script string) string {
	h.t.Helper()
	return h.start(script).expect(0)
}

func (h *host) solve(arguments string) *job { return h.start("exec lasolve -timeout 2m " + arguments) }

func (h *host) serveSSH(options ...string) {
	h.start(`exec /usr/sbin/sshd -D -e -f /dev/null -h "$HOME/.ssh/id_ed25519" -o StrictModes=no -o PidFile=none ` + strings.Join(options, " ")).await("listening")
}

func (j *job) output() string {
	content, _ := os.ReadFile(j.log)
	return string(content)
}

func (j *job) await(text string) {
	j.t.Helper()
	await(j.t, text, func() bool { return strings.Contains(j.output(), text) })
}

// expect waits for the job to end with that code, having said those things, and returns its output.
func (j *job) expect(code int, texts ...string) string {
	j.t.Helper()
	if _ = j.Wait(); j.ProcessState.ExitCode() != code {
		j.t.Fatalf("want exit %d, got %v", code, j.ProcessState)
	}
	for _, text := range texts {
		if !strings.Contains(j.output(), text) {
			j.t.Errorf("the output lacks %q", text)
		}
	}
	return j.output()
}

// interrupt ends a master as Ctrl-C does.
func (j *job) interrupt(texts ...string) string {
	j.t.Helper()
	_ = j.Process.Signal(os.Interrupt)
	return j.expect(0, append(texts, "s UNKNOWN")...)
}
