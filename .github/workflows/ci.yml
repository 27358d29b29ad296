name: CI

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

jobs:
  check:
    runs-on: ubuntu-latest
    timeout-minutes: 45
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-node@v4
        with:
          node-version: 20
          cache: npm
      # The corpus may not be committed. The secret is the address of a .tar.gz with answers.json at its top.
      - name: Fetch the corpus
        env:
          CORPUS_URL: ${{ secrets.WESSELS_CORPUS_URL }}
        run: |
          mkdir "$RUNNER_TEMP/corpus"
          curl -fsSL "${CORPUS_URL:?Set the secret WESSELS_CORPUS_URL}" | tar -xz -C "$RUNNER_TEMP/corpus"
      - run: bash .ci/run
        env:
          WESSELS_CORPUS: ${{ runner.temp }}/corpus
