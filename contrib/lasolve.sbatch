#!/bin/bash
# Solves a formula on a Slurm job's tasks, with lasolve and incarnation on the PATH:
#   sbatch --ntasks=256 --time=24:00:00 lasolve.sbatch -checkpoint saved f.cnf
#SBATCH --job-name=lasolve
#SBATCH --signal=B:TERM@60
set -eu

# The token goes by pipe, so the nodes need no shared disk.
token=$(head -c 24 /dev/urandom | base64)
port=$((20000 + SLURM_JOB_ID % 10000))

# The run goes on when a task or a node fails.
srun --no-kill --kill-on-bad-exit=0 --wait=0 \
	incarnation -join "$(hostname):$port" -token-file - < <(echo "$token") &

exec lasolve -np 0 -listen ":$port" -token-file <(echo "$token") "$@"
