#!/usr/bin/env bash
# Times the release binary beside Racket and Chez Scheme, after installing those and the code that
# is measured from Debian's packages. Needs root or sudo the first time, and a quiet machine.
#
# Usage: tests/benchmark.sh [keystroke | programs | growth | workspace]...    (default: all)
set -euo pipefail
cd "$(dirname "$0")/.."
source tests/tools.sh

scheme_packages
debian_packages time
cargo bench --quiet --locked --package schemeflow-tests --bench speed -- "$@"
