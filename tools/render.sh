#!/usr/bin/env bash
# Installs what is missing, builds vktess and renders a picture.
#
#     tools/render.sh                               a built-in sample, to vktess.png
#     tools/render.sh --shading wireframe           the same, with options of `vktess render`
#     tools/render.sh cage.obj -o cage.png          a model of your own; it goes first
set -euo pipefail
tools=$(dirname "${BASH_SOURCE[0]}")
"$tools/setup.sh" render
source "$tools/environment.sh"

if [[ ${1:--} == -* ]]; then
    set -- sample:lattice "$@"
fi
default_output=(-o vktess.png)
for argument; do
    case $argument in
    -o* | --output | --output=* | -h | --help) default_output=() ;;
    esac
done

# Every format, and no viewer.
cargo run --release --locked --manifest-path "$vktess_root/Cargo.toml" \
    --no-default-features --features cli,usd,fbx,draco,meshopt \
    --bin vktess -- render "$@" "${default_output[@]}"
if ((${#default_output[@]} > 0)); then
    echo "wrote $PWD/vktess.png" >&2
fi
