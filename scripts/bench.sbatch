#!/usr/bin/env bash
# Spreads a suite over a Slurm job array, one shard for each task. With ssmp on the PATH, or in $SSMP:
#
#   sbatch --wait --array=1-8 --cpus-per-task=4 scripts/bench.sbatch shards paper [options of ssmp bench]
#   ssmp merge shards/*.json --out run.json
#
# Add --exclusive for quiet timings. A task that is requeued goes on where it stopped.
#SBATCH --job-name=ssmp
#SBATCH --array=1-4
#SBATCH --cpus-per-task=2
#SBATCH --time=02:00:00
#SBATCH --requeue
set -euo pipefail

folder=${1:?usage: sbatch bench.sbatch FOLDER SUITE [options]}
shift
# From the array's bounds rather than its size, so that a gap shows as a missing shard.
shard=$((SLURM_ARRAY_TASK_ID - SLURM_ARRAY_TASK_MIN + 1))
shards=$((SLURM_ARRAY_TASK_MAX - SLURM_ARRAY_TASK_MIN + 1))
mkdir -p "$folder"
exec "${SSMP:-ssmp}" bench "$@" --threads "$SLURM_CPUS_PER_TASK" --shard "$shard/$shards" --out "$folder/$shard.json" --resume
