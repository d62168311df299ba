#!/usr/bin/env bash
# Divides one solve over a Slurm job array, and prints the merged answer. With ssmp on the PATH, or in $SSMP:
#
#   SBATCH_OPTIONS='--cpus-per-task=4 --time=1-0' scripts/solve-on-slurm.sh FOLDER SHARDS INSTANCE [options of ssmp solve]
#
# All nodes must see FOLDER and INSTANCE. With --first, the shard that finds a match cancels the others. A task that is
# requeued goes on from its saved place, and so do all if you run the same command again. FOLDER/K.log shows how far
# shard K has come. Slurm does the merging too, so the answer reaches FOLDER/answer.json even if you log out.
set -euo pipefail
ssmp=${SSMP:-ssmp}
# A task whose solve is killed, as for lack of memory, asks to be requeued so many times.
most_restarts=3

solve_shard() {
  local folder=$1 shards=$2 shard=$SLURM_ARRAY_TASK_ID status=0
  shift 2
  local answer=$folder/shards/$shard.json defaults=()
  [[ " $* " == *" --time-limit"[\ =]* ]] || defaults+=(--time-limit inf)
  [[ " $* " == *" --threads"[\ =]* ]] || defaults+=(--threads "${SLURM_CPUS_PER_TASK:-1}")
  # Slurm ends a job once this shell has ended, so it stays until the solve has saved its place.
  trap : TERM
  "$ssmp" solve "$@" "${defaults[@]}" --shard "$shard/$shards" --out "$answer" --resume || status=$?
  if ((status > 128 && ${SLURM_RESTART_COUNT:-0} < most_restarts)); then
    scontrol requeue "$SLURM_JOB_ID"
  elif ((status == 2)) || grep -qs '^{"status":"found"' "$answer"; then
    scancel "$SLURM_ARRAY_JOB_ID"
  fi
  return "$status"
}

merge_shards() {
  local folder=$1
  # The error of one shard, such as a bad option, is that of all.
  if grep -hs -m 1 '^error:' "$folder"/[0-9]*.log | sort -u | grep . >&2; then
    return 2
  fi
  "$ssmp" merge "$folder"/shards/*.json --out "$folder/answer.json"
}

submit() {
  if (($# < 3)) || [[ ! $2 =~ ^[1-9][0-9]*$ ]]; then
    echo "usage: $0 FOLDER SHARDS INSTANCE [options of ssmp solve]" >&2
    return 2
  fi
  local folder=$1 shards=$2 options array
  read -ra options <<<"${SBATCH_OPTIONS:-}"
  mkdir -p "$folder/shards"
  rm -f "$folder"/{answer.json,merge.log} "$folder"/[0-9]*.log
  # In the name of a log, Slurm takes a single % for a placeholder.
  local logs=${folder//%/%%}
  array=$(sbatch --parsable --job-name=ssmp --requeue "${options[@]}" --array="1-$shards" \
    --open-mode=append --output="$logs/%a.log" "$0" --shard "$@")
  array=${array%%;*}
  echo "job $array has $shards shards; their logs are in $folder" >&2
  sbatch --wait --job-name=ssmp-merge "${options[@]}" --dependency="afterany:$array" \
    --output="$logs/merge.log" "$0" --merge "$folder" >/dev/null || true
  cat "$folder/merge.log" >&2
  [[ -e $folder/answer.json ]] || return 2
  cat "$folder/answer.json"
}

case ${1:-} in
--shard) solve_shard "${@:2}" ;;
--merge) merge_shards "$2" ;;
*) submit "$@" ;;
esac
