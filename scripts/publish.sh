#!/usr/bin/env bash
# Regenerates results/ and profiles/. It takes about three hours, on a machine that should be otherwise idle.
#
#   scripts/publish.sh [PART...]
#
# The parts are paper wide everyday weights ablation kernels sieve shards scaling ledger milp peers fplll python ingredients
# profiles gate overhead, and pages, which writes the reports and the README's table from the stored runs.
#
# The part books runs only if it is named. $SSMP_BOOKS is its folder of labelled accounts.
#
# It needs perf, python3 with venv, and cmake and libclang for HiGHS. $SSMP_HIGHS names a binary that has HiGHS already.
set -euo pipefail
cd "$(dirname "$0")/.."
target=${CARGO_TARGET_DIR:-target}
ssmp=$target/release/ssmp
mkdir -p results/runs profiles

# The pages, each with the plots that it keeps. Its run file gives all of them.
declare -A plots=(
  [paper]="scores,cactus,latency,progress" [wide]="cactus" [everyday]="anytime,gaps"
  [kernels]="profile" [ledger]="latency" [scaling]="threads,growth" [milp]="scores"
  [peers]="anytime,profile" [peers-everyday]="anytime,gaps" [fplll]="cactus" [weights]="weights"
)

write_pages() {
  rm -f results/*.svg
  for name in "${!plots[@]}"; do
    "$ssmp" report "results/runs/$name.json" --plots "${plots[$name]}" --out "results/$name.md"
  done
  "$ssmp" report results/runs/{paper,everyday,peers,peers-everyday,fplll,kernels,ledger}.json \
    --solver auto,search,dp,lattice,search-reference,dp-reference,cp-sat,highs,dpss,fplll,reconcile \
    --format headlines --into README.md
}

with_highs() {
  if [[ -z ${SSMP_HIGHS:-} ]]; then
    cargo build --release --features highs --target-dir "$target/highs"
    export SSMP_HIGHS=$target/highs/release/ssmp
  fi
}

(($#)) || set -- paper wide everyday weights ablation kernels sieve shards scaling ledger milp peers fplll python ingredients profiles gate overhead pages
for part; do
  cargo build --release
  case $part in
  paper | wide | everyday | weights | kernels | ledger) "$ssmp" bench "$part" --out "results/runs/$part.json" ;;
  ablation | sieve | shards | overhead | ingredients)
    table=$("scripts/measure_$part.py")
    echo "$table" >"results/$part.md"
    ;;
  books)
    table=$(scripts/measure_books.py "$SSMP_BOOKS")
    echo "$table" >results/books.md
    ;;
  scaling) "$ssmp" scale --threads 1,2,4 --out results/runs/scaling.json ;;
  milp)
    # The paper gave its MILP 90 s for each of 10 instances, which would take half a day.
    "$ssmp" bench paper-milp --time-limit 10 --instances 1 --out results/runs/milp.json
    ;;
  peers)
    with_highs
    scripts/peers/race.sh --out results/runs/peers.json
    scripts/peers/race.sh everyday --out results/runs/peers-everyday.json
    ;;
  fplll) scripts/peers/race.sh wide --out results/runs/fplll.json ;;
  pages) write_pages ;;
  python)
    python3 -m venv --clear "$target/python"
    "$target/python/bin/pip" install --quiet ./python
    table=$("$target/python/bin/python" scripts/measure_python.py)
    printf '# Calls from Python\n\nBy scripts/measure_python.py.\n\n%s\n' "$table" >results/python.md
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
