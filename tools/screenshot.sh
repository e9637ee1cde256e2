#!/usr/bin/env bash
# Retakes docs/images/viewer.png on a virtual display. It needs what `tools/setup.sh test` installs.
# Set VKTESS to the path of a program that is already built, to use that.
set -euo pipefail
source "$(dirname "${BASH_SOURCE[0]}")/environment.sh"

if [[ -z ${VKTESS:-} ]]; then
    cargo build --locked --manifest-path "$vktess_root/Cargo.toml" --bin vktess
    export VKTESS=${CARGO_TARGET_DIR:-$vktess_root/target}/debug/vktess
fi
if [[ ${1:-} != --on-this-display ]]; then
    exec xvfb-run --auto-servernum --server-args="-screen 0 1440x1000x24" "${BASH_SOURCE[0]}" --on-this-display
fi

env -u WAYLAND_DISPLAY WINIT_X11_SCALE_FACTOR=1 "$VKTESS" view sample:lattice --size 1440x900 --msaa 4 &
viewer=$!
trap 'kill "$viewer"' EXIT

processor_time() {
    cut -d' ' -f14,15 "/proc/$viewer/stat"
}

# Sends input, and returns when the viewer has drawn the result and gone back to sleep.
act() {
    local before=
    xdotool "$@"
    while [[ $before != "$(processor_time)" ]]; do
        before=$(processor_time)
        sleep 1
    done
}

window=$(timeout 120 xdotool search --sync --name '^vktess - ')
act windowfocus "$window" key c mousemove 500 450
# Some orbiting, for the plot to show.
xdotool mousedown 1
for step in {1..70}; do
    xdotool mousemove $((500 + step % 2)) 450 sleep 0.7
done
# The pan takes the model out from under the figures.
act mouseup 1 key f mousemove 100 100 mousedown 3 mousemove 190 100 mouseup 3

mkdir -p "$vktess_root/docs/images"
# A palette keeps the file small.
import -window "$window" png:- |
    convert - -strip +dither -colors 256 -define png:compression-level=9 "PNG8:$vktess_root/docs/images/viewer.png"
