name: Test

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

concurrency:
  group: ${{ github.workflow }}-${{ github.ref }}
  cancel-in-progress: ${{ github.event_name == 'pull_request' }}

jobs:
  test:
    runs-on: ubuntu-24.04
    timeout-minutes: 60
    steps:
      # The checkout has a folder of its own, so that ../shared can lie beside it.
      - uses: actions/checkout@v5
        with:
          path: sparkwatch
          # A test takes the released companion from the history.
          fetch-depth: 0
          persist-credentials: false

      - name: Check out Apache Spark's test data
        uses: actions/checkout@v5
        with:
          repository: apache/spark
          ref: v4.1.1
          path: spark
          persist-credentials: false
          sparse-checkout: |
            core/src/test/resources
            core/src/test/scala/org/apache/spark/deploy/history

      - uses: actions/setup-node@v5
        with:
          node-version: 20
          cache: npm
          cache-dependency-path: sparkwatch/package-lock.json

      - uses: actions/setup-java@v5
        with:
          distribution: temurin
          java-version: 17

      # The last version becomes python3. The oldest environment finds python3.10 on PATH.
      - uses: actions/setup-python@v6
        with:
          python-version: |
            3.10
            3.11

      - name: Allow the user namespaces that give each Spark a network of its own
        run: sudo sysctl -w kernel.apparmor_restrict_unprivileged_userns=0

      - name: Lay out Spark's test data in ../shared/golden
        run: node sparkwatch/scripts/lay-out-golden.mjs spark

      - run: .ci/run
        working-directory: sparkwatch

      - name: Keep the output and the screenshots of a failed run
        if: failure()
        uses: actions/upload-artifact@v4
        with:
          name: test-output
          include-hidden-files: true
          path: |
            sparkwatch/.cache/test-output
            sparkwatch/test-results
