//go:build lan

package lan

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"
)

// cluster is Debian's Slurm on a lab: the controller on head, and the nodes a and b.
// Jobs are submitted in head's folder, which all hosts see, as on a shared disk.
type cluster struct {
	t          *testing.T
	head, a, b *host
}

// The daemons find their files through SLURM_CONF, and munge's socket is in each host's own /run.
// Slurm tracks processes without control groups, which the hosts share with the machine.
const slurmConfig = `ClusterName=lab
SlurmctldHost=head
SlurmUser=root
AuthType=auth/munge
StateSaveLocation=%[1]s/state
SlurmdSpoolDir=%[1]s/spool-%%n
SlurmctldPidFile=/run/slurmctld.pid
SlurmdPidFile=/run/slurmd.pid
MailProg=/bin/true
MpiDefault=none
KillWait=10
ProctrackType=proctrack/linuxproc
TaskPlugin=task/affinity
TaskPluginParam=Cores
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU
SchedulerParameters=batch_sched_delay=0,sched_interval=1
SlurmdParameters=config_overrides
NodeName=a,b CPUs=2
PartitionName=all Nodes=a,b Default=YES
`

func newCluster(t *testing.T) *cluster {
	lab := newLab(t, "head", "a", "b")
	c := &cluster{t, lab[0], lab[1], lab[2]}
	home := c.head.home
	c.head.write("slurm.conf", fmt.Sprintf(slurmConfig, home))
	// The plugin for version 2 would ask the machine's systemd for a group.
	c.head.write("cgroup.conf", "CgroupPlugin=cgroup/v1\n")
	c.head.shell("mkdir state; umask 077; head -c 128 /dev/urandom >munge.key")
	for _, name := range []string{"lasolve.sbatch", "experiment.sbatch"} {
		script, err := os.ReadFile(filepath.Join("../../contrib", name))
		if err != nil {
			t.Fatal(err)
		}
		c.head.write(name, string(script))
	}
	for _, h := range lab {
		h.start("mkdir /run/munge; exec munged --foreground --force --seed-file=/run/munge/seed --key-file=" + home + "/munge.key").await("work threads")
	}
	c.head.start(c.environment() + "exec slurmctld -D").await("Running as primary controller")
	for _, node := range lab[1:] {
		node.start(c.environment() + "exec slurmd -D")
	}
	await(t, "the nodes to be idle", func() bool { return c.shell("sinfo -h -N -o %T") == "idle\nidle" })
	return c
}

func (c *cluster) environment() string { return "export SLURM_CONF=" + c.head.home + "/slurm.conf; " }

func (c *cluster) shell(script string) string {
	c.t.Helper()
	return strings.TrimSpace(c.head.shell(c.environment() + script))
}

// fail cuts a node off, and tells Slurm, which would take minutes to find that out.
func (c *cluster) fail(node *host) {
	c.t.Helper()
	node.bridge.shell("ip link set to-" + node.name + " nomaster")
	c.shell("scontrol update nodename=" + node.name + " state=down reason=test")
}

// batchJob is a job, or a task of a job array.
type batchJob struct {
	*cluster
	id string
}

func (c *cluster) submit(arguments string) batchJob {
	c.t.Helper()
	j := batchJob{c, c.shell("sbatch --parsable " + arguments)}
	c.t.Cleanup(func() {
		if logs, _ := filepath.Glob(filepath.Join(c.head.home, "slurm-"+j.id+"[._]*")); c.t.Failed() {
			for _, log := range logs {
				c.t.Logf("%s: %s\n%s", filepath.Base(log), arguments, c.head.read(filepath.Base(log)))
			}
		}
	})
	return j
}

func (j batchJob) task(index int) batchJob { return batchJob{j.cluster, fmt.Sprint(j.id, "_", index)} }

func (j batchJob) output() string { return j.head.read("slurm-" + j.id + ".out") }

func (j batchJob) await(text string) {
	j.t.Helper()
	await(j.t, text, func() bool { return strings.Contains(j.output(), text) })
}

// awaitState waits until the job is in one of the states, and returns that with the exit code and signal, as in "FAILED 10:0".
func (j batchJob) awaitState(states ...string) (got string) {
	j.t.Helper()
	await(j.t, fmt.Sprint("job ", j.id, " to be one of ", states), func() bool {
		got = j.shell("scontrol -o show job " + j.id + ` | sed 's/.* JobState=\([^ ]*\) .* ExitCode=\([^ ]*\) .*/\1 \2/'`)
		if state, _, _ := strings.Cut(got, " "); slices.Contains(states, state) {
			return true
		}
		time.Sleep(250 * time.Millisecond) // Each look starts several processes.
		return false
	})
	return got
}

// expect waits for the job to end in that state, having said those things, and returns its output.
func (j batchJob) expect(state string, texts ...string) string {
	j.t.Helper()
	if got := j.awaitState("COMPLETED", "FAILED", "CANCELLED", "TIMEOUT", "NODE_FAIL"); !strings.HasPrefix(got, state) {
		j.t.Fatalf("job %s is %s, want %s", j.id, got, state)
	}
	for _, text := range texts {
		if !strings.Contains(j.output(), text) {
			j.t.Errorf("the output of job %s lacks %q", j.id, text)
		}
	}
	return j.output()
}
