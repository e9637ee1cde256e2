//! Grids and snapped patterns fill their tile exactly, and have just the segments that each side asked for.

use glam::I64Vec2;

use super::*;

/// The domain's unit.
const ONE: i64 = 1 << 24;

/// Each tile's triangles, which both shapes of the kernels must agree on.
fn dice(tessellator: Tessellator, tiles: &[Tile]) -> Vec<Vec<[I64Vec2; 3]>> {
    let max_instances = tiles.len() as u32;
    let options = ModelOptions { tessellator, max_instances, keep_triangles: true, ..Default::default() };
    let mut results: Vec<_> = in_both_shapes(&options).map(|bench| dice_on(&bench, tiles)).collect();
    assert!(results[0] == results[1], "the two shapes of the kernels make different triangles");
    results.remove(0)
}

fn dice_on(bench: &Bench, tiles: &[Tile]) -> Vec<Vec<[I64Vec2; 3]>> {
    let state = bench.fill(tiles, &[Pass::Dice]);
    let vertices: Vec<_> = (bench.read::<Vec4>(BINDING_POSITIONS, state.vertex_count as usize).into_iter())
        .map(|at| (((at.as_dvec4() + 0.5) * ONE as f64).round().as_i64vec4().truncate().truncate(), at.w.to_bits()))
        .collect();
    let mut triangles = vec![Vec::new(); tiles.len()];
    for triangle in bench.read::<[u32; 3]>(BINDING_INDICES, state.build_range[0] as usize) {
        let [(a, tile), (b, _), (c, _)] = triangle.map(|vertex| vertices[vertex as usize]);
        triangles[tile as usize].push([a, b, c]);
    }
    triangles
}

fn assert_filled(tile: &Tile, triangles: &[[I64Vec2; 3]]) {
    // What is left when each edge cancels its reverse.
    let (mut border, mut area) = (rustc_hash::FxHashSet::default(), 0);
    for &[a, b, c] in triangles.iter().filter(|[a, b, c]| a != b && b != c && c != a) {
        // Rounding can give three points of one line an area, but only of one unit times their distance.
        assert!((b - a).perp_dot(c - a) > 4 * ONE, "{tile:?}: {a} {b} {c} is flipped or flat");
        area += (b - a).perp_dot(c - a);
        for [from, to] in [[a, b], [b, c], [c, a]] {
            assert!(border.remove(&[to, from]) || border.insert([from, to]), "{tile:?}: triangles overlap");
        }
    }
    assert_eq!(area, if tile.triangle { ONE * ONE } else { 2 * ONE * ONE }, "{tile:?}");

    let corners: &[_] = if tile.triangle { &[[0, 0], [1, 0], [0, 1]] } else { &[[0, 0], [1, 0], [1, 1], [0, 1]] };
    for (side, &start) in corners.iter().enumerate() {
        let (start, end) = (I64Vec2::from(start), I64Vec2::from(corners[(side + 1) % corners.len()]));
        // Rounded towards the nearer end, so that the neighbour, which runs the other way, has the same points.
        let steps = i64::from(tile.sides[side]);
        let fraction =
            |step: i64| if 2 * step <= steps { step * ONE / steps } else { ONE - (steps - step) * ONE / steps };
        for step in 0..steps {
            let segment = [step, step + 1].map(|step| start * ONE + (end - start) * fraction(step));
            assert!(border.remove(&segment), "{tile:?}: side {side} lacks segment {step}");
        }
    }
    assert!(border.is_empty(), "{tile:?}: {border:?} are open");
}

/// Every list of `N` of the values.
fn tuples<const N: usize>(values: &[u32]) -> impl Iterator<Item = [u32; N]> {
    let count = values.len();
    (0..count.pow(N as u32)).map(move |index| std::array::from_fn(|i| values[index / count.pow(i as u32) % count]))
}

#[test]
fn a_pattern_snaps_to_every_coarser_level() {
    let mut tiles = Vec::new();
    for level in 0..=MAX_RATE.ilog2() {
        let (rates, inside): (Vec<_>, _) = ((0..=level).map(|coarser| 1 << coarser).collect(), 1 << level);
        if level <= 3 {
            tiles.extend(tuples(&rates).map(|sides| Tile::quad(sides, [inside; 2])));
            tiles.extend(tuples(&rates).map(|sides| Tile::triangle(sides, inside)));
        }
        // On the large patterns, each side meets each level, and so do all sides at once.
        for (first, stride) in (0..rates.len()).flat_map(|first| [(first, 0), (first, 2)]) {
            let rate = |side: usize| rates[(first + stride * side) % rates.len()];
            tiles.push(Tile::quad(std::array::from_fn(rate), [inside; 2]));
            tiles.push(Tile::triangle(std::array::from_fn(rate), inside));
        }
    }
    for (tile, triangles) in tiles.iter().zip(dice(Tessellator::Instanced, &tiles)) {
        assert_eq!(triangles.len() as u32, tile.inside[0].pow(2) * if tile.triangle { 1 } else { 2 }, "{tile:?}");
        assert_filled(tile, &triangles);
    }
}

#[test]
fn a_grid_is_stitched_to_sides_of_any_rate() {
    let quads =
        tuples(&[1, 2, 3, 7]).flat_map(|sides| tuples(&[1, 2, 3, 5]).map(move |inside| Tile::quad(sides, inside)));
    let triangles =
        tuples(&[1, 2, 3, 4, 9]).flat_map(|sides| [1, 2, 3, 4, 7].map(|inside| Tile::triangle(sides, inside)));
    let mut tiles: Vec<_> = quads.chain(triangles).collect();
    for index in 0..100 {
        let rate = |which: u32| 1 + ((scramble(8 * index + which) % MAX_RATE) >> (scramble(!(8 * index + which)) % 4));
        tiles.push(Tile::quad([0, 1, 2, 3].map(rate), [4, 5].map(rate)));
        tiles.push(Tile::triangle([0, 1, 2].map(rate), rate(4)));
    }
    tiles.extend([Tile::quad([MAX_RATE; 4], [MAX_RATE; 2]), Tile::triangle([MAX_RATE; 3], MAX_RATE)]);
    for (tile, triangles) in tiles.iter().zip(dice(Tessellator::Auto, &tiles)) {
        assert!(triangles.iter().all(|[a, b, c]| a != b && b != c && c != a), "{tile:?}: a triangle is wasted");
        assert_filled(tile, &triangles);
    }
}

#[test]
fn where_all_rates_agree_no_edge_reaches_beyond_one_cell() {
    let tiles: Vec<_> = (1..=9).flat_map(|n| [Tile::quad([n; 4], [n; 2]), Tile::triangle([n; 3], n)]).collect();
    for (tile, triangles) in tiles.iter().zip(dice(Tessellator::Auto, &tiles)) {
        for edge in triangles.iter().flat_map(|&[a, b, c]| [b - a, c - b, a - c]) {
            let reach = edge.abs().max_element().max(if tile.triangle { edge.element_sum().abs() } else { 0 });
            assert!(reach <= ONE / i64::from(tile.inside[0]) + 4, "{tile:?}: {edge}");
        }
    }
}

#[test]
fn the_index_buffer_of_the_patterns_is_what_an_export_has() {
    let levels = || (0..=MAX_RATE.ilog2()).map(|level| 1 << level);
    let tiles: Vec<_> = levels().flat_map(|n| [Tile::quad([n; 4], [n; 2]), Tile::triangle([n; 3], n)]).collect();
    let tessellator = Tessellator::Instanced;
    let bench = Bench::new(&ModelOptions { tessellator, max_instances: 7, keep_triangles: true, ..Default::default() });
    let state = bench.fill(&tiles, &[Pass::Dice, Pass::Ranges]);
    let exported = bench.read::<u32>(BINDING_INDICES, 3 * state.build_range[0] as usize);
    let drawn = bench.job.recipe.method().filler.fixed_indices();

    let mut rest = &exported[..];
    let mut first_vertex = 0;
    for [count, _, first, ..] in bench.read::<[u32; 8]>(BINDING_DRAWS, tiles.len()) {
        let drawn = &drawn[first as usize..][..count as usize];
        let written;
        (written, rest) = rest.split_at(count as usize);
        assert!(count > 0 && drawn.iter().map(|&index| first_vertex + u32::from(index)).eq(written.iter().copied()));
        first_vertex = written.iter().max().unwrap() + 1;
    }
    assert!(rest.is_empty());
}

#[cfg(feature = "meshopt")]
#[test]
fn a_grid_keeps_its_vertices_in_a_small_cache() {
    let bench = Bench::new(&ModelOptions { keep_triangles: true, ..Default::default() });
    // Row by row, the shader would run twice for most vertices of the larger two.
    for (segments, most_runs) in [([4, 4], 1.05), ([12, 5], 1.1), ([32, 32], 1.35)] {
        let [along, across] = segments;
        let state = bench.fill(&[Tile::quad([along, across, along, across], segments)], &[Pass::Dice]);
        let indices = bench.read::<u32>(BINDING_INDICES, 3 * state.build_range[0] as usize);
        let runs = meshopt::analyze_vertex_cache(&indices, state.vertex_count as usize, 16, 0, 0).atvr;
        assert!(runs <= most_runs, "{segments:?}: {runs} runs a vertex");
    }
}
