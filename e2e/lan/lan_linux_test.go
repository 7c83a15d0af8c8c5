//go:build lan

package lan

import (
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/lasolve/lasolve/internal/system/machine"
)

func TestHostFile(t *testing.T) {
	lab := newLab(t, "head", "a", "b", "down")
	head, a, b := lab[0], lab[1], lab[2]
	a.serveSSH()
	b.serveSSH()
	head.writeFormulas()
	head.write("machines", "a slots=2\nroot@b:1\ndown\n")

	run := head.solve("-np 0 -hostfile machines -strategy portfolio endless.cnf")
	run.await("cannot start host down")
	a.awaitWork(2)
	b.awaitWork(1)
	if onA, onB := a.processes("-as-incarnation"), b.processes("-as-incarnation"); len(onA) != 2 || len(onB) != 1 {
		t.Errorf("a runs %v and b %v", onA, onB)
	}
	if sockets := head.shell("ss -Hltn"); strings.Count(sockets, "\n") != 1 || !strings.Contains(sockets, " 127.0.0.1:") {
		t.Errorf("without -listen the master listens on\n%s", sockets)
	}
	b.shell(fmt.Sprint("kill -9 ", b.processes("\x00-as-joiner")[0]))
	run.await("host b is lost")
	b.awaitRest()
	b.awaitWork(1)
	_ = run.Process.Kill()
	for _, h := range []*host{a, b} {
		await(t, "nothing to be left on "+h.name, func() bool { return len(h.processes("-as-")) == 0 })
	}

	sent := a.shell("ls -i .cache/lasolve/*")
	for _, listen := range []string{"", "-listen :0"} {
		head.solve(listen+" -np 0 -hostfile machines -strategy cube -check short.cnf").expect(20, "has joined")
	}
	head.start(`{ cat short.cnf; echo a 1 0; echo 1 0; echo a 0; } | lasolve -timeout 2m -np 0 -hostfile machines -stream`).expect(20, "s UNSATISFIABLE\nf 0\n")
	if kept := a.shell("ls -i .cache/lasolve/*"); kept != sent {
		t.Errorf("the binary was sent again: %s, then %s", sent, kept)
	}
	head.write("machines", "down\n")
	head.solve("-np 0 -hostfile machines short.cnf").expect(1, "cannot start host down", "no incarnation can run")
}

func TestAMachineThatIsCutOffComesBack(t *testing.T) {
	lab := newLab(t, "head", "a")
	head, a := lab[0], lab[1]
	head.writeFormulas()
	run := head.solve("-np 0 -listen :4700 -token-file token -check long.cnf")
	run.await("incarnation -join head:4700 -token-file token")
	a.write("token", head.read("token"))
	joiner := a.start("exec incarnation -join head:4700 -token-file token -np 1")
	a.awaitWork(1)
	a.bridge.shell("ip link set to-a nomaster")
	cut := time.Now()
	run.await("on a is lost (it was silent")
	t.Log("its node is free after", time.Since(cut))
	a.awaitRest()
	joiner.await("trying for 5m")
	a.bridge.shell("ip link set to-a master bridge")
	run.expect(20)
	joiner.expect(0, "the run has ended")
}

func TestMPIRun(t *testing.T) {
	lab := newLab(t, "head", "a", "b")
	head := lab[0]
	head.writeFormulas()
	lab[1].serveSSH()
	lab[2].serveSSH()
	// Every host has the token in its working folder, as on a shared disk.
	mpirun := "exec mpirun --allow-run-as-root --bind-to none --mca routed direct --host a:2,b:1 " + bin + "/incarnation -join head:4700 -token-file token"
	run := head.solve("-np 0 -listen :4700 -token-file token -strategy portfolio endless.cnf")
	run.await("to join")
	tasks := head.start(mpirun)
	lab[1].awaitWork(2)
	lab[2].awaitWork(1)
	if onA, onB := lab[1].processes("-as-incarnation"), lab[2].processes("-as-incarnation"); len(onA) != 2 || len(onB) != 1 {
		t.Errorf("three tasks run %v and %v", onA, onB)
	}
	run.interrupt()
	if said := tasks.expect(0); strings.Count(said, "fetching the base") != 2 {
		t.Error("two machines do not fetch the base once each")
	}
}

func TestTasksThatArePinnedToACoreEachAllWork(t *testing.T) {
	head := newLab(t, "head")[0]
	head.writeFormulas()
	run := head.solve("-np 0 -listen :4700 -token-file token endless.cnf")
	run.await("to join")
	count := min(machine.Cores(), 2)
	tasks := head.start(fmt.Sprintf("exec mpirun --allow-run-as-root --use-hwthread-cpus --bind-to hwthread -np %d incarnation -join head:4700 -token-file token", count))
	head.awaitWork(count)
	if strings.Contains(run.interrupt(), "resting") {
		t.Error("a task rests though it has a core")
	}
	tasks.expect(0)
}

func TestRunsShareANATSClusterAndOutliveAServer(t *testing.T) {
	lab := newLab(t, "head", "a", "n1", "n2", "n3")
	head, a := lab[0], lab[1]
	var servers []*job
	for _, h := range lab[2:] {
		h.write("nats.conf", fmt.Sprintf(`listen: %s:4222
			authorization { user: solver, password: "the-password" }
			cluster { name: lab, listen: %[1]s:6222, pool_size: -1, routes: ["nats://n1:6222"] }`, h.address))
		servers = append(servers, h.start("exec nats-server -c nats.conf"))
		servers[len(servers)-1].await("Listening for route connections")
	}
	for _, server := range servers {
		await(t, "the cluster to form", func() bool { return strings.Count(server.output(), "Route connection created") >= 2 })
	}
	head.writeFormulas()
	head.solve("-nats n1:4222 short.cnf").expect(1, "Authorization Violation")

	// All connect to the first server, and learn of the others from it.
	const login, route = "export NATS_USER=solver NATS_PASSWORD=the-password; ", " -nats nats://n1:4222 "
	other := head.start(login + "exec lasolve -timeout 2m -np 1 -token-file other" + route + "endless.cnf")
	run := head.start(login + "exec lasolve -timeout 2m -np 0 -token-file token -check -strategy pcasso" + route + "long.cnf")
	run.await("incarnation -nats nats://n1:4222 -token-file token")
	a.write("token", head.read("token"))
	head.awaitWork(1)
	joiner := a.start(login + "exec incarnation -np 2 -token-file token" + route)
	a.awaitWork(2)
	_ = servers[0].Process.Kill()
	said := run.expect(20, "lost the NATS server") + joiner.expect(0, "the run has ended")
	if ofOther := other.interrupt("lost the NATS server"); strings.Contains(ofOther, "has joined") || strings.Contains(said+ofOther, "the-password") {
		t.Error("the other run has the joiner, or the password is printed")
	}

	a.serveSSH()
	head.write("machines", "a:1\n")
	head.start(login+"exec lasolve -timeout 2m -np 0 -hostfile machines -nats n1:4222,n2:4222 -check short.cnf").expect(20, "a has joined")
}

func TestASmallMachineGetsFewerIncarnations(t *testing.T) {
	head := newLab(t, "head")[0]
	head.writeFormulas()
	head.write("meminfo", "MemTotal: 32768 kB\n")
	head.shell("mount --bind meminfo /proc/meminfo")
	said := head.solve("-stats stats.json short.cnf").expect(20)
	if !strings.Contains(head.read("stats.json"), `"incarnations": 1,`) || strings.Contains(said, "starting only 1 of") != (machine.Cores() > 1) {
		t.Errorf("the statistics are %s", head.read("stats.json"))
	}
	head.solve("-np 2 short.cnf").expect(20, "2 incarnations may not fit")
	head.write("gaps.wcnf", "h 1 2 0\n3 -1000000 0\n")
	head.solve("gaps.wcnf").expect(1, "number them without gaps")
	head.serveSSH()
	head.write("machines", "head slots=4\n")
	head.solve("-np 0 -hostfile machines short.cnf").expect(20, "head: starting only 1 of 4")
}
