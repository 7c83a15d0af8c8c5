//go:build lan

package lan

import (
	"encoding/csv"
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/lasolve/lasolve/internal/system/machine"
)

// Slurm looks at the time limits every 30 s, and a job of one minute is due for its signal at the first look.
func TestSlurmEndsAJobBeforeItsTimeLimitAndTheNextResumes(t *testing.T) {
	c := newCluster(t)
	// Lookahead does not solve this formula, and local search does so at once.
	c.shell("lasolve generate -o f.cnf random 3 3000 11700")
	const submit = "--nodes=2 --time=1 lasolve.sbatch -checkpoint saved -checkpoint-every 1h -no-model "
	first := c.submit(submit + "-strategy march f.cnf")
	c.a.awaitWork(1)
	c.b.awaitWork(1)
	said := first.expect("COMPLETED 0:0", "a has joined", "b has joined", "stopped by a signal (user defined signal 1)", "s UNKNOWN")
	c.a.awaitRest()
	c.b.awaitRest()
	again := c.submit(submit+"f.cnf").expect("FAILED 10:0", "resuming from saved", "s SATISFIABLE")
	if strings.Contains(again, " 1 open nodes") {
		t.Error("the tasks have not handed over their open branches")
	}
	if strings.Contains(said, "JOB "+first.id+" ON") {
		t.Error("Slurm says that the job is cancelled")
	}
}

func TestASlurmJobHasAllItsCoresAndOutlivesANode(t *testing.T) {
	c := newCluster(t)
	c.head.writeFormulas()
	job := c.submit("--nodes=2 --cpus-per-task=2 lasolve.sbatch -checkpoint saved -strategy portfolio endless.cnf")
	for _, node := range []*host{c.a, c.b} {
		node.awaitWork(min(machine.Cores(), 2))
	}
	c.b.shell(fmt.Sprint("kill -9 ", c.b.processes("incarnation\x00-join")[0]))
	job.await("on b is lost")
	await(t, "the task on b to find the master's node in the job", func() bool { return len(c.b.processes("sleep\x0060")) > 0 })
	c.fail(c.b)
	if state := c.shell("squeue -h -o %T -j " + job.id); state != "RUNNING" || len(c.a.processes("-as-incarnation")) == 0 {
		t.Fatalf("without b, the job is %s, and a runs %v", state, c.a.processes("-as-incarnation"))
	}
	c.shell("scancel " + job.id)
	job.expect("CANCELLED", "saved the checkpoint", "s UNKNOWN")
	c.a.awaitRest()
	c.submit("lasolve.sbatch -checkpoint saved -timeout 1s endless.cnf").expect("COMPLETED 0:0", "resuming from saved")
	// Without control groups, Slurm can lose track of a task that is still starting when its job ends. So this one waits for its input.
	c.shell("mkfifo bad.cnf")
	failing := c.submit("lasolve.sbatch bad.cnf")
	failing.await("has joined")
	c.shell("echo nonsense > bad.cnf")
	failing.expect("FAILED 1:0", "bad.cnf")
	await(t, "the joiners to end", func() bool { return len(c.a.processes("-join")) == 0 })
}

func TestASlurmJobThatLosesItsMastersNodeIsRequeuedAndResumes(t *testing.T) {
	c := newCluster(t)
	c.head.writeFormulas()
	// The joiners would look for their master for five minutes.
	c.head.write("incarnation", "#!/bin/sh\nexec "+bin+"/incarnation -retry 3s \"$@\"\n")
	job := c.submit("--nodes=1-2 lasolve.sbatch -checkpoint saved -checkpoint-every 0.2s endless.cnf")
	c.b.awaitWork(1)
	await(t, "a checkpoint", func() bool { return c.head.read("saved/lasolve.state") != "" })
	c.fail(c.a)
	c.a.killAll()
	job.awaitState("COMPLETING", "PENDING")
	job.awaitState("PENDING")
	c.shell("scontrol update jobid=" + job.id + " starttime=now") // Slurm holds it back for two minutes.
	job.await("resuming from saved")
	c.b.awaitWork(1)
	c.shell("scancel " + job.id)
	job.expect("CANCELLED", "-join a:", "-join b:", "s UNKNOWN")
}

func TestASlurmJobArrayRunsTheShardsOfAnExperiment(t *testing.T) {
	c := newCluster(t)
	c.shell("mkdir in; for n in 4 5 6 7; do lasolve generate -o in/q$n.cnf queens $n; done; touch hold")
	// The second solver waits while the file "hold" is there.
	c.head.write("held", "#!/bin/sh\nif [ -e hold ]; then touch held-$SLURM_ARRAY_TASK_ID; exec sleep 60; fi\nexec lasolve -np 1 \"$1\"\n")
	const experiment = " --exclusive experiment.sbatch -out results -solver 'free=lasolve -np 1 {}' -solver 'held=./held {}' in"
	array := c.submit("--array=1-2" + experiment)
	await(t, "both shards to be held", func() bool { return c.shell("ls | grep -c ^held- || true") == "2" })
	c.shell("scancel " + array.task(1).id + "; scancel --full --signal=KILL " + array.task(2).id)
	array.task(1).expect("CANCELLED", "the same command carries on")
	array.task(2).awaitState("CANCELLED", "FAILED")
	c.head.start("exec lasolve experiment -merge -out results").expect(1, "Unfinished: shards 1-2 of 2, with 6 runs to go", "On a (1 run), b (1 run)")

	c.shell("rm hold")
	c.submit("--array=2"+experiment).task(2).expect("FAILED 1:0", "submit the whole array")
	c.submit("--array=1"+experiment).task(1).expect("FAILED 1:0", "keep to 2 shards")
	c.submit(experiment).expect("FAILED 1:0", "--array=1-N")
	array = c.submit("--array=0-1" + experiment)
	array.task(0).expect("COMPLETED 0:0", "shard 1/2")
	array.task(1).expect("COMPLETED 0:0", "shard 2/2")
	c.head.start("exec lasolve experiment -merge -out results").expect(0, "2 of 2 shards complete: 2 solvers, 4 files, 8 runs")
	records, err := csv.NewReader(strings.NewReader(c.head.read("results/results.csv"))).ReadAll()
	if err != nil || len(records) != 9 {
		t.Fatalf("the results are %q: %v", records, err)
	}
	for i, record := range records[1:] {
		run, want := strings.Join(record[:3], " "), fmt.Sprintf("%s q%d.cnf SAT", []string{"free", "held"}[i%2], 4+i/2)
		if node := record[slices.Index(records[0], "machine")]; run != want || node != "a" && node != "b" {
			t.Errorf("got %s on %s, want %s on a node", run, node, want)
		}
	}
}

func TestASlurmJobFailsIfNoTaskReachesItsMaster(t *testing.T) {
	c := newCluster(t)
	c.head.writeFormulas()
	// Nothing listens on this port of the task's own node.
	c.head.write("incarnation", "#!/bin/sh\nexec "+bin+"/incarnation \"$@\" -join 127.0.0.1:9\n")
	// The script's own limit shows in the arguments, and the test waits for a shorter one.
	c.head.write("lasolve", "#!/bin/sh\necho \"$@\"\nexec "+bin+"/lasolve \"$@\"\n")
	c.submit("--nodes=2 lasolve.sbatch -join-timeout 15s endless.cnf").
		expect("FAILED 1:0", "-join-timeout 1m ", "no master at 127.0.0.1:9", "no machine has joined for 15s", "can reach a:")
}
