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
      # Other people's models may not be committed. The secret is the address of a .tar.gz that holds the folders
      # corpus/ and qvbs/. A fork has no secret, and runs all other tests.
      - name: Fetch the corpus
        env:
          CORPUS_URL: ${{ secrets.WESSELS_CORPUS_URL }}
        run: |
          if [ -z "$CORPUS_URL" ]; then
            echo "::notice::Skipped the tests on the corpus and the benchmark set: the secret WESSELS_CORPUS_URL is not set."
            echo "WESSELS_CORPUS=none" >> "$GITHUB_ENV"
          else
            curl -fsSL "$CORPUS_URL" | tar -xz -C "$RUNNER_TEMP"
            echo "WESSELS_CORPUS=$RUNNER_TEMP/corpus" >> "$GITHUB_ENV"
          fi
      - run: bash .ci/run
