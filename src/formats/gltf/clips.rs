//! glTF's animations: keys for a node's transform, morph weights and visibility, and the three ways between them.

use std::sync::Arc;

use glam::{DQuat, DVec4};
use rustc_hash::FxHashMap;

use super::data::Data;
use super::schema::{Animation, KeySampler, Root, Target, item};
use crate::animation::Clip;
use crate::formats::stage::locate;
use crate::formats::text::{Parsed, quoted};

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Property {
    Translation,
    Rotation,
    Scale,
    Weights,
    Visibility,
}

#[derive(Clone, Copy, PartialEq)]
enum Interpolation {
    Step,
    Linear,
    /// Each key is a tangent that arrives, a value, and a tangent that leaves.
    CubicSpline,
}

pub(super) struct Channel {
    pub node: usize,
    pub property: Property,
    interpolation: Interpolation,
    times: Arc<[f64]>,
    numbers: Arc<[f64]>,
    /// The numbers in a value.
    width: usize,
}

/// A clip starts at zero, whenever its first key comes.
pub(super) fn list(root: &Root, data: &Data) -> Vec<Clip> {
    let last_time = |sampler: &KeySampler| {
        let times = data.accessor::<1>(sampler.input).ok()?;
        let [time] = times.get(times.count.checked_sub(1)?).ok()?;
        time.is_finite().then_some(time)
    };
    let clip = |(index, animation): (usize, &Animation)| Clip {
        name: if animation.name.is_empty() { index.to_string() } else { animation.name.clone() },
        seconds: animation.samplers.iter().filter_map(last_time).fold(0.0, f64::max),
    };
    root.animations.iter().enumerate().map(clip).collect()
}

/// `None` for what changes no surface, such as a light.
fn node_and_property(target: &Target) -> Option<(usize, Property)> {
    let (node, path) = match target.extensions.pointer.pointer.strip_prefix("/nodes/") {
        Some(pointer) => pointer.split_once('/').and_then(|(node, path)| Some((node.parse().ok()?, path)))?,
        None => (target.node?, target.path.as_str()),
    };
    let property = match path {
        "translation" => Property::Translation,
        "rotation" => Property::Rotation,
        "scale" => Property::Scale,
        "weights" => Property::Weights,
        "extensions/KHR_node_visibility/visible" => Property::Visibility,
        _ => return None,
    };
    Some((node, property))
}

pub(super) fn channels(animation: &Animation, root: &Root, data: &Data) -> Parsed<Vec<Channel>> {
    let mut lists = Lists { data, read: FxHashMap::default() };
    let mut channels = Vec::new();
    for (number, channel) in animation.channels.iter().enumerate() {
        let Some((node, property)) = node_and_property(&channel.target) else { continue };
        let read = item(&root.nodes, node, "node")
            .and(item(&animation.samplers, channel.sampler, "sampler"))
            .and_then(|sampler| Channel::read(node, property, sampler, &mut lists));
        channels.extend(read.map_err(|cause| format!("channel {number}: {cause}"))?);
    }
    Ok(channels)
}

/// Reads each accessor once, however many channels share it.
struct Lists<'a> {
    data: &'a Data<'a>,
    read: FxHashMap<(usize, usize), Arc<[f64]>>,
}

impl Lists<'_> {
    fn get<const N: usize>(&mut self, accessor: usize) -> Parsed<Arc<[f64]>> {
        if !self.read.contains_key(&(accessor, N)) {
            let elements = self.data.accessor::<N>(accessor)?.all();
            let elements = elements.map_err(|cause| format!("accessor {accessor}: {cause}"))?;
            self.read.insert((accessor, N), elements.as_flattened().into());
        }
        Ok(Arc::clone(&self.read[&(accessor, N)]))
    }
}

impl Channel {
    /// `None` if it has no keys.
    fn read(node: usize, property: Property, sampler: &KeySampler, lists: &mut Lists) -> Parsed<Option<Self>> {
        let interpolation = match sampler.interpolation.as_deref() {
            Some("STEP") => Interpolation::Step,
            Some("LINEAR") | None => Interpolation::Linear,
            Some("CUBICSPLINE") => Interpolation::CubicSpline,
            Some(other) => return Err(format!("{} is not an interpolation", quoted(other))),
        };
        let times = lists.get::<1>(sampler.input)?;
        if times.is_empty() {
            return Ok(None);
        }
        if !times.is_sorted() {
            return Err("the times of its keys do not ascend".into());
        }
        let values = times.len() * if interpolation == Interpolation::CubicSpline { 3 } else { 1 };
        let (numbers, width) = match property {
            Property::Translation | Property::Scale => (lists.get::<3>(sampler.output)?, 3),
            Property::Rotation => (lists.get::<4>(sampler.output)?, 4),
            Property::Visibility => (lists.get::<1>(sampler.output)?, 1),
            Property::Weights => {
                let numbers = lists.get::<1>(sampler.output)?;
                let width = (numbers.len() / values).max(1);
                (numbers, width)
            }
        };
        if numbers.len() != values * width {
            return Err(format!("it has {} numbers for {} keys, not {}", numbers.len(), times.len(), values * width));
        }
        Ok(Some(Self { node, property, interpolation, times, numbers, width }))
    }

    /// Exporters write keys for all that might move, and most of it stands still.
    pub fn varies(&self) -> bool {
        let is_curved = self.interpolation == Interpolation::CubicSpline && self.times.len() > 1;
        is_curved || self.numbers.chunks(self.width).any(|value| value != self.value(0))
    }

    fn value(&self, index: usize) -> &[f64] {
        &self.numbers[index * self.width..][..self.width]
    }

    /// A rotation comes back with any length.
    pub fn sample(&self, seconds: f64) -> Vec<f64> {
        let (key, t) = locate(&self.times, seconds);
        let sum = |terms: &[(usize, f64)]| {
            let number = |i: usize| terms.iter().map(|&(index, weight)| self.value(index)[i] * weight).sum();
            (0..self.width).map(number).collect()
        };
        match self.interpolation {
            Interpolation::CubicSpline if t == 0.0 => self.value(3 * key + 1).to_vec(),
            Interpolation::CubicSpline => {
                // Hermite's basis. The tangents are rates per second.
                let span = self.times[key + 1] - self.times[key];
                let ease = t * t * (3.0 - 2.0 * t);
                sum(&[
                    (3 * key + 1, 1.0 - ease),
                    (3 * key + 2, span * t * (1.0 - t) * (1.0 - t)),
                    (3 * key + 3, span * t * t * (t - 1.0)),
                    (3 * key + 4, ease),
                ])
            }
            Interpolation::Linear if t > 0.0 && self.property == Property::Rotation => {
                rotation(self.value(key)).slerp(rotation(self.value(key + 1)), t).to_array().to_vec()
            }
            Interpolation::Linear if t > 0.0 => sum(&[(key, 1.0 - t), (key + 1, t)]),
            Interpolation::Linear | Interpolation::Step => self.value(key).to_vec(),
        }
    }
}

/// From x, y, z and w of any length.
pub(super) fn rotation(numbers: &[f64]) -> DQuat {
    DVec4::from_slice(numbers).try_normalize().map_or(DQuat::IDENTITY, DQuat::from_vec4)
}
