package machine

import (
	"strings"
	"testing"
	"testing/fstest"
)

func TestContainerLimits(t *testing.T) {
	for name, c := range map[string]struct {
		files  map[string]string
		cores  int
		memory int64
	}{
		"none": {map[string]string{"proc/self/cgroup": "0::/\n", "sys/fs/cgroup/cpu.max": "max 100000\n", "sys/fs/cgroup/memory.max": "max\n"}, 16, 8 << 20},
		"version 2, on an ancestor": {map[string]string{
			"proc/self/cgroup": "0::/a/b\n", "sys/fs/cgroup/a/cpu.max": "250000 100000\n", "sys/fs/cgroup/a/b/memory.max": "4096\n",
		}, 3, 4096},
		"version 1": {map[string]string{
			"proc/self/cgroup":                            "3:cpu,cpuacct:/x\n2:memory:/x\n",
			"sys/fs/cgroup/cpu,cpuacct/cpu.cfs_quota_us":  "50000\n",
			"sys/fs/cgroup/cpu,cpuacct/cpu.cfs_period_us": "100000\n",
			"sys/fs/cgroup/memory/memory.limit_in_bytes":  "8192\n",
		}, 1, 8192},
		"version 1, mounted under another name": {map[string]string{
			"proc/self/cgroup":                  "3:cpuacct,cpu:/x\n2:cpuset:/y\n",
			"proc/self/mountinfo":               "1 0 0:1 / /cg/cpuset rw - cgroup cgroup rw,cpuset\n2 0 0:2 / /cg/cpu,cpuacct rw shared:1 - cgroup cgroup rw,cpuacct,cpu\n",
			"cg/cpu,cpuacct/x/cpu.cfs_quota_us": "200000\n", "cg/cpu,cpuacct/x/cpu.cfs_period_us": "100000\n",
		}, 2, 8 << 20},
		"version 1, in a container below a limit that it cannot see": {map[string]string{
			"proc/self/cgroup":             "2:memory:/docker/c/job\n",
			"proc/self/mountinfo":          "1 0 0:1 / /cg rw - cgroup cgroup rw,memory\n2 1 0:1 /docker/c /cg rw - cgroup cgroup rw,memory\n",
			"cg/job/memory.limit_in_bytes": "9223372036854771712\n", "cg/job/memory.stat": "cache 1\nhierarchical_memory_limit 4096\nrss 2\n",
		}, 16, 4096},
		"version 2, beside version 1 and with memory.high": {map[string]string{
			"proc/self/cgroup":         "1:name=systemd:/\n0::/a/b\n",
			"proc/self/mountinfo":      "1 0 0:1 /a/b /own rw - cgroup2 none rw\n2 0 0:1 / /all\\040groups rw - cgroup2 none rw\n3 0 0:1 /a/bc /other rw - cgroup2 none rw\n",
			"all groups/a/memory.high": "4096\n", "all groups/a/b/memory.max": "8192\n", "other/memory.max": "1\n",
		}, 16, 4096},
	} {
		root := fstest.MapFS{"proc/meminfo": {Data: []byte("MemTotal: 8192 kB\nMemFree: 1 kB\n")}}
		for path, content := range c.files {
			root[path] = &fstest.MapFile{Data: []byte(content)}
		}
		if cores, memory := coresIn(root, 16), memoryIn(root); cores != c.cores || memory != c.memory {
			t.Errorf("%s: %d cores and %d bytes, want %d and %d", name, cores, memory, c.cores, c.memory)
		}
	}
}

func TestOnlyProcessesOnTheSameCoresShareACoreSet(t *testing.T) {
	coreSet := func(boot, mask, group, quota string) string {
		return coreSetIn(fstest.MapFS{
			"proc/sys/kernel/random/boot_id":      {Data: []byte(boot)},
			"proc/self/status":                    {Data: []byte("Cpus_allowed_list:\t" + mask + "\nPid:\t" + group + "\n")},
			"proc/self/cgroup":                    {Data: []byte("0::/" + group + "\n")},
			"sys/fs/cgroup/" + group + "/cpu.max": {Data: []byte(quota + " 100000\n")},
		}, 4)
	}
	if coreSet("a", "0-3", "x", "max") != coreSet("a", "0-3", "y", "max") {
		t.Error("two logins on one machine have different core sets")
	}
	seen := map[string]bool{}
	for _, s := range []string{coreSet("a", "0-3", "x", "max"), coreSet("b", "0-3", "x", "max"), coreSet("a", "4-7", "x", "max"), coreSet("a", "0-3", "x", "100000"), coreSet("a", "0-3", "y", "100000")} {
		if seen[s] {
			t.Errorf("the core set %q comes twice", s)
		}
		seen[s] = true
	}
}

func TestGroupsUnderOneQuotaShareACoreSet(t *testing.T) {
	coreSet := func(task string) string {
		return coreSetIn(fstest.MapFS{
			"proc/sys/kernel/random/boot_id": {Data: []byte("a")},
			"proc/self/status":               {Data: []byte("Cpus_allowed_list:\t0-3\n")},
			"proc/self/cgroup":               {Data: []byte("0::/job/" + task + "\n")},
			"sys/fs/cgroup/job/cpu.max":      {Data: []byte("200000 100000\n")},
		}, 4)
	}
	if coreSet("1") != coreSet("2") {
		t.Error("each task counts the job's quota as its own")
	}
}

func TestTheCoresOfTasksAndAllocations(t *testing.T) {
	for variables, want := range map[string]struct{ task, allocated int }{
		"":                                     {},
		"SLURM_STEP_ID=0 SLURM_CPUS_ON_NODE=8": {task: 1},
		"SLURM_STEPID=3 SLURM_CPUS_PER_TASK=4 PMIX_RANK=0":             {task: 4},
		"SLURM_STEP_ID=0 SLURM_CPUS_PER_TASK=4 OMPI_COMM_WORLD_RANK=0": {task: 1},
		"SLURM_STEP_ID=4294967290 PMI_RANK=0":                          {task: 1},
		"SLURM_STEP_ID=4294967290 SLURM_CPUS_ON_NODE=8":                {allocated: 8},
		"SLURM_STEP_ID=-6 SLURM_JOB_CPUS_PER_NODE=8(x2),4":             {allocated: 8},
		"SLURM_STEP_ID=4294967292":                                     {},
		"SLURM_STEP_ID=0 SLURM_PTY_PORT=1 SLURM_CPUS_ON_NODE=8":        {allocated: 8},
		"SLURM_NODEID=2 SLURM_JOB_CPUS_PER_NODE=8(x2),4":               {allocated: 4},
		"SLURM_NODEID=3 SLURM_JOB_CPUS_PER_NODE=8(x2),4":               {},
		"SLURM_JOB_CPUS_PER_NODE=8":                                    {},
	} {
		e := environment(func(name string) string {
			_, rest, _ := strings.Cut(" "+variables, " "+name+"=")
			value, _, _ := strings.Cut(rest, " ")
			return value
		})
		if e.taskCores() != want.task || e.allocatedCores() != want.allocated {
			t.Errorf("%s: %d for the task and %d allocated, want %+v", variables, e.taskCores(), e.allocatedCores(), want)
		}
	}
}
