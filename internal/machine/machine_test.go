package machine

import (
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

func TestOnlyProcessesOnTheSameCoresShareASeat(t *testing.T) {
	seat := func(boot, mask, group, quota string) string {
		return seatIn(fstest.MapFS{
			"proc/sys/kernel/random/boot_id":      {Data: []byte(boot)},
			"proc/self/status":                    {Data: []byte("Cpus_allowed_list:\t" + mask + "\nPid:\t" + group + "\n")},
			"proc/self/cgroup":                    {Data: []byte("0::/" + group + "\n")},
			"sys/fs/cgroup/" + group + "/cpu.max": {Data: []byte(quota + " 100000\n")},
		}, 4)
	}
	if seat("a", "0-3", "x", "max") != seat("a", "0-3", "y", "max") {
		t.Error("two logins on one machine have different seats")
	}
	seen := map[string]bool{}
	for _, s := range []string{seat("a", "0-3", "x", "max"), seat("b", "0-3", "x", "max"), seat("a", "4-7", "x", "max"), seat("a", "0-3", "x", "100000"), seat("a", "0-3", "y", "100000")} {
		if seen[s] {
			t.Errorf("the seat %q comes twice", s)
		}
		seen[s] = true
	}
}
