#!/usr/bin/env bash
# Installs the peers into a virtual environment, and runs them beside auto and HiGHS.
#
#   scripts/peers/race.sh [options of ssmp bench]
#
# Building HiGHS needs cmake and libclang. $SSMP_HIGHS names a binary that has it already.
set -euo pipefail
peers=$(cd "$(dirname "$0")" && pwd)
manifest=$peers/../../Cargo.toml
target=${CARGO_TARGET_DIR:-$peers/../../target}

python3 -m venv "$peers/.venv"
"$peers/.venv/bin/pip" install --quiet --requirement "$peers/requirements.txt"
if [[ -z ${SSMP_HIGHS:-} ]]; then
  cargo build --release --manifest-path "$manifest" --features highs --target-dir "$target/highs"
fi
cp "${SSMP_HIGHS:-$target/highs/release/ssmp}" "$peers/.venv/bin/ssmp-highs"
cargo run --release --manifest-path "$manifest" -- bench "$peers/peers.toml" "$@"
