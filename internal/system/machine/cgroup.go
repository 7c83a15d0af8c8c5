package machine

import (
	"io/fs"
	"math"
	"path"
	"slices"
	"strconv"
	"strings"
)

// cpuQuota returns the cores that the tightest quota leaves of those given, and the folder of its group if it leaves fewer.
func cpuQuota(root fs.FS, cores int) (left int, group string) {
	for _, folder := range controlGroups(root, "cpu") {
		if quota := numbers(root, folder+"/cpu.max", folder+"/cpu.cfs_quota_us", folder+"/cpu.cfs_period_us"); len(quota) == 2 {
			if allowed := math.Ceil(float64(quota[0]) / float64(quota[1])); allowed < float64(cores) {
				cores, group = int(allowed), folder
			}
		}
	}
	return cores, group
}

// memoryLimits returns the limits of all the process's groups. memory.high counts, since the kernel throttles a process above it almost to a halt.
func memoryLimits(root fs.FS) (limits []int64) {
	for _, folder := range controlGroups(root, "memory") {
		limits = append(limits, numbers(root, folder+"/memory.max", folder+"/memory.high")...)
		if own := numbers(root, folder+"/memory.limit_in_bytes"); own != nil {
			limits = slices.Concat(limits, own, inheritedLimit(root, folder))
		}
	}
	return limits
}

// inheritedLimit returns the tightest limit of a group's ancestors, as version 1 reports it. A container cannot see the ancestors themselves.
func inheritedLimit(root fs.FS, folder string) []int64 {
	content, _ := fs.ReadFile(root, folder+"/memory.stat")
	_, rest, _ := strings.Cut(string(content), "hierarchical_memory_limit ")
	line, _, _ := strings.Cut(rest, "\n")
	return numbersIn(line)
}

// controlGroups returns the folders of the process's group and its ancestors, in both versions' layouts.
func controlGroups(root fs.FS, controller string) (folders []string) {
	content, _ := fs.ReadFile(root, "proc/self/cgroup")
	table, _ := fs.ReadFile(root, "proc/self/mountinfo")
	for line := range strings.Lines(string(content)) {
		fields := strings.SplitN(strings.TrimSuffix(line, "\n"), ":", 3)
		if len(fields) < 3 || fields[1] != "" && !lists(fields[1], controller) {
			continue
		}
		mounts := mountsOf(string(table), fields[1] == "", controller)
		top, group := locate(mounts, fields[2])
		if top == "" {
			// A sandbox may show the groups in their usual place, and no mount that fits.
			top, group = path.Join("/sys/fs/cgroup", fields[1]), fields[2]
		}
		for group = path.Join("/", group); ; group = path.Dir(group) {
			folders = append(folders, path.Join(top, group)[1:])
			if group == "/" {
				break
			}
		}
	}
	return folders
}

func lists(commaList, word string) bool { return slices.Contains(strings.Split(commaList, ","), word) }

// mount shows a group, and those below it, in a folder.
type mount struct{ group, folder string }

// mountsOf returns the mounts of version 2, or of a controller of version 1. A mount that a later one hides is left out.
func mountsOf(table string, version2 bool, controller string) (mounts []mount) {
	for line := range strings.Lines(table) {
		place, system, _ := strings.Cut(line, " - ")
		if !strings.HasPrefix(system, "cgroup") {
			continue
		}
		where, what := strings.Fields(place), strings.Fields(system)
		if len(where) < 5 || version2 != (what[0] == "cgroup2") || !version2 && !lists(what[len(what)-1], controller) {
			continue
		}
		m := mount{unescape(where[3]), unescape(where[4])}
		mounts = append(slices.DeleteFunc(mounts, func(earlier mount) bool { return earlier.folder == m.folder }), m)
	}
	return mounts
}

// unescape undoes the octal codes with which the mount table writes blanks and backslashes.
func unescape(field string) string {
	if text, err := strconv.Unquote(`"` + strings.ReplaceAll(field, `"`, `\"`) + `"`); err == nil {
		return text
	}
	return field
}

// locate returns the folder of the mount that shows the most of a group's ancestors, and the group's path in it.
func locate(mounts []mount, group string) (top, below string) {
	for _, m := range mounts {
		if rest, ok := strings.CutPrefix(group+"/", strings.TrimSuffix(m.group, "/")+"/"); ok && (top == "" || len(rest) > len(below)) {
			top, below = m.folder, rest
		}
	}
	return top, below
}
