#!/usr/bin/env bash
# Runs the tests that hold the analysis against real Scheme implementations and real code, after
# installing those from Debian's packages. Needs root or sudo the first time.
#
# Usage: tests/with-packages.sh [ARGUMENTS OF cargo test]    (default: --release)
set -euo pipefail
cd "$(dirname "$0")/.."
source tests/tools.sh

scheme_packages
cargo test --locked --package schemeflow-analysis --lib "${@:---release}" -- --ignored
