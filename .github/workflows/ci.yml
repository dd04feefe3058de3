# The checks are all in .ci/run, so that they run the same on any machine.
name: CI

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

concurrency:
  group: ${{ github.workflow }}-${{ github.ref }}
  cancel-in-progress: true

jobs:
  check:
    runs-on: ubuntu-latest
    # Debian 12 has MiniZinc 2.6.4, Python 3.11, and a Chromium that is not a snap. The version of
    # Rust is fixed, so that a new lint cannot fail an unchanged tree.
    container: rust:1.100-bookworm
    timeout-minutes: 45
    steps:
      - uses: actions/checkout@v4
      - name: Install Python's virtual environments
        run: |
          apt-get update -qq
          apt-get install -y -qq --no-install-recommends python3-venv
      - run: .ci/run
