#!/usr/bin/env bash
# Repeats the papers' experiments, and writes their tables and plots. Run it on an idle machine.
#
#     tools/papers.sh                     the built-in samples, into docs/performance.md
#     tools/papers.sh --model cage.obj    a model of your own, into target/papers
#     tools/papers.sh --only fung         one experiment, into target/papers
#     tools/papers.sh --quick             small, unoptimised and validated, into target/papers
set -euo pipefail
source "$(dirname "${BASH_SOURCE[0]}")/environment.sh"

profile=bench
arguments=()
while (($# > 0)); do
    case $1 in
    --quick) profile=dev arguments+=("$1") ;;
    # Cargo runs a benchmark in the crate's folder.
    --model | --out) arguments+=("$1" "$(realpath -m "${2:?$1 needs a path}")") && shift ;;
    *) arguments+=("$1") ;;
    esac
    shift
done
if ((${#arguments[@]} == 0)); then
    arguments=(--out docs)
fi

cd "$vktess_root"
cargo bench --locked --profile "$profile" --bench papers -- "${arguments[@]}"
