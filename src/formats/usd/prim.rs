//! Reads the properties of a composed prim, as plain values and with our kind of error.

use openusd::sdf::{Path, Value};
use openusd::usd::{self, TimeCode};

use super::one_line;
use super::track::{self, Track};
use crate::formats::text::{Parsed, quoted};

#[derive(Clone)]
pub(super) struct Prim {
    pub handle: usd::Prim,
    /// The time code at which values are read.
    pub time: f64,
}

/// The crate's result for the property or field `name`.
pub(super) fn about<T>(name: &str, result: Result<T, impl std::fmt::Display>) -> Parsed<T> {
    result.map_err(|error| format!("{}: {}", quoted(name), one_line(format_args!("{error:#}"))))
}

impl Prim {
    pub fn path(&self) -> &Path {
        self.handle.path()
    }

    /// For messages.
    pub fn name(&self) -> String {
        format!("prim {}", quoted(self.path().as_str()))
    }

    /// Another prim of the same stage, which need not exist.
    pub fn other(&self, path: Path) -> Self {
        Self { handle: self.handle.stage().prim(path), time: self.time }
    }

    /// This prim, then its parent, and so on.
    pub fn lineage(&self) -> impl Iterator<Item = Self> {
        self.path().ancestors_below_root().map(|path| self.other(path))
    }

    pub fn children(&self) -> Parsed<Vec<Self>> {
        let children = about("children", self.handle.children())?;
        Ok(children.into_iter().map(|handle| Self { handle, time: self.time }).collect())
    }

    /// Empty if it has no type.
    pub fn kind(&self) -> Parsed<String> {
        Ok(about("typeName", self.handle.type_name())?.map(|name| name.as_str().into()).unwrap_or_default())
    }

    pub fn properties(&self) -> Parsed<Vec<String>> {
        Ok(about("properties", self.handle.property_names())?.iter().map(|name| name.as_str().into()).collect())
    }

    /// A field of the prim itself. The crate offers fields only through attributes, but takes any path for one.
    pub fn field(&self, key: &str) -> Parsed<Option<Value>> {
        about(key, self.handle.stage().attribute(self.path().clone()).get_metadata(key))
    }

    /// A field of an attribute or a relationship.
    pub fn metadata(&self, property: &str, key: &str) -> Parsed<Option<Value>> {
        about(property, self.handle.attribute(property).get_metadata(key))
    }

    /// Whether a plain value is stronger than the attribute's time samples, as when a shot pins an animated asset in
    /// place. The crate would give the samples all the same.
    fn is_pinned(&self, name: &str) -> Parsed<bool> {
        let mut has_stronger_value = false;
        for (layer, path) in about(name, self.handle.attribute(name).property_stack())? {
            let Some(layer) = self.handle.stage().layer(&layer) else { continue };
            if layer.data().has_field(&path, "timeSamples") {
                return Ok(has_stronger_value);
            }
            has_stronger_value |= layer.data().has_field(&path, "default");
        }
        Ok(false)
    }

    pub fn value(&self, name: &str) -> Parsed<Option<Value>> {
        let time = (!self.is_pinned(name)?).then(|| TimeCode::new(self.time));
        about(name, self.handle.attribute(name).get_at(time))
    }

    pub fn numbers(&self, name: &str) -> Parsed<Vec<f64>> {
        Ok(self.value(name)?.as_ref().map(track::numbers).unwrap_or_default())
    }

    /// Whole numbers from zero to below `limit`.
    pub fn indices(&self, name: &str, limit: usize) -> Parsed<Vec<u32>> {
        let index = |number: f64| match number >= 0.0 && number < limit as f64 {
            true => Ok(number as u32),
            false => Err(format!("{}: {number} is out of range; it must be below {limit}", quoted(name))),
        };
        self.numbers(name)?.into_iter().map(index).collect()
    }

    /// A token or a string; empty if it has no value.
    pub fn text(&self, name: &str) -> Parsed<String> {
        Ok(self.value(name)?.as_ref().and_then(track::text).unwrap_or_default().into())
    }

    pub fn texts(&self, name: &str) -> Parsed<Option<Vec<String>>> {
        Ok(match self.value(name)? {
            Some(Value::TokenVec(tokens)) => Some(tokens.iter().map(|token| token.as_str().into()).collect()),
            Some(Value::StringVec(strings)) => Some(strings),
            _ => None,
        })
    }

    pub fn targets(&self, relationship: &str) -> Parsed<Vec<Path>> {
        about(relationship, self.handle.relationship(relationship).forwarded_targets())
    }

    /// Every sample of an attribute, in the stage's time.
    pub fn track(&self, name: &str) -> Parsed<Track> {
        let query = self.handle.attribute(name).query();
        let mut times = about(name, query.time_sample_times())?;
        times.retain(|time| time.is_finite());
        times.sort_by(f64::total_cmp);
        if times.len() < 2 || self.is_pinned(name)? {
            let values = Vec::from_iter(self.value(name)?);
            return Ok(Track { times: vec![0.0; values.len()], values });
        }
        let value = |&time: &f64| Ok(about(name, query.get_at(TimeCode::new(time)))?.unwrap_or(Value::None));
        let mut values: Vec<Value> = times.iter().map(value).collect::<Parsed<_>>()?;
        // Exporters write samples for all that might move, and most of it stands still.
        if values.iter().all(|value| *value == values[0]) {
            times.truncate(1);
            values.truncate(1);
        }
        Ok(Track { times, values })
    }
}
