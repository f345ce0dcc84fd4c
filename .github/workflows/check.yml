name: Check

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

jobs:
  linux:
    runs-on: ubuntu-latest
    # .ci/run installs Debian's packages. Without an init, processes that tests have killed would stay as zombies.
    container:
      image: node:20-bookworm
      options: --init
    timeout-minutes: 45
    steps:
      - uses: actions/checkout@v4
      - run: git config --global --add safe.directory "$PWD"
      - run: .ci/run

  others:
    strategy:
      fail-fast: false
      matrix:
        os: [macos-latest, windows-latest]
        node: [20, 24]
    runs-on: ${{ matrix.os }}
    timeout-minutes: 45
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-node@v4
        with:
          node-version: ${{ matrix.node }}
          cache: npm
      - run: npm ci
      - run: npx vitest run
      - name: Complete in the system's bash 3.2
        if: ${{ !cancelled() && runner.os == 'macOS' }}
        run: PATH="/bin:$PATH" npx vitest run test/plugins/completion
      - if: ${{ !cancelled() }}
        run: node matrix/index.js node commonjs tsx vitest bun deno git-url jest-30 esbuild
