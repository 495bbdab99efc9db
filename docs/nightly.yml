# A nightly campaign for GitHub Actions. Copy it to .github/workflows/, and change the two lines
# that are marked. It expects qqc's sources in third_party/qqc.
name: nightly fuzzing

on:
  schedule:
    - cron: "17 1 * * *"
  workflow_dispatch:

permissions:
  contents: read

concurrency: nightly-fuzzing

jobs:
  fuzz:
    runs-on: ubuntu-latest
    container: debian:12
    timeout-minutes: 350 # Keep it above --time and the build.
    env:
      QQC_SOURCE: third_party/qqc # Change this,
      TARGETS: fuzz/*.cc # and this. --all is every built-in target.
    steps:
      - run: apt-get update && apt-get install -y --no-install-recommends ca-certificates git
      - uses: actions/checkout@v4
        with:
          submodules: true
      - run: $QQC_SOURCE/dev build product

      # Last night's counterexamples, fuzz inputs and totals.
      - uses: actions/cache/restore@v4
        with:
          path: corpus
          key: qqc-corpus-${{ github.run_id }}-${{ github.run_attempt }}
          restore-keys: qqc-corpus-

      - run: $QQC_SOURCE/build/qqc fuzz $TARGETS --time 5h --junit results/junit.xml

      - if: always()
        run: $QQC_SOURCE/build/qqc report --out results/report.html
      - if: always()
        uses: actions/cache/save@v4
        with:
          path: corpus
          key: qqc-corpus-${{ github.run_id }}-${{ github.run_attempt }}
      - if: always()
        uses: actions/upload-artifact@v4
        with:
          name: qqc-results
          path: |
            results/
            corpus/*/*.json
