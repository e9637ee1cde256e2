#!/usr/bin/env bash
# Draws the pictures of docs/choosing.md and the README's mushrooms from the built-in samples. Set VKTESS to use a program that is already built.
set -euo pipefail
source "$(dirname "${BASH_SOURCE[0]}")/environment.sh"
if [[ -z ${VKTESS:-} ]]; then
    program=(cargo run --quiet --release --locked --manifest-path "$vktess_root/Cargo.toml" --bin vktess --)
else
    program=("$VKTESS")
fi
folder=$vktess_root/docs/images/choosing
mkdir -p "$folder"

# draw NAME SAMPLE OPTIONS...
draw() {
    "${program[@]}" render "sample:$2" -o "$folder/$1.png" --size 260x260 "${@:3}"
}

for surface in flat phong pn gregory catmull-clark; do
    draw "surface-$surface" mixed --surface "$surface" --eye 1.9,1.45,2.9 --target 0,0,0 --crease-angle 180
    draw "zebra-$surface" mixed --surface "$surface" --eye 1.9,1.45,2.9 --target 0,0,0 --crease-angle 180 \
        --shading zebra --tolerance 0.1
done

for setting in pixel-error=1 uniform=0.25 screen-length=14 silhouette=8 curvature=15 view-curvature=6; do
    draw "metric-${setting%=*}" vase --metric "${setting%=*}" --tolerance "${setting#*=}" --shading wireframe
done

for tessellator in auto hardware instanced bisect recursive; do
    draw "tessellator-$tessellator" vase --tessellator "$tessellator" --tolerance 1 --shading wireframe
done

for sectors in {fan,symmetric}-{triangles,quads}; do
    for shading in wireframe curvature zebra; do
        draw "$shading-$sectors" mixed --surface gregory --tessellator hardware --sectors "$sectors" --level 2 \
            --shading "$shading" --fov 38 --eye 0.3,3,0.6 --target 0,0.3,0
    done
done

"${program[@]}" render sample:mushrooms -o "$folder/../mushrooms.png" --size 1000x500 --shading checker \
    --eye 2.5,1.8,3.8 --target 0,0,0
