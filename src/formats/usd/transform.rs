//! A prim's transform: the list of operations that `xformOpOrder` names.

use glam::{DAffine3, DVec3};

use super::prim::Prim;
use super::track::{Track, matrices, rotations, vectors};
use crate::formats::text::{Parsed, quoted};

const RESET: &str = "!resetXformStack!";

#[derive(Default)]
pub(super) struct Transform {
    /// The outermost comes first.
    operations: Vec<Operation>,
    /// It does not follow its parent.
    pub resets: bool,
    /// One of its operations is animated by a spline, which is not read.
    pub has_spline: bool,
}

struct Operation {
    kind: Kind,
    is_inverted: bool,
    track: Track,
}

enum Kind {
    /// With the one axis that it concerns, if it does not concern all.
    Translate(Option<usize>),
    Scale(Option<usize>),
    /// About these axes in turn, by degrees.
    Rotate(Vec<usize>),
    Orient,
    Matrix,
}

impl Kind {
    /// From a name such as `xformOp:rotateXYZ:pivot`.
    fn parse(name: &str) -> Option<Self> {
        let kind = name.strip_prefix("xformOp:")?.split(':').next()?;
        let verb = kind.trim_end_matches(['X', 'Y', 'Z']);
        let axes: Vec<usize> = kind[verb.len()..].bytes().map(|axis| usize::from(axis - b'X')).collect();
        match (verb, axes.len()) {
            ("translate", 0 | 1) => Some(Self::Translate(axes.first().copied())),
            ("scale", 0 | 1) => Some(Self::Scale(axes.first().copied())),
            ("rotate", 1 | 3) => Some(Self::Rotate(axes)),
            ("orient", 0) => Some(Self::Orient),
            ("transform", 0) => Some(Self::Matrix),
            _ => None,
        }
    }

    /// `None` if the numbers do not suit it.
    fn matrix(&self, numbers: &[f64]) -> Option<DAffine3> {
        let vector = |axis: Option<usize>, mut rest: DVec3| match axis {
            Some(axis) => {
                rest[axis] = *numbers.first()?;
                Some(rest)
            }
            None => vectors(numbers).next(),
        };
        match self {
            Self::Translate(axis) => vector(*axis, DVec3::ZERO).map(DAffine3::from_translation),
            Self::Scale(axis) => vector(*axis, DVec3::ONE).map(DAffine3::from_scale),
            Self::Rotate(axes) => {
                // The three angles are those about X, Y and Z, in whatever order they apply.
                let degrees = vector(Some(axes[0]).filter(|_| axes.len() == 1), DVec3::ZERO)?;
                let turn = |axis: usize| DAffine3::from_axis_angle(DVec3::AXES[axis], degrees[axis].to_radians());
                Some(axes.iter().fold(DAffine3::IDENTITY, |so_far, &axis| turn(axis) * so_far))
            }
            Self::Orient => rotations(numbers).next().map(DAffine3::from_quat),
            Self::Matrix => matrices(numbers).next(),
        }
    }
}

impl Transform {
    pub fn read(prim: &Prim) -> Parsed<Self> {
        let order = prim.texts("xformOpOrder")?.unwrap_or_default();
        let reset = order.iter().rposition(|name| name == RESET);
        let mut transform = Self { resets: reset.is_some(), ..Self::default() };
        for entry in &order[reset.map_or(0, |place| place + 1)..] {
            let name = entry.strip_prefix("!invert!").unwrap_or(entry);
            let kind = Kind::parse(name).ok_or_else(|| format!("{} is not a transform operation", quoted(name)))?;
            let track = prim.track(name)?;
            transform.has_spline |= !track.varies() && !matches!(prim.metadata(name, "spline"), Ok(None));
            transform.operations.push(Operation { kind, is_inverted: name != entry, track });
        }
        Ok(transform)
    }

    /// All the way from a prim's coordinates to the stage's, or to those of the instance that `top` is the root of.
    pub fn from_top(prim: &Prim, top: Option<&openusd::sdf::Path>) -> Parsed<Self> {
        let mut whole = Self { resets: true, ..Self::default() };
        for prim in prim.lineage() {
            let Self { operations, resets, has_spline } = Self::read(&prim)?;
            whole.operations.splice(..0, operations);
            whole.has_spline |= has_spline;
            if resets || Some(prim.path()) == top {
                break;
            }
        }
        Ok(whole)
    }

    pub fn tracks(&self) -> impl Iterator<Item = &Track> {
        self.operations.iter().map(|operation| &operation.track)
    }

    /// An operation without a value does nothing.
    pub fn at(&self, time: f64) -> DAffine3 {
        self.operations.iter().fold(DAffine3::IDENTITY, |outer, operation| {
            let matrix = operation.kind.matrix(&operation.track.at(time)).unwrap_or(DAffine3::IDENTITY);
            outer * if operation.is_inverted { matrix.inverse() } else { matrix }
        })
    }
}
