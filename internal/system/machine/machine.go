// Package machine tells what the process may use of its machine or container.
package machine

import (
	"cmp"
	"crypto/rand"
	"io/fs"
	"os"
	"runtime"
	"slices"
	"strconv"
	"strings"
)

// Name returns the machine's host name.
func Name() string {
	name, _ := os.Hostname()
	return cmp.Or(name, "localhost")
}

// Cores returns the cores that the affinity mask, any CPU quota and any Slurm allocation leave.
func Cores() int {
	cores := coresIn(os.DirFS("/"), runtime.NumCPU())
	return min(cores, cmp.Or(environment(os.Getenv).allocatedCores(), cores))
}

// CoreSet returns a text that is the same for processes that compete for the same
// cores. Tasks that are each pinned to their own have different ones.
func CoreSet() string { return cmp.Or(coreSetIn(os.DirFS("/"), runtime.NumCPU()), rand.Text()) }

// Memory returns the bytes of memory under any limit, or 0 if that is unknown.
func Memory() int64 { return memoryIn(os.DirFS("/")) }

func coreSetIn(root fs.FS, cores int) string {
	boot, _ := fs.ReadFile(root, "proc/sys/kernel/random/boot_id")
	status, _ := fs.ReadFile(root, "proc/self/status")
	_, mask, found := strings.Cut(string(status), "Cpus_allowed_list:")
	if len(boot) == 0 || !found {
		return ""
	}
	mask, _, _ = strings.Cut(mask, "\n")
	// A quota is the group's own, whoever else runs on those cores.
	_, group := cpuQuota(root, cores)
	return Name() + string(boot) + mask + group
}

func coresIn(root fs.FS, cores int) int {
	cores, _ = cpuQuota(root, cores)
	return cores
}

func memoryIn(root fs.FS) int64 {
	kibibytes := numbers(root, "proc/meminfo")
	if len(kibibytes) == 0 {
		return 0
	}
	return slices.Min(append(memoryLimits(root), kibibytes[0]<<10))
}

// numbers returns the positive numbers in those of the files that exist.
func numbers(root fs.FS, files ...string) (found []int64) {
	for _, file := range files {
		content, _ := fs.ReadFile(root, file)
		found = append(found, numbersIn(string(content))...)
	}
	return found
}

func numbersIn(text string) (found []int64) {
	for word := range strings.FieldsSeq(text) {
		if number, err := strconv.ParseInt(word, 10, 64); err == nil && number > 0 {
			found = append(found, number)
		}
	}
	return found
}
