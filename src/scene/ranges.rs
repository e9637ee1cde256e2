//! Hands out ranges of a pool. Nothing here knows a device.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;

/// Best fit, with neighbouring gaps joined as soon as they meet. Live ranges never move.
#[derive(Clone, Debug, Default)]
pub(super) struct Ranges {
    /// Of the last live range.
    end: u32,
    /// The gaps below the end: their lengths by their starts, and both in the order of their lengths.
    gaps: BTreeMap<u32, u32>,
    by_length: BTreeSet<(u32, u32)>,
}

impl Ranges {
    pub fn end(&self) -> u32 {
        self.end
    }

    /// `None` if the range would end beyond `limit`.
    pub fn allocate(&mut self, length: u32, limit: u32) -> Option<Range<u32>> {
        if length == 0 {
            return Some(0..0);
        }
        let Some(&(room, start)) = self.by_length.range((length, 0)..).next() else {
            let start = self.end;
            self.end = start.checked_add(length).filter(|&end| end <= limit)?;
            return Some(start..self.end);
        };
        self.close_gap(start, room);
        if room > length {
            self.open_gap(start + length, room - length);
        }
        Some(start..start + length)
    }

    pub fn free(&mut self, Range { mut start, mut end }: Range<u32>) {
        if start == end {
            return;
        }
        if let Some((&before, &length)) = self.gaps.range(..start).next_back()
            && before + length == start
        {
            self.close_gap(before, length);
            start = before;
        }
        if let Some(&length) = self.gaps.get(&end) {
            self.close_gap(end, length);
            end += length;
        }
        if end == self.end {
            self.end = start;
        } else {
            self.open_gap(start, end - start);
        }
    }

    fn open_gap(&mut self, start: u32, length: u32) {
        self.gaps.insert(start, length);
        self.by_length.insert((length, start));
    }

    fn close_gap(&mut self, start: u32, length: u32) {
        self.gaps.remove(&start);
        self.by_length.remove(&(length, start));
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::tessellator::tests::scramble;

    #[test]
    fn a_long_run_of_comings_and_goings_neither_overlaps_nor_fragments_nor_leaks() {
        let mut ranges = Ranges::default();
        let mut live: Vec<Range<u32>> = Vec::new();
        let mut most_live = 0;
        let mut most_room = 0;
        for step in 0..100_000 {
            if live.len() == 300 {
                ranges.free(live.swap_remove(scramble(step) as usize % 300));
            }
            // From a few texels to a hundred thousand, as props and characters are.
            let length = 1 + scramble(!step) % (8 << (scramble(step + 7) % 15));
            let range = ranges.allocate(length, u32::MAX).unwrap();
            assert!(live.iter().all(|other| other.end <= range.start || range.end <= other.start));
            live.push(range);
            most_live = most_live.max(live.iter().map(|range| range.len() as u32).sum());
            most_room = most_room.max(ranges.end());
        }
        assert!(most_room < most_live + most_live / 4, "{most_room} for {most_live}");
        live.into_iter().for_each(|range| ranges.free(range));
        assert_eq!((ranges.end(), ranges.gaps.len(), ranges.by_length.len()), (0, 0, 0));
    }

    #[test]
    fn a_range_past_the_limit_is_refused_and_changes_nothing() {
        let mut ranges = Ranges::default();
        assert_eq!(ranges.allocate(6, 10), Some(0..6));
        assert_eq!(ranges.allocate(5, 10), None);
        assert_eq!(ranges.allocate(4, 10), Some(6..10));
    }
}
