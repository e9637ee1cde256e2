#include "tessellator/hardware/levels.glsl"

layout(vertices = 1) out;
layout(location = 0) in uint tile_index[];
layout(location = 0) out uint out_tile_index[];

void main() {
    out_tile_index[gl_InvocationID] = tile_index[0];
    Tile tile = load_tile(tile_index[0]);
    tile = right_side_out(tile, load_instance((tile.item & TILE_ITEM) / frame.patch_count));
    // The stage counts sides from the one where u = 0.
    vec4 sides = hardware_levels(is_triangle(tile) ? tile.sides.zxyw : tile.sides.wxyz),
         inside = hardware_levels(tile.inside.xyxy);
    gl_TessLevelOuter = float[](sides.x, sides.y, sides.z, sides.w);
    gl_TessLevelInner = float[](inside.x, inside.y);
}
