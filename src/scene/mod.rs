//! What lives on the device between frames.
//!
//! | Thing | Holds | Changes | Shared by |
//! |---|---|---|---|
//! | [`Geometry`] | a surface's tables, patches, materials, maps, UVs and colours | never | poses |
//! | [`Pose`] | control points, and the patch points, warps and bounds that follow from them | with its points | instances |
//! | [`Store`] | the pools in which both are ranges | as models come and go | all models of one kind of surface |
//!
//! Nothing here records a command. Changes wait in a list of [`Transfers`] for the next frame.

mod attributes;
mod feed;
mod geometry;
mod pool;
mod pose;
mod ranges;
mod store;
mod transfers;

pub(crate) use feed::{Feed, Filling};
pub use geometry::Geometry;
pub(crate) use geometry::{ColorMaps, Traits};
pub(crate) use pose::{NewPoints, PARAMETER_COUNT, Pose, PoseState};
pub(crate) use store::{Store, StoredGeometry, StoredMaps};
pub(crate) use transfers::Transfers;

/// The unit in which pools and inputs are addressed: four words.
pub(crate) type Texel = [u32; 4];

pub(crate) const TEXEL_BYTES: u64 = size_of::<Texel>() as u64;

/// The room to make when `needed` no longer fits in `capacity`. Half as much again as before keeps the cost of all the
/// copies within three times the final size, while one large request gets just what it needs.
pub(crate) fn grown(capacity: u64, needed: u64) -> u64 {
    if needed > capacity { needed.max(capacity + capacity / 2) } else { capacity }
}

/// Like [`grown`], but it also gives back room of which less than a quarter is needed.
pub(crate) fn resized(capacity: u64, needed: u64) -> u64 {
    if needed < capacity / 4 { needed } else { grown(capacity, needed) }
}
