package machine

import (
	"cmp"
	"os"
	"slices"
	"strconv"
	"strings"
)

// environment returns the value of a variable.
type environment func(name string) string

// TaskCores returns the cores of a process that is one of many that mpirun or srun has started, and 0 for any other.
func TaskCores() int { return min(environment(os.Getenv).taskCores(), Cores()) }

func (e environment) taskCores() int {
	switch {
	// An MPI launcher in a Slurm job starts its ranks through one step, whose sizes are not theirs.
	case e.hasAny("OMPI_COMM_WORLD_RANK", "MPI_LOCALRANKID", "MV2_COMM_WORLD_RANK", "PALS_RANKID"):
		return 1
	case e.inSlurmTask():
		return max(1, e.number("SLURM_CPUS_PER_TASK"))
	case e.hasAny("PMI_RANK", "PMIX_RANK"):
		return 1
	}
	return 0
}

// inSlurmTask is false in a batch script, in salloc's shell and in an ssh login that a job has
// adopted, whose steps have the highest numbers, and in the shell of srun --pty.
func (e environment) inSlurmTask() bool {
	const lastOrdinaryStep = 0xfffffff0
	step, err := strconv.ParseUint(cmp.Or(e("SLURM_STEP_ID"), e("SLURM_STEPID")), 10, 32)
	return err == nil && step <= lastOrdinaryStep && !e.hasAny("SLURM_PTY_PORT")
}

// allocatedCores returns the cores that a Slurm job has on this machine, or 0. Not every site confines a job to them.
// A task gets 0, since its variables may describe its own step and not the cores that it shares with other tasks.
func (e environment) allocatedCores() int {
	switch {
	case e.taskCores() > 0:
		return 0
	case e.hasAny("SLURM_CPUS_ON_NODE"):
		return e.number("SLURM_CPUS_ON_NODE")
	// Without these, salloc's shell is on a login machine, which is not part of the job.
	case e.hasAny("SLURM_NODEID", "SLURM_STEP_ID"):
		return countAt(e("SLURM_JOB_CPUS_PER_NODE"), e.number("SLURM_NODEID"))
	}
	return 0
}

// countAt returns an entry of a list such as 8(x2),4, which stands for 8,8,4, or 0.
func countAt(list string, index int) int {
	for entry := range strings.SplitSeq(list, ",") {
		count, times, _ := strings.Cut(strings.TrimSuffix(entry, ")"), "(x")
		index -= max(1, natural(times))
		if index < 0 {
			return natural(count)
		}
	}
	return 0
}

func (e environment) hasAny(names ...string) bool {
	return slices.ContainsFunc(names, func(name string) bool { return e(name) != "" })
}

func (e environment) number(name string) int { return natural(e(name)) }

// natural returns 0 for a text that is no positive number.
func natural(text string) int {
	number, _ := strconv.Atoi(text)
	return max(number, 0)
}
