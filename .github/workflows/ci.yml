name: CI

on:
  push:
    branches: [main]
    tags: ["shamir-mod-cli-v*"]
  pull_request:
  # Advisories appear while the code stands still.
  schedule:
    - cron: "17 4 * * 1"

permissions:
  contents: read

defaults:
  run:
    shell: bash

jobs:
  checks:
    runs-on: ubuntu-24.04
    timeout-minutes: 90
    # Debian 12. It may not mount, so the last line lists `disks` as skipped.
    container:
      image: rust:1.95-bookworm
      options: --init --shm-size 2g
    steps:
      - uses: actions/checkout@v4
        with:
          # Earlier releases are built from the history.
          fetch-depth: 0
          persist-credentials: false
      - uses: mamba-org/setup-micromamba@v2
        with:
          init-shell: none
      - run: git config --system --add safe.directory '*'
      - run: rustup component add rustfmt clippy
      # Firefox and Wine refuse a home that another user owns.
      - run: HOME=/root .ci/run

  native:
    strategy:
      fail-fast: false
      matrix:
        os: [windows-2022, macos-15, ubuntu-24.04-arm]
    runs-on: ${{ matrix.os }}
    timeout-minutes: 60
    steps:
      - uses: actions/checkout@v4
        with:
          persist-credentials: false
      - run: rustup toolchain install 1.95 --profile minimal --no-self-update
      - run: cargo +1.95 test --locked --no-fail-fast

  advisories:
    runs-on: ubuntu-24.04
    timeout-minutes: 15
    steps:
      - uses: actions/checkout@v4
        with:
          persist-credentials: false
      - uses: mamba-org/setup-micromamba@v2
        with:
          init-shell: none
      - run: .ci/install vetting
      - run: target/vetting/bin/cargo-deny --locked check advisories
      - run: target/vetting/bin/cargo-deny --locked --manifest-path fuzz/Cargo.toml check --config deny.toml advisories

  archives:
    if: github.ref_type == 'tag'
    needs: [checks, native, advisories]
    runs-on: ubuntu-24.04
    timeout-minutes: 90
    container: rust:1.95-bookworm
    steps:
      - uses: actions/checkout@v4
        with:
          fetch-depth: 0
          persist-credentials: false
      - run: git config --system --add safe.directory '*'
      - run: .ci/install debian
      - name: Build
        run: |
          targets=(x86_64-unknown-linux-musl aarch64-unknown-linux-musl x86_64-pc-windows-gnu aarch64-apple-darwin)
          rustup target add wasm32-unknown-unknown "${targets[@]}"
          repository=$GITHUB_SERVER_URL/$GITHUB_REPOSITORY
          cargo xtask dist --repository "$repository"
          cargo xtask dist --repository "$repository" "${targets[@]/#/--target=}"
      - uses: actions/upload-artifact@v4
        with:
          name: ${{ github.ref_name }}
          path: target/dist/
          if-no-files-found: error
