#!/usr/bin/env bash
# Builds a base revision and the working tree, and gates the working tree on regressions.
#
#   scripts/compare-with.sh [REVISION] [options of ssmp compare]
#
# The table goes to standard output. The exit status is 1 on a regression.
set -euo pipefail
cd "$(dirname "$0")/.."

revision=main
if (($#)) && [[ $1 != -* ]]; then
  revision=$1
  shift
fi
commit=$(git rev-parse --verify --quiet "$revision^{commit}") || {
  echo "error: $revision is not a revision of this repository" >&2
  exit 2
}
target=$(realpath -m "${CARGO_TARGET_DIR:-target}")
base=$(mktemp -d)
trap 'rm -rf "$base"' EXIT

# One target folder, so that both builds share their dependencies. A failed build is no regression.
git archive "$commit" | tar -x -m -C "$base"
cargo build --release --locked --manifest-path "$base/Cargo.toml" --target-dir "$target" >&2 || exit 2
cp "$target/release/ssmp" "$base/ssmp"
touch src/main.rs
cargo build --release --target-dir "$target" >&2 || exit 2

"$target/release/ssmp" compare --baseline "$base/ssmp" "$@"
