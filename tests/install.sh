#!/usr/bin/env bash
# Installs the server in each way that a user can, and runs the main job with each binary, outside
# the checkout. Debug builds in one target folder let the three share their dependencies.
set -euo pipefail
cd "$(dirname "$0")/.."
checkout=$PWD
CARGO_TARGET_DIR=$(realpath -m "${CARGO_TARGET_DIR:-target}")
export CARGO_TARGET_DIR
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT

# `map` is Scheme source inside the binary, so this fails if a package leaves the library out.
cat >"$scratch/main.scm" <<'SCHEME'
(define (same x) x)
(define size (car (map same (list 42))))
(same "tea")
size
SCHEME

# Usage: check NAME ARGUMENTS OF cargo install...
check() {
  local root=$scratch/$1 hover
  shift
  cargo install --quiet --debug --locked --root "$root" "$@"
  hover=$(cd "$scratch" && "$root/bin/schemeflow" flow main.scm:4:1)
  if ! grep -q 'size : 42$' <<<"$hover"; then
    printf 'cargo install %s gave a binary that answers:\n%s\n' "$*" "$hover" >&2
    exit 1
  fi
  echo "ok: cargo install $*"
}

check path --path server
check git --git "file://$checkout" schemeflow

cargo package --quiet --workspace --locked --allow-dirty --no-verify
version=$(cargo pkgid schemeflow | sed 's/.*[#@]//')
for crate in schemeflow schemeflow-analysis; do
  tar xzf "$CARGO_TARGET_DIR/package/$crate-$version.crate" -C "$scratch"
done
# The library is on no registry yet, so the unpacked one stands in for it. A package has no
# profiles: these are the workspace's, under which the dependencies are already built.
cd "$scratch/schemeflow-$version"
cat >>Cargo.toml <<TOML

[patch.crates-io]
schemeflow-analysis.path = "../schemeflow-analysis-$version"

[profile.dev]
debug = false
$(grep '\.opt-level = ' "$checkout/Cargo.toml" | sed 's/^/package./')
TOML
cargo update --quiet --offline --workspace
check packaged --path .
