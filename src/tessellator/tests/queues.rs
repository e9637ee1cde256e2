//! The HistoPyramid against a plain filter and a plain running sum.

use super::*;

/// One workgroup finishes the pyramid, so beyond this many cells its threads take several blocks each.
const ONE_BLOCK_EACH: u32 = PYRAMID_BLOCK * GROUP_SIZE;

/// Largest first, so that the cells past each count hold what an earlier one left.
fn sizes() -> impl Iterator<Item = u32> {
    [17 * ONE_BLOCK_EACH, ONE_BLOCK_EACH, PYRAMID_BLOCK, 1].into_iter().flat_map(|size| [size + 1, size, size - 1])
}

fn random_tile(index: u32, levels: u32) -> Tile {
    let choice = scramble(index);
    // Few are fine, so that the budget holds them all.
    let rate = 1 << if choice.is_multiple_of(64) { scramble(!index) % levels } else { scramble(!index) % 2 };
    let tile = if choice & 256 == 0 { Tile::quad([rate, 1, 1, 1], [1; 2]) } else { Tile::triangle([1, 1, rate], 1) };
    // Whole runs are culled too, so that whole blocks are empty.
    Tile { culled: choice.is_multiple_of(5) || scramble(index / 100).is_multiple_of(4), ..tile }
}

fn options(tessellator: Tessellator) -> ModelOptions {
    ModelOptions { tessellator, max_instances: sizes().max().unwrap().div_ceil(2), ..Default::default() }
}

#[test]
fn each_queue_holds_its_tiles_in_order() {
    let bench = Bench::new(&options(Tessellator::Instanced));
    for count in sizes() {
        let tiles: Vec<_> = (0..count).map(|index| random_tile(index + count, PATTERN_COUNT / 2)).collect();
        let mut expected = vec![Vec::new(); PATTERN_COUNT as usize];
        for (index, tile) in (0u32..).zip(&tiles).filter(|(_, tile)| !tile.culled) {
            expected[2 * tile.sides[0].max(tile.sides[2]).ilog2() as usize + usize::from(tile.triangle)].push(index);
        }
        bench.fill(&tiles, &[Pass::Queue, Pass::Ranges]);
        let queued = bench.read::<u32>(BINDING_QUEUES, count as usize);
        for (queue, [_, instances, .., first, _, _]) in
            bench.read::<[u32; 8]>(BINDING_DRAWS, expected.len()).into_iter().enumerate()
        {
            assert!(
                queued[first as usize..][..instances as usize] == expected[queue],
                "queue {queue} of {count} tiles"
            );
        }
    }
}

#[test]
fn each_tile_writes_just_after_the_one_before() {
    for bench in in_both_shapes(&options(Tessellator::Auto)) {
        for count in sizes() {
            let tiles: Vec<_> = (0..count).map(|index| random_tile(index + count, 2)).collect();
            let mut vertex_tiles = Vec::new();
            let mut triangle_tiles = Vec::new();
            for (index, tile) in (0u32..).zip(&tiles).filter(|(_, tile)| !tile.culled) {
                let border = tile.sides.iter().sum::<u32>() as usize;
                vertex_tiles.extend(std::iter::repeat_n(index, border));
                triangle_tiles.extend(std::iter::repeat_n([index; 3], border - 2));
            }
            let state = bench.fill(&tiles, &[Pass::Dice]);
            let positions = bench.read::<[u32; 4]>(BINDING_POSITIONS, state.vertex_count as usize);
            assert!(positions.iter().map(|position| position[3]).eq(vertex_tiles), "vertices of {count} tiles");
            let triangles = bench.read::<[u32; 3]>(BINDING_INDICES, state.build_range[0] as usize);
            let tiles_of = |triangle: &[u32; 3]| triangle.map(|vertex| positions[vertex as usize][3]);
            assert!(triangles.iter().map(tiles_of).eq(triangle_tiles), "triangles of {count} tiles");
        }
    }
}
