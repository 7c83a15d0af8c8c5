#!/bin/bash
# Solves a formula on a Slurm job's tasks, with lasolve and incarnation on the PATH:
#   sbatch --ntasks=256 --time=24:00:00 lasolve.sbatch -checkpoint saved f.cnf
#SBATCH --job-name=lasolve
#SBATCH --signal=B:USR1@60
#SBATCH --no-kill
#SBATCH --open-mode=append
set -eu

# The token goes by pipe, so the nodes need no shared disk.
token=$(head -c 24 /dev/urandom | base64)
port=$((20000 + SLURM_JOB_ID % 10000))

# With --no-kill, the run goes on when a node fails. If it is the master's, Slurm lets the rest idle
# until the time limit. So a joiner that has given up requeues the job, once Slurm has dropped that node.
task() {
	local address=$1 master=$2 nodes
	incarnation -join "$address" -token-file - && return
	until nodes=$(squeue --noheader --jobs="$SLURM_JOB_ID" --states=RUNNING --format=%N) && [[ $nodes ]] &&
		nodes=$(scontrol show hostnames "$nodes") && ! grep -qxF "$master" <<<"$nodes"; do
		sleep 60
	done
	scontrol requeue "$SLURM_JOB_ID" || scancel --state=RUNNING "$SLURM_JOB_ID"
}

# Some versions of srun do not inherit --cpus-per-task, and would bind each task to one core.
srun --quiet --no-kill --kill-on-bad-exit=0 --wait=0 ${SLURM_CPUS_PER_TASK:+"--cpus-per-task=$SLURM_CPUS_PER_TASK"} \
	bash -c "$(declare -f task)"'; task "$@"' task "$(hostname):$port" "$SLURMD_NODENAME" < <(echo "$token") &

# If no task can reach the master, the job fails, and does not idle until its time limit.
exec lasolve -np 0 -join-timeout 1m -listen ":$port" -token-file <(echo "$token") "$@"
