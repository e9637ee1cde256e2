// A quad's `bend` holds for its worst point and the finest grid. These say when a share of it will do. All keep its aspect,
// so a side and an inside that go by different shares still fit each other. A triangle has shares of 1.
#ifndef SHARES_GLSL
#define SHARES_GLSL
#include "patch/bounds.glsl"

struct Shares {
    // For a grid whose outermost chords have their middles on a sample, and so need no extrapolation.
    float coarse;
    // For a cell that is long in u and has no width, and the same in v. A square cell on a sphere is twice as far off.
    vec2 alone;
    // For the four quarters of the domain, by u + 2 v.
    vec4 quarters;
};

const Shares WHOLE_SHARES = Shares(1, vec2(1), vec4(1));

// A byte each, rounded up.
uint pack_shares(vec4 shares) { return packUnorm4x8(shares + 0.5 / 255); }
uvec2 pack_shares(Shares shares) { return uvec2(pack_shares(vec4(shares.coarse, shares.alone, 0)), pack_shares(shares.quarters)); }

Shares unpack_shares(uvec2 words) {
    vec4 first = unpackUnorm4x8(words.x);
    return Shares(first.x, first.yz, unpackUnorm4x8(words.y));
}

Shares load_shares(uint index) { return unpack_shares(fetch(bounds_texels, model.bounds + BOUNDS_TEXELS * index + 3).zw); }

// The share that a grid of at most `edge_rate` segments on an edge meets. The extremes of a linear function grow convexly
// with its domain, so a straight line from the coarse share to the whole is safe for it. Others grow faster at a corner, so
// the line gets there early: if it took until 16 segments, seed 90 of the search would be 1.08 tolerances off under Phong.
float share_at_rate(Shares shares, float edge_rate) {
    const float WHOLE_SHARE_FROM = 0.5;
    float extrapolation = 1 - float(BOUNDS_STEPS) / max(2 * edge_rate, 1);
    return mix(shares.coarse, 1, clamp(extrapolation / WHOLE_SHARE_FROM, 0, 1));
}

// The share that the patch's grid will meet, where all of the bend would ask for `edge_rate`. A smaller share makes a coarser
// grid, which meets less again. Each round comes nearer from above, so it is safe to stop after any.
float settled_share(Shares shares, float edge_rate) {
    return share_at_rate(shares, edge_rate * sqrt(share_at_rate(shares, edge_rate)));
}

// The share for a box of the domain, before warping.
float share_in_box(Shares shares, vec2 low, vec2 high) {
    vec2 lower = vec2(lessThan(low, vec2(0.5)));
    vec2 upper = vec2(greaterThan(high, vec2(0.5)));
    return largest(shares.quarters * vec2(lower.x, upper.x).xyxy * vec2(lower.y, upper.y).xxyy);
}

// The rates along u and v of a whole patch that wants `rates`. Rounding one up leaves some of the error unspent, and the
// other may then be rounded down. The error is convex in the squares of the steps, so a straight line from the square cell
// to the cell without width is safe.
vec2 round_together(Shares shares, vec2 rates) {
    vec2 above = max(ceil(rates), 1);
    vec2 below = max(above - 1, 1);
    vec2 unspent = 1 - rates * rates / (above * above);
    vec2 allowed = 1 + (1 / shares.alone - 1) * unspent.yx;
    // Each may lose a row of cells, and the longer row goes.
    vec2 saved = vec2(lessThanEqual(rates * rates, allowed * below * below)) * (above - below) * above.yx;
    if (largest(saved) == 0) return rates;
    // The rate goes through a square and a root, which must not leave it a little above the whole number.
    below *= 0.998;
    return saved.x >= saved.y ? vec2(below.x, rates.y) : vec2(rates.x, below.y);
}

#endif
