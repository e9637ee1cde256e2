#!/usr/bin/env bash
# Installs what is missing and runs every test. No GPU or display is needed. Arguments go to `cargo test`.
set -euo pipefail
tools=$(dirname "${BASH_SOURCE[0]}")
"$tools/setup.sh" test
source "$tools/environment.sh"

cd "$vktess_root"
cargo test --locked --no-fail-fast "$@"
