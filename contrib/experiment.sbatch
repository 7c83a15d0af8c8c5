#!/bin/bash
# Runs an experiment as a Slurm job array, a shard for each task, with lasolve on the PATH:
#   sbatch --array=1-16 --exclusive --time=8:00:00 experiment.sbatch -out results -solver 'l=lasolve {}' formulas
#   lasolve experiment -merge -out results
# Submit the same array again to make the runs that are missing. Finished shards end at once.
#SBATCH --job-name=experiment
#SBATCH --nodes=1
#SBATCH --ntasks=1
set -eu

# The array's size is the number of shards, so a part of the array would divide the files anew.
first=${SLURM_ARRAY_TASK_MIN:?submit this script with sbatch --array=1-N}
if ((first > 1 || SLURM_ARRAY_TASK_MAX - first + 1 != SLURM_ARRAY_TASK_COUNT)); then
	echo "experiment.sbatch: submit the whole array, as --array=1-N; finished shards end at once" >&2
	exit 1
fi

exec lasolve experiment -shard "$((SLURM_ARRAY_TASK_ID - first + 1))/$SLURM_ARRAY_TASK_COUNT" "$@"
