#!/usr/bin/env bash
# Installs what is missing and runs every test. No GPU or display is needed. Arguments go to `cargo test`.
# The tests run on a current lavapipe and layer. Plain `cargo test` runs them on your own GPU instead.
set -euo pipefail
tools=$(dirname "${BASH_SOURCE[0]}")
"$tools/setup.sh" test
source "$tools/environment.sh"
vktess_use_recent_driver
# The tests' time goes into compiling shaders, and without LLVM's optimiser lavapipe takes two fifths less for that.
export GALLIVM_PERF=${GALLIVM_PERF-nopt}

cd "$vktess_root"
cargo test --locked --no-fail-fast "$@"
