#include "tessellator/ranges.glsl"

// The range's meshlets, folded into rows as a dispatch is.
Draw range_draw(Range range, uint number) {
    uint count = range.through.z - range.before.z;
    uint rows = (count + GROUPS_PER_ROW - 1) / GROUPS_PER_ROW;
    return Draw(uint[](min(count, GROUPS_PER_ROW), rows, 1, 0, 0), range.before.z, count, false);
}
