#!/usr/bin/env bash
# Builds the .vsix, and tests it in real VS Code and the set-ups in real Neovim and Emacs, after
# installing those. Needs Node.js 20, and root or sudo the first time.
#
# Usage: tests/editors/run.sh [NAME.test.js]...    runs the tests, or some of them
#        tests/editors/run.sh screenshots.js       remakes the pictures in docs/images
# SCHEMEFLOW names the server to test. Without it, a debug build is made.
set -euo pipefail
cd "$(dirname "$0")/../.."
source tests/tools.sh

editor_packages
node_packages editors/vscode
if [[ ! -v SCHEMEFLOW ]]; then
  cargo build --locked --bin schemeflow
  SCHEMEFLOW=${CARGO_TARGET_DIR:-target}/debug/schemeflow
fi

scratch=$(mktemp -d)
trap 'rm -r "$scratch"' EXIT
SCHEMEFLOW=$(realpath "$SCHEMEFLOW")
export SCHEMEFLOW SCHEMEFLOW_VSIX=$scratch/schemeflow.vsix
npm --prefix editors/vscode run package -- --server "$SCHEMEFLOW" --out "$SCHEMEFLOW_VSIX"

cd tests/editors
node --test --test-concurrency=1 --test-reporter=spec "$@"
