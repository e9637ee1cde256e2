//! What the materials of all three formats need: a choice of two UV sets, and one warning for what is not drawn.

use std::collections::BTreeSet;

use crate::formats::source::Source;
use crate::mesh::UvSet;

/// Picks the two UV sets that a mesh keeps, of the many that a file may name by `Key`. The first to be asked for win.
pub struct UvSets<Key>(Vec<Key>);

impl<Key: PartialEq> UvSets<Key> {
    pub fn new() -> Self {
        Self(Vec::new())
    }

    /// `None` if two others are kept already.
    pub fn keep(&mut self, key: Key) -> Option<UvSet> {
        let place = self.0.iter().position(|kept| *kept == key).unwrap_or(self.0.len());
        let set = [UvSet::First, UvSet::Second].get(place).copied()?;
        if place == self.0.len() {
            self.0.push(key);
        }
        Some(set)
    }

    pub fn first(&self) -> Option<&Key> {
        self.0.first()
    }

    pub fn second(&self) -> Option<&Key> {
        self.0.get(1)
    }
}

/// The features of a file's materials that have no effect here.
#[derive(Default)]
pub struct Ignored(BTreeSet<&'static str>);

impl Ignored {
    pub fn note(&mut self, feature: &'static str, is_used: bool) {
        if is_used {
            self.0.insert(feature);
        }
    }

    pub fn warn(self, source: &mut Source) {
        if !self.0.is_empty() {
            source.warn(format!("materials are drawn without their {}", Vec::from_iter(self.0).join(", ")));
        }
    }
}
