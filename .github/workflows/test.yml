name: test

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

jobs:
  ros:
    strategy:
      fail-fast: false
      matrix:
        distro: [jazzy, humble]
    name: ${{ matrix.distro }}
    runs-on: ubuntu-24.04
    timeout-minutes: 90
    container:
      image: ros:${{ matrix.distro }}
      # The test with two hosts makes network namespaces.
      options: --privileged
    defaults:
      run:
        shell: bash
    steps:
      - uses: actions/checkout@v4
      - name: Install system packages
        run: |
          git config --global --add safe.directory "$GITHUB_WORKSPACE"
          apt-get update
          apt-get install --yes curl iproute2 libclang-dev python3-venv
      - uses: dtolnay/rust-toolchain@1.95.0
        with:
          components: clippy, rustfmt
      - name: Lint and test
        run: source /opt/ros/${{ matrix.distro }}/setup.bash && scripts/test
      - name: Install in every documented way
        run: source /opt/ros/${{ matrix.distro }}/setup.bash && scripts/test-install

  package:
    runs-on: ubuntu-24.04
    timeout-minutes: 40
    steps:
      - uses: actions/checkout@v4
        with:
          # The API is compared with that of earlier commits.
          fetch-depth: 0
      - uses: dtolnay/rust-toolchain@1.95.0
      - uses: mamba-org/setup-micromamba@v2
      - run: scripts/check-package
