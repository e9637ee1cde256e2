#include "tessellator/fill/stage/levels.glsl"

layout(vertices = 1) out;
layout(location = 0) in uint place[];
layout(location = 0) out uint out_place[];

void main() {
    out_place[gl_InvocationID] = place[0];
    Tile tile = load_tile(place[0]);
    select_item(tile.item);
    tile = right_side_out(tile);
    // The stage counts sides from the one where u = 0.
    vec4 sides = stage_levels(is_triangle(tile) ? tile.sides.zxyw : tile.sides.wxyz);
    vec4 inside = stage_levels(tile.inside.xyxy);
    gl_TessLevelOuter = float[](sides.x, sides.y, sides.z, sides.w);
    gl_TessLevelInner = float[](inside.x, inside.y);
}
