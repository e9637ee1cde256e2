//! Skinning: linear blending, and dual quaternions (Kavan et al. 2008).

use glam::{DAffine3, DMat3, DQuat, DVec3};

use super::Stance;

#[derive(Clone, Copy)]
pub struct Influence {
    pub joint: u32,
    pub weight: f64,
}

/// Which joints carry each vertex.
#[derive(Clone, Default)]
pub struct Skin {
    /// Where the influences of each vertex end.
    ends: Vec<usize>,
    influences: Vec<Influence>,
    /// For each vertex, how much of it follows dual quaternions; empty if none does.
    pub dual_shares: Vec<f64>,
}

impl Skin {
    /// Adds a vertex. One that nothing carries follows the joint `fallback`.
    pub fn push(&mut self, influences: impl IntoIterator<Item = Influence>, fallback: u32) {
        let start = self.influences.len();
        let counts = |influence: &Influence| influence.weight.is_finite() && influence.weight != 0.0;
        self.influences.extend(influences.into_iter().filter(counts));
        if self.influences.len() == start {
            self.influences.push(Influence { joint: fallback, weight: 1.0 });
        }
        self.ends.push(self.influences.len());
    }

    /// Makes the weights of each vertex add up to one.
    pub fn normalize(&mut self) {
        let mut start = 0;
        for &end in &self.ends {
            let influences = &mut self.influences[start..end];
            let total: f64 = influences.iter().map(|influence| influence.weight).sum();
            if total > 0.0 {
                influences.iter_mut().for_each(|influence| influence.weight /= total);
            }
            start = end;
        }
    }

    pub(super) fn influences(&self, vertex: usize) -> &[Influence] {
        let start = vertex.checked_sub(1).map_or(0, |previous| self.ends[previous]);
        &self.influences[start..self.ends[vertex]]
    }

    /// The transform of each vertex. The reader has checked that every influence names one of the joints.
    pub(super) fn transforms(&self, Stance { joints, bind, .. }: &Stance) -> impl Iterator<Item = DAffine3> {
        let duals: Vec<DualJoint> = match self.dual_shares.is_empty() {
            true => Vec::new(),
            false => joints.iter().map(DualJoint::new).collect(),
        };
        (0..self.ends.len()).map(move |vertex| {
            let influences = self.influences(vertex);
            let linear = weighted_sum(influences.iter().map(|it| (joints[it.joint as usize], it.weight)));
            let blended = match self.dual_shares.get(vertex) {
                Some(&share) if share > 0.0 => {
                    weighted_sum([(linear, 1.0 - share), (blend_duals(influences, &duals), share)])
                }
                _ => linear,
            };
            blended * *bind
        })
    }
}

fn weighted_sum(terms: impl IntoIterator<Item = (DAffine3, f64)>) -> DAffine3 {
    let mut sum = DAffine3::ZERO;
    for (transform, weight) in terms {
        sum.matrix3 += transform.matrix3 * weight;
        sum.translation += transform.translation * weight;
    }
    sum
}

/// A joint as a stretch, which blends linearly, followed by a rigid motion.
struct DualJoint {
    stretch: DMat3,
    real: DQuat,
    dual: DQuat,
}

impl DualJoint {
    fn new(joint: &DAffine3) -> Self {
        let rotation = nearest_rotation(joint.matrix3);
        let real = DQuat::from_mat3(&rotation).normalize();
        let shift = DQuat::from_vec4(joint.translation.extend(0.0));
        Self { stretch: rotation.transpose() * joint.matrix3, real, dual: shift * real * 0.5 }
    }
}

/// The rotation of the polar decomposition, by Newton's iteration. A flattened joint gets none.
fn nearest_rotation(matrix: DMat3) -> DMat3 {
    /// Each step halves a stretch and then doubles the digits, so these serve stretches of up to 1,000 to 1.
    const STEPS: usize = 16;
    let determinant = matrix.determinant();
    if !determinant.is_normal() {
        return DMat3::IDENTITY;
    }
    let mut rotation = matrix / determinant.cbrt();
    for _ in 0..STEPS {
        rotation = (rotation + rotation.inverse().transpose()) * 0.5;
    }
    rotation
}

fn blend_duals(influences: &[Influence], joints: &[DualJoint]) -> DAffine3 {
    // A quaternion and its negative are one rotation. All are taken on the side of the heaviest.
    let heaviest = influences.iter().max_by(|a, b| a.weight.total_cmp(&b.weight));
    let side = heaviest.map_or(DQuat::IDENTITY, |influence| joints[influence.joint as usize].real);
    let mut stretch = DMat3::ZERO;
    let mut real = DQuat::from_array([0.0; 4]);
    let mut dual = real;
    for influence in influences {
        let joint = &joints[influence.joint as usize];
        let signed = if joint.real.dot(side) < 0.0 { -influence.weight } else { influence.weight };
        stretch += joint.stretch * influence.weight;
        real += joint.real * signed;
        dual += joint.dual * signed;
    }
    let translation: DVec3 = (dual * real.conjugate()).xyz() * 2.0 / real.length_squared();
    DAffine3::from_mat3_translation(DMat3::from_quat(real.normalize()) * stretch, translation)
}
