# Copy to .github/workflows/dmd-cosim.yml. This template has not been run on GitHub.
#
# It builds dmd-cosim from the checkout. In another project, point `cargo install` at wherever you
# keep dmd-cosim, and set RTL to your own manifest. Unless your controller has the timing of ours in
# every cycle, add `--lockstep transaction` to both commands.
name: dmd-cosim

on:
  push:
  pull_request:
  schedule:
    - cron: "17 2 * * *"
  workflow_dispatch:

permissions:
  contents: read

env:
  RTL: rtl/dut.toml
  DMD_COSIM_CACHE: ${{ github.workspace }}/target/dmd-cosim

jobs:
  regress:
    if: github.event_name != 'schedule'
    runs-on: ubuntu-latest
    timeout-minutes: 30
    steps:
      - uses: actions/checkout@v4
      - uses: actions/cache@v4
        with:
          path: target
          key: build-${{ runner.os }}-${{ hashFiles('Cargo.lock') }}
      - run: cargo install --locked --path harness/cli --target-dir target
      - run: dmd-cosim regress vectors --rtl "$RTL" --out out
      - uses: actions/upload-artifact@v4
        if: always()
        with:
          name: regression
          path: out

  fuzz:
    if: github.event_name == 'schedule' || github.event_name == 'workflow_dispatch'
    runs-on: ubuntu-latest
    timeout-minutes: 60
    strategy:
      fail-fast: false
      matrix:
        device: [dlp6500, dlp4500]
    steps:
      - uses: actions/checkout@v4
      - uses: actions/cache@v4
        with:
          path: target
          key: build-${{ runner.os }}-${{ hashFiles('Cargo.lock') }}
      # A cache entry cannot be replaced, so each night restores the newest and saves its own.
      - uses: actions/cache/restore@v4
        with:
          path: corpus
          key: corpus-${{ matrix.device }}-${{ github.run_id }}
          restore-keys: corpus-${{ matrix.device }}-
      - run: cargo install --locked --path harness/cli --target-dir target
      - run: >-
          dmd-cosim fuzz --device ${{ matrix.device }} --rtl "$RTL" --time 1800
          --jobs "$(nproc)" --seed "$GITHUB_RUN_NUMBER" --corpus corpus --out out
      - uses: actions/cache/save@v4
        if: always()
        with:
          path: corpus
          key: corpus-${{ matrix.device }}-${{ github.run_id }}
      - uses: actions/upload-artifact@v4
        if: always()
        with:
          name: fuzz-${{ matrix.device }}
          path: out
