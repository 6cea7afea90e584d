# Guards the ratios of your own config with ratiolab's gate.
#
# 1. Copy this file to .github/workflows/ratios.yml, and set CONFIG below.
# 2. Set two repository variables: RATIOLAB_REPOSITORY to the Git URL of ratiolab, and
#    RATIOLAB_COMMIT to the full hash of the commit to install.
# 3. With that commit, run `ratiolab check ratios.toml --bless` and commit the baseline that it
#    writes to results/baselines/.
name: ratios

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

env:
  CONFIG: ratios.toml
  RATIOLAB_REPOSITORY: ${{ vars.RATIOLAB_REPOSITORY }}
  RATIOLAB_COMMIT: ${{ vars.RATIOLAB_COMMIT }}

jobs:
  gate:
    runs-on: ubuntu-24.04
    timeout-minutes: 60
    steps:
      - uses: actions/checkout@v7

      - name: Restore ratiolab
        id: cache
        uses: actions/cache/restore@v6
        with:
          path: ~/.cargo/bin/ratiolab
          key: ratiolab-ubuntu-24.04-${{ vars.RATIOLAB_COMMIT }}

      - name: Install ratiolab
        if: steps.cache.outputs.cache-hit != 'true'
        run: |
          : "${RATIOLAB_REPOSITORY:?set this repository variable}"
          : "${RATIOLAB_COMMIT:?set this repository variable}"
          sudo apt-get update
          sudo apt-get install -y --no-install-recommends g++ make cmake libclang-dev
          rustup toolchain install 1.95 --profile minimal
          cargo +1.95 install --locked --git "$RATIOLAB_REPOSITORY" --rev "$RATIOLAB_COMMIT"

      # Saved before the gate, so that a failing job does not lose the build.
      - name: Save ratiolab
        if: steps.cache.outputs.cache-hit != 'true'
        uses: actions/cache/save@v6
        with:
          path: ~/.cargo/bin/ratiolab
          key: ${{ steps.cache.outputs.cache-primary-key }}

      # Build your own solver here, if the config names one.

      - name: Check the ratios
        run: ratiolab check "$CONFIG" --out "$RUNNER_TEMP/gate"

      # A bad config or a missing baseline stops the check before it has a verdict.
      - name: Show the verdict
        if: ${{ !cancelled() }}
        run: |
          if [ -f "$RUNNER_TEMP/gate/check.md" ]; then
            cat "$RUNNER_TEMP/gate/check.md" >> "$GITHUB_STEP_SUMMARY"
          fi

      - name: Upload the report
        if: ${{ !cancelled() }}
        uses: actions/upload-artifact@v7
        with:
          name: ratiolab-report
          path: ${{ runner.temp }}/gate
          if-no-files-found: ignore
