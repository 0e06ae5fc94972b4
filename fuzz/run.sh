#!/usr/bin/env bash
# Fuzzes one target with the stable toolchain, starting from the project's own Scheme files.
# What fails is left in fuzz/artifacts, and the corpus grows in fuzz/corpus.
#
# Usage: fuzz/run.sh reader | expander | edits [SECONDS] [FLAGS OF libFuzzer]...
set -euo pipefail
cd "$(dirname "$0")/.."
target=${1:?name a target: reader, expander or edits}
command -v cargo-fuzz >/dev/null || cargo install --locked cargo-fuzz
# The fuzzer tests the versions of the dependencies that the product uses.
cp Cargo.lock fuzz/

corpus=fuzz/corpus/$target
mkdir -p "$corpus"
git ls-files '*.scm' '*.rkt' '*.ss' '*.sl[ds]' '*.sps' ':!analysis/library' | while read -r seed; do
  cp "$seed" "$corpus/${seed//\//-}"
done
# Sanitizers need a nightly toolchain. The analysis has no unsafe code for them to check.
# Tracing comparisons is slow, and the dictionary already holds the words that it would find.
cargo fuzz run --sanitizer none --debug-assertions --no-trace-compares --codegen-units 16 \
  "$target" -- -dict=fuzz/scheme.dict -max_len=1024 -timeout=20 -max_total_time="${2:-600}" \
  -print_final_stats=1 "${@:3}"
