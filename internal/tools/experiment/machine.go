package experiment

import (
	"cmp"
	"fmt"
	"os"
	"runtime"
	"strings"
)

func hostName() string {
	name, _ := os.Hostname()
	return cmp.Or(strings.ToValidUTF8(name, "\uFFFD"), "unnamed")
}

// processor returns the count of the cores and their model.
func processor() string {
	model := runtime.GOARCH
	info, _ := os.ReadFile("/proc/cpuinfo")
	for line := range strings.Lines(string(info)) {
		if key, value, _ := strings.Cut(line, ":"); strings.TrimSpace(key) == "model name" {
			model = strings.TrimSpace(value)
		}
	}
	return fmt.Sprintf("%d × %s", runtime.NumCPU(), model)
}
