#include "tessellator/fill/dice.glsl"
#include "tessellator/fill/pattern/pattern.glsl"

uvec2 tile_point(Tile tile, int index) { return pattern_point(tile, pattern_level(tile), index); }
