// Package machine tells what the process may use of its machine or container.
package machine

import (
	"cmp"
	"crypto/rand"
	"io/fs"
	"math"
	"os"
	"path"
	"runtime"
	"strconv"
	"strings"
)

// Name returns the machine's host name.
func Name() string {
	name, _ := os.Hostname()
	return cmp.Or(name, "localhost")
}

// Cores returns the cores that the affinity mask and any CPU quota leave.
func Cores() int { return coresIn(os.DirFS("/"), runtime.NumCPU()) }

// Seat returns a text that is the same for processes that compete for the same
// cores. Tasks that are each pinned to their own have different ones.
func Seat() string { return cmp.Or(seatIn(os.DirFS("/"), runtime.NumCPU()), rand.Text()) }

// Memory returns the bytes of memory under any limit, or 0 if that is unknown.
func Memory() int64 { return memoryIn(os.DirFS("/")) }

func seatIn(root fs.FS, cores int) string {
	boot, _ := fs.ReadFile(root, "proc/sys/kernel/random/boot_id")
	status, _ := fs.ReadFile(root, "proc/self/status")
	_, mask, found := strings.Cut(string(status), "Cpus_allowed_list:")
	if len(boot) == 0 || !found {
		return ""
	}
	mask, _, _ = strings.Cut(mask, "\n")
	seat := Name() + string(boot) + mask
	if coresIn(root, cores) < cores {
		// A quota is the group's own, whoever else runs on those cores.
		seat += strings.Join(controlGroups(root, "cpu"), " ")
	}
	return seat
}

func coresIn(root fs.FS, cores int) int {
	for _, group := range controlGroups(root, "cpu") {
		quota := numbers(root, group+"/cpu.max", group+"/cpu.cfs_quota_us", group+"/cpu.cfs_period_us")
		if len(quota) == 2 {
			cores = min(cores, int(math.Ceil(float64(quota[0])/float64(quota[1]))))
		}
	}
	return cores
}

func memoryIn(root fs.FS) int64 {
	kibibytes := numbers(root, "proc/meminfo")
	if len(kibibytes) == 0 {
		return 0
	}
	memory := kibibytes[0] << 10
	for _, group := range controlGroups(root, "memory") {
		for _, limit := range numbers(root, group+"/memory.max", group+"/memory.limit_in_bytes") {
			memory = min(memory, limit)
		}
	}
	return memory
}

// controlGroups returns the folders of the process's group and its ancestors, in both versions' layouts.
func controlGroups(root fs.FS, controller string) (folders []string) {
	content, _ := fs.ReadFile(root, "proc/self/cgroup")
	for line := range strings.Lines(string(content)) {
		fields := strings.SplitN(strings.TrimSpace(line), ":", 3)
		if len(fields) < 3 || fields[1] != "" && !strings.Contains(","+fields[1]+",", ","+controller+",") {
			continue
		}
		for group := path.Join("/", fields[2]); ; group = path.Dir(group) {
			if folders = append(folders, path.Join("sys/fs/cgroup", fields[1], group)); group == "/" {
				break
			}
		}
	}
	return folders
}

// numbers returns the positive numbers in those of the files that exist.
func numbers(root fs.FS, files ...string) (found []int64) {
	for _, file := range files {
		content, _ := fs.ReadFile(root, file)
		for word := range strings.FieldsSeq(string(content)) {
			if number, err := strconv.ParseInt(word, 10, 64); err == nil && number > 0 {
				found = append(found, number)
			}
		}
	}
	return found
}
