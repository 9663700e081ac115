# NOT YET RUN ON GITHUB. This file passes actionlint, and its commands have been run on Linux only.
# It runs what `make test` and .ci/run do, less the tests that need HYBRIDSIZE_SHARED.
name: checks

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

jobs:
  checks:
    strategy:
      fail-fast: false
      matrix:
        include:
          - {os: ubuntu-latest, python: "3.11"}
          - {os: ubuntu-latest, python: "3.14"}
          - {os: windows-latest, python: "3.13"}
          - {os: macos-latest, python: "3.12"}
    runs-on: ${{ matrix.os }}
    timeout-minutes: 60
    defaults:
      run:
        shell: bash # on Windows too, so that a step ends at its first failure
    steps:
      - run: git config --global core.autocrlf false
      - uses: actions/checkout@v5
      - uses: actions/setup-python@v6
        with:
          python-version: ${{ matrix.python }}
          cache: pip
          cache-dependency-path: envs/*.lock
      - name: Install
        run: |
          python -m venv .venv
          scripts=${{ runner.os == 'Windows' && 'Scripts' || 'bin' }}
          ".venv/$scripts/python" -m pip install --no-deps -r envs/requirements.lock -r envs/tools.lock --editable .
          echo "$GITHUB_WORKSPACE/.venv/$scripts" >> "$GITHUB_PATH"
      - name: Name the browser for the report's tests
        if: runner.os == 'Linux'
        run: echo "HYBRIDSIZE_BROWSER=$(command -v google-chrome)" >> "$GITHUB_ENV"
      - name: Run the example, and run it again from its archive
        run: |
          hybridsize archive config/config.yaml -o results/example.zip
          hybridsize verify results/example.zip
      - name: Lint, build the manual, and test
        run: python .ci/check.py

  lowest-versions:
    runs-on: ubuntu-latest
    timeout-minutes: 30
    steps:
      - uses: actions/checkout@v5
      - uses: actions/setup-python@v6
        with:
          python-version: "3.11"
      - run: python -m pip install uv && make test-lowest
