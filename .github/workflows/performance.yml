name: Performance

on: pull_request

permissions:
  contents: read

jobs:
  compare:
    runs-on: ubuntu-latest
    timeout-minutes: 20
    steps:
      - uses: actions/checkout@v5
        with:
          fetch-depth: 0
      - name: Compare with the base of the pull request
        # Naming bash turns on pipefail, so that tee does not hide a regression.
        shell: bash
        env:
          BASE: ${{ github.event.pull_request.base.sha }}
        run: scripts/compare-with.sh "$BASE" | tee -a "$GITHUB_STEP_SUMMARY"
