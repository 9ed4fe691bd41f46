#!/bin/bash
# Runs one shard of a plan per task of a Slurm job array:
#
#   sbatch --array=1-8 plan.sbatch TABLE DIR [FLAGS]
#
# The array must count from 1, and DIR must be on a file system that all nodes
# share. To redo some shards, name them and say how many there are in all:
#
#   SHARDS=8 sbatch --array=3,5 plan.sbatch TABLE DIR [FLAGS]
#
# FLAGS, such as --scenario, go to `dslsim plan`. DSLSIM names the program if it is not on the PATH.
#
#SBATCH --job-name=dslsim-plan
#SBATCH --output=dslsim-%A-%a.log
#SBATCH --ntasks=1
#SBATCH --requeue
set -euo pipefail
if (($# < 2)) || [[ -z ${SLURM_ARRAY_TASK_ID:-} ]]; then
	echo "usage: sbatch --array=1-K plan.sbatch TABLE DIR [FLAGS]" >&2
	exit 2
fi
export GOMAXPROCS=${SLURM_CPUS_PER_TASK:-1}
exec "${DSLSIM:-dslsim}" plan "$1" "${@:3}" --no-plots \
	--shard "$SLURM_ARRAY_TASK_ID/${SHARDS:-$SLURM_ARRAY_TASK_COUNT}" --out "$2/shard-$SLURM_ARRAY_TASK_ID"
