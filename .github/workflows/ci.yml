name: CI

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

jobs:
  everything:
    name: Lint, types, docs, all tests and the lowest versions
    runs-on: ubuntu-latest
    timeout-minutes: 90
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.11"
      - run: bash .ci/run

  systems:
    name: ${{ matrix.os }}, Python ${{ matrix.python }}
    runs-on: ${{ matrix.os }}
    timeout-minutes: 45
    strategy:
      fail-fast: false
      matrix:
        os: [ubuntu-latest, macos-latest, windows-latest]
        python: ["3.11", "3.13"]
    defaults:
      run:
        shell: bash
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: ${{ matrix.python }}
      - run: pip install -e ".[dev]"
      - name: Assess the sample stock, with worker processes
        run: |
          otolith init --example -o "$RUNNER_TEMP/sample/stock.yaml"
          otolith run "$RUNNER_TEMP/sample/stock.yaml" --jobs 2
          otolith project "$RUNNER_TEMP/sample/stock.yaml"
          otolith export "$RUNNER_TEMP/sample/stock.yaml"
      - name: The quick tests
        run: pytest -n 2
        env:
          PYTHONUTF8: "1" # The tests read their own files without naming an encoding.
