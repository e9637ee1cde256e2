//! An attribute's values over time, kept apart from the stage, which cannot leave its thread.

use bytemuck::cast_slice;
use glam::{DAffine3, DMat4, DQuat, DVec3, DVec4};
use openusd::gf::f16;
use openusd::sdf::Value;

use crate::formats::stage::locate;

/// A constant has one key, and an attribute without a value has none.
#[derive(Clone, Default)]
pub(super) struct Track {
    /// In time codes.
    pub times: Vec<f64>,
    pub values: Vec<Value>,
}

impl Track {
    pub fn varies(&self) -> bool {
        self.values.len() > 1
    }

    /// The value of the key at or before `time`.
    pub fn held(&self, time: f64) -> Option<&Value> {
        (!self.times.is_empty()).then(|| &self.values[locate(&self.times, time).0])
    }

    /// The [`numbers`] at `time`. As in USD, rotations turn evenly, other floats move linearly, and arrays that change
    /// their length are held.
    pub fn at(&self, time: f64) -> Vec<f64> {
        if self.times.is_empty() {
            return Vec::new();
        }
        let (key, share) = locate(&self.times, time);
        let from = numbers(&self.values[key]);
        let to = if share > 0.0 { numbers(&self.values[key + 1]) } else { Vec::new() };
        match self.values[key] {
            _ if from.len() != to.len() => from,
            Value::IntVec(_) | Value::Int64Vec(_) => from,
            Value::Quath(_) | Value::Quatf(_) | Value::Quatd(_) => slerp(&from, &to, share),
            Value::QuathVec(_) | Value::QuatfVec(_) | Value::QuatdVec(_) => slerp(&from, &to, share),
            _ => from.iter().zip(to).map(|(from, to)| from + (to - from) * share).collect(),
        }
    }
}

fn slerp(from: &[f64], to: &[f64], share: f64) -> Vec<f64> {
    let between = rotations(from).zip(rotations(to)).map(|(from, to)| from.slerp(to, share));
    between.flat_map(|rotation| [rotation.w, rotation.x, rotation.y, rotation.z]).collect()
}

/// All the numbers of a value in a row, whatever their precision. A quaternion has its real part first, and a matrix
/// its translation last. Anything that is not made of numbers gives none.
pub(super) fn numbers(value: &Value) -> Vec<f64> {
    macro_rules! widen {
        ($($scalar:ty: $($one:ident $many:ident),*;)*) => {
            match value {
                $($(
                    Value::$one(one) => widened::<$scalar>(cast_slice(std::slice::from_ref(one))),
                    Value::$many(many) => widened::<$scalar>(cast_slice(many)),
                )*)*
                Value::Int64(integer) => vec![*integer as f64],
                Value::Int64Vec(integers) => integers.iter().map(|&integer| integer as f64).collect(),
                _ => Vec::new(),
            }
        };
    }
    widen! {
        i32: Int IntVec;
        u32: Uint UintVec;
        f16: Half HalfVec, Vec2h Vec2hVec, Vec3h Vec3hVec, Vec4h Vec4hVec, Quath QuathVec;
        f32: Float FloatVec, Vec2f Vec2fVec, Vec3f Vec3fVec, Vec4f Vec4fVec, Quatf QuatfVec;
        f64: Double DoubleVec, Vec2d Vec2dVec, Vec3d Vec3dVec, Vec4d Vec4dVec, Quatd QuatdVec, Matrix4d Matrix4dVec;
    }
}

fn widened<T: Copy + Into<f64>>(numbers: &[T]) -> Vec<f64> {
    numbers.iter().map(|&number| number.into()).collect()
}

/// A token or a string.
pub(super) fn text(value: &Value) -> Option<&str> {
    match value {
        Value::Token(token) => Some(token.as_str()),
        Value::String(string) => Some(string),
        _ => None,
    }
}

pub(super) fn vectors(numbers: &[f64]) -> impl ExactSizeIterator<Item = DVec3> {
    numbers.as_chunks().0.iter().map(|&vector| DVec3::from_array(vector))
}

pub(super) fn rotations(numbers: &[f64]) -> impl ExactSizeIterator<Item = DQuat> {
    let rotation = |&[w, x, y, z]: &[f64; 4]| DVec4::new(x, y, z, w).try_normalize();
    numbers.as_chunks().0.iter().map(move |numbers| rotation(numbers).map_or(DQuat::IDENTITY, DQuat::from_vec4))
}

/// USD multiplies row vectors from the left, so its rows are our columns.
pub(super) fn matrices(numbers: &[f64]) -> impl ExactSizeIterator<Item = DAffine3> {
    numbers.as_chunks().0.iter().map(|rows| DAffine3::from_mat4(DMat4::from_cols_array(rows)))
}
