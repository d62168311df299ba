#!/usr/bin/env bash
# Regenerates results/ and profiles/. It takes about three hours, on a machine that should be otherwise idle.
#
#   scripts/publish.sh [PART...]
#
# The parts are paper wide everyday ablation kernels scaling ledger milp peers fplll python ingredients profiles gate.
#
# It needs perf, python3 with venv, and cmake and libclang for HiGHS. $SSMP_HIGHS names a binary that has HiGHS already.
set -euo pipefail
cd "$(dirname "$0")/.."
target=${CARGO_TARGET_DIR:-target}
ssmp=$target/release/ssmp
mkdir -p results/runs results/plots profiles

# report NAME PLOT...: the page of a run, with only these plots. Its run file gives all of them.
report() {
  local name=$1 scratch plot
  shift
  scratch=$(mktemp -d)
  "$ssmp" report "results/runs/$name.json" --out "$scratch/$name.md"
  rm -f "results/plots/$name"-*.svg
  local edits=()
  for plot; do
    mv "$scratch/$name-$plot.svg" results/plots/
    edits+=(-e "s|($name-$plot.svg)|(plots/$name-$plot.svg)|")
  done
  sed "${edits[@]}" -e "/^!.*($name-.*svg)\$/d" -e '/^## Phases/,/^Shares/d' "$scratch/$name.md" |
    cat -s >"results/$name.md"
  rm -r "$scratch"
}

# bench SUITE PLOT...
bench() {
  "$ssmp" bench "$1" --out "results/runs/$1.json"
  report "$@"
}

with_highs() {
  if [[ -z ${SSMP_HIGHS:-} ]]; then
    cargo build --release --features highs --target-dir "$target/highs"
    export SSMP_HIGHS=$target/highs/release/ssmp
  fi
}

(($#)) || set -- paper wide everyday ablation kernels scaling ledger milp peers fplll python ingredients profiles gate
for part; do
  cargo build --release
  case $part in
  paper) bench paper scores cactus latency progress ;;
  wide) bench wide cactus ;;
  everyday) bench everyday cactus ;;
  ablation)
    table=$(scripts/measure_ablation.py)
    echo "$table" >results/ablation.md
    ;;
  kernels) bench kernels profile ;;
  ledger) bench ledger ;;
  scaling)
    "$ssmp" scale --threads 1,2,4 --out results/runs/scaling.json
    report scaling threads growth
    ;;
  milp)
    # The paper gave its MILP 90 s for each of 10 instances, which would take half a day.
    "$ssmp" bench paper-milp --time-limit 10 --instances 1 --out results/runs/milp.json
    report milp scores
    ;;
  peers)
    with_highs
    scripts/peers/race.sh --out results/runs/peers.json
    report peers scores profile
    ;;
  fplll)
    scripts/peers/race.sh wide --out results/runs/fplll.json
    report fplll cactus
    ;;
  python)
    python3 -m venv --clear "$target/python"
    "$target/python/bin/pip" install --quiet ./python
    table=$("$target/python/bin/python" scripts/measure_python.py)
    printf '# Calls from Python\n\nBy scripts/measure_python.py.\n\n%s\n' "$table" >results/python.md
    ;;
  ingredients)
    table=$(scripts/measure_ingredients.py)
    echo "$table" >results/ingredients.md
    ;;
  gate)
    python3 -m venv "$target/otava"
    "$target/otava/bin/pip" install --quiet apache-otava
    gate=$(scripts/measure_gate.py)
    history=$("$target/otava/bin/python" scripts/measure_history.py)
    printf '%s\n\n%s\n' "$gate" "$history" >results/gate.md
    ;;
  profiles)
    "$ssmp" profile real-23x23-e0 --solver search --out profiles/search.svg
    "$ssmp" profile real-20x20-e0 --solver dp --out profiles/dp.svg
    "$ssmp" profile real-100x100-e1 --solver auto --out profiles/auto-dense.svg
    "$ssmp" profile real-100x100-e1e-4 --solver auto --out profiles/auto-sparse.svg
    ;;
  *)
    echo "error: no part is called $part" >&2
    exit 2
    ;;
  esac
done
