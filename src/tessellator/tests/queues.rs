//! The HistoPyramid against a plain filter and a plain running sum.

use super::*;

/// Largest first, so that the cells past each count hold what an earlier one left.
fn sizes(most: u32) -> impl Iterator<Item = u32> {
    let powers = (1..=most.ilog(PYRAMID_FAN_IN)).rev().map(|level| PYRAMID_FAN_IN.pow(level));
    powers.flat_map(|power| [power + 1, power, power - 1]).chain([2, 1, 0]).filter(move |&size| size <= most)
}

fn random_tile(index: u32, levels: u32) -> Tile {
    let (choice, rate) = (scramble(index), 1 << (scramble(!index) % levels));
    let tile = if choice & 1 == 0 { Tile::quad([rate, 1, 1, 1], [1; 2]) } else { Tile::triangle([1, 1, rate], 1) };
    // Whole runs are culled too, so that cells above the base are empty.
    Tile { culled: choice.is_multiple_of(5) || scramble(index / 100).is_multiple_of(4), ..tile }
}

fn bench_for(tessellator: Tessellator, tiles: u32) -> Bench {
    Bench::new(&ModelOptions { tessellator, max_instances: tiles.div_ceil(2), ..Default::default() })
}

fn assert_queues_are_filters(bench: &Bench, count: u32, levels: u32) {
    let tiles: Vec<_> = (0..count).map(|index| random_tile(index + count, levels)).collect();
    let mut expected = vec![Vec::new(); 2 * levels as usize];
    for (index, tile) in (0u32..).zip(&tiles).filter(|(_, tile)| !tile.culled) {
        expected[2 * tile.sides[0].max(tile.sides[2]).ilog2() as usize + usize::from(tile.triangle)].push(index);
    }
    let (state, slots) = (bench.run_passes(&tiles, &["queue"]), bench.read::<u32>(BINDING_SLOTS, count as usize));
    for (queue, expected) in expected.iter().enumerate() {
        let found = &slots[state.queue_starts[queue] as usize..][..state.queue_draws[queue][1] as usize];
        assert!(found == expected, "queue {queue} of {count} tiles");
    }
}

#[test]
fn each_queue_holds_its_tiles_in_order() {
    for room in [1, PYRAMID_FAN_IN, PYRAMID_FAN_IN + 1, PYRAMID_FAN_IN.pow(3) + 1] {
        let bench = bench_for(Tessellator::Instanced, room);
        sizes(room).for_each(|count| assert_queues_are_filters(&bench, count, QUEUE_COUNT / 2));
    }
}

#[test]
fn the_tallest_pyramid_filters_too() {
    let count = PYRAMID_FAN_IN.pow(PYRAMID_LEVELS - 1) + 1;
    let bench = bench_for(Tessellator::Hardware, count);
    assert_eq!(bench.job.workspace.capacity.pyramid_levels(), PYRAMID_LEVELS);
    assert_queues_are_filters(&bench, count, 1);
}

#[test]
fn each_tile_writes_just_after_the_one_before() {
    let room = PYRAMID_FAN_IN.pow(3) + 1;
    let bench = bench_for(Tessellator::Auto, room);
    for count in sizes(room) {
        let tiles: Vec<_> = (0..count).map(|index| random_tile(index + count, 2)).collect();
        let state = bench.run_passes(&tiles, &["deform", "fit", "dice"]);
        let (starts, mut sums) = (bench.read::<[u32; 2]>(BINDING_SLOTS, count as usize), [0, 0]);
        for (tile, start) in tiles.iter().zip(starts).filter(|(tile, _)| !tile.culled) {
            assert_eq!(start, sums, "of {count} tiles");
            let border: u32 = tile.sides.iter().sum();
            sums = [sums[0] + border - 2, sums[1] + border];
        }
        assert_eq!([state.outcome.triangles, state.outcome.vertices], sums, "of {count} tiles");
    }
}
