//! `--shard I/N`: one runner's share of a suite.

use std::str::FromStr;

#[derive(Clone, Copy)]
pub struct Shard {
    /// From 1 to `count`.
    pub index: usize,
    pub count: usize,
}

impl Shard {
    /// Scenes are dealt out in turn, because neighbours in a suite tend to cost about the same.
    pub fn share_of<T>(self, scenes: Vec<T>) -> Vec<T> {
        scenes.into_iter().skip(self.index - 1).step_by(self.count).collect()
    }
}

impl FromStr for Shard {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let shard = text.split_once('/').and_then(|(index, count)| {
            Some(Self { index: index.trim().parse().ok()?, count: count.trim().parse().ok()? })
        });
        shard.filter(|shard| (1..=shard.count).contains(&shard.index)).ok_or("give I/N with I from 1 to N, such as 2/4")
    }
}
