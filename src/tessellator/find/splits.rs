//! How a tile splits, for each set of sides that want to. The build script turns this into GLSL.
//!
//! Bit i of the index is set if side i splits. A child is its corners in order: a quad's corners are 0 to 3, the
//! middle of side i is 4 + i, and 8 is the centre; a triangle's are 0 to 2, and 3 + i. A child marked `-` runs the other
//! way round. Each child starts where the one before ended, and the four children of a quad make Hilbert's curve.

#[rustfmt::skip]
pub const QUAD: [&str; 16] = [
    "0123", "-034 412 -243", "015 -503 352", "-0384 4158 8523",
    "-061 126 -603", "-0364 4126", "0158 8526 -6803", "-084 4158 8526 638 -803",
    "017 712 -273", "-0784 4128 8237", "0157 7523", "-0784 4158 852 238 -873",
    "-0781 1268 8637", "-0784 418 812 -286 -6873", "-078 801 158 8526 -6873", "-0784 4158 8526 -6873",
];

pub const TRIANGLE: [&str; 8] =
    ["012", "-023 312", "014 -402", "-0243 314", "015 512", "035 5312", "0145 542", "035 -543 314 -452"];

/// The children of one entry: whether each is mirrored, and its points, numbered as in a quad.
pub fn children(entry: &str, triangle: bool) -> impl Iterator<Item = (bool, Vec<u32>)> {
    entry.split(' ').map(move |child| {
        let points = child.chars().filter_map(|digit| digit.to_digit(10));
        (child.starts_with('-'), points.map(|point| point + u32::from(triangle && point >= 3)).collect())
    })
}

/// The table in the form that `shaders/tessellator/find/halve.glsl` reads.
pub fn glsl() -> String {
    let entries = QUAD.iter().map(|entry| (entry, false)).chain(TRIANGLE.iter().map(|entry| (entry, true)));
    let rows: Vec<String> = entries
        .map(|(entry, triangle)| {
            let mut words = [0u32; 3];
            for (child, (mirrored, points)) in children(entry, triangle).enumerate() {
                let packed = (0..4).map(|i| points.get(i).unwrap_or(&15) << (4 * i)).sum::<u32>();
                words[child / 2] |= packed << (child % 2 * 16);
                words[2] += (u32::from(mirrored) << (16 + child)) + (1 << 24);
            }
            format!("uvec3({:#x}u, {:#x}u, {:#x}u)", words[0], words[1], words[2])
        })
        .collect();
    format!("const uvec3 SPLITS[24] = {{\n{}\n}};\n", rows.join(",\n"))
}
