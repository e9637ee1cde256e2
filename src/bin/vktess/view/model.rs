//! A model as far as it can be made without a device. This is the slow part, and runs on a thread of its own.

use std::path::Path;
use std::sync::Arc;

use anyhow::{Context as _, Result};
use vktess::glam::{DAffine3, DVec3};
use vktess::{Displacement, Mesh, Scene, Summary, Surface, SurfaceKind};

use super::lines::Lines;
use super::overlays;
use crate::options::Options;

pub struct Model {
    /// What it was made from.
    pub options: Options,
    pub scene: Scene,
    /// One for each part, as are the cages.
    pub surfaces: Vec<Surface>,
    pub cages: Vec<Lines>,
    pub summary: Summary,
    /// With the displacement.
    pub bounds: [DVec3; 2],
    /// That of the first displaced material, with its scale filled in.
    pub displacement: Option<Displacement>,
    /// The kinds of surface that it cannot have, and why.
    pub refusals: Vec<(SurfaceKind, String)>,
}

/// A part that is not as it was loaded. What is `None` has not changed.
pub struct Moved {
    pub part: usize,
    pub points: Option<Vec<DVec3>>,
    pub transforms: Option<Vec<DAffine3>>,
}

/// Whether the scene that was read for `a` can be adjusted to `b`, without reading its files again.
fn same_files(a: &Options, b: &Options) -> bool {
    (&a.input.model, a.input.surface, a.input.weld, a.instances) == (&b.input.model, b.input.surface, b.input.weld, b.instances)
        && a.images().eq(b.images())
        && (a.input.height_encoding, a.input.posts) == (b.input.height_encoding, b.input.posts)
        // A crease angle overrules smoothing groups, and a rule for UVs replaces the file's own.
        && a.crease_angle.is_some() == b.crease_angle.is_some()
        && (a.linear_uvs.is_none() || b.linear_uvs.is_some())
        && (a.input.time, &a.input.clip) == (b.input.time, &b.input.clip)
}

impl Model {
    /// Reads the files, unless `earlier` has what they hold.
    pub fn build(options: Options, earlier: Option<Arc<Self>>) -> Result<Self> {
        let mut scene = match earlier.filter(|earlier| same_files(&earlier.options, &options)) {
            Some(earlier) => {
                let mut scene = earlier.scene.clone();
                options.adjust_maps(&mut scene);
                scene
            }
            None => options.scene()?,
        };
        let surfaces = scene.parts.iter().map(|part| Surface::new(&part.mesh, options.surface_options()));
        let surfaces = surfaces.collect::<Result<_, _>>().with_context(|| options.input.model.display().to_string())?;
        let refusal = |&kind| Some((kind, scene.parts.iter().find_map(|part| refusal(&part.mesh, kind))?));
        Ok(Self {
            surfaces,
            cages: scene.parts.iter().map(overlays::cage).collect(),
            summary: scene.summary(),
            bounds: scene.bounds(),
            refusals: SurfaceKind::ALL.iter().filter_map(refusal).collect(),
            displacement: scene.parts.iter_mut().find_map(|part| displacement(&mut part.mesh)),
            scene,
            options,
        })
    }

    /// Whether `options` differ only in what needs no new tables and no upload.
    pub fn serves(&self, options: &Options) -> bool {
        let tables = |of: &Options| {
            let heights = (of.displacement_scale, of.displacement_mid, of.displacement_filter, of.displacement_wrap);
            (of.surface_options(), of.sectors, heights, of.vector_space, of.linear_uvs)
        };
        same_files(&self.options, options) && tables(&self.options) == tables(options)
    }

    pub fn name(&self) -> String {
        let path = &self.options.input.model;
        let name = path.file_name().unwrap_or(path.as_os_str()).to_string_lossy();
        name.strip_prefix("sample:").unwrap_or(&name).to_owned()
    }

    /// For naming what is saved.
    pub fn stem(&self) -> String {
        Path::new(&self.name()).file_stem().unwrap_or_default().to_string_lossy().into_owned()
    }

    pub fn diagonal(&self) -> f64 {
        self.bounds[0].distance(self.bounds[1]).max(1e-20)
    }

    /// So many seconds after the time that it was loaded at: the file's own motion if it has any, and else the wave.
    pub fn pose(&self, seconds: f64) -> Result<Vec<Moved>> {
        let Some(animation) = &self.scene.animation else {
            let moved = |(part, points)| Moved { part, points: Some(points), transforms: None };
            return Ok(self.wave(seconds).enumerate().map(moved).collect());
        };
        let parts = animation.pose(self.options.input.time + seconds)?.parts.into_iter();
        Ok(parts.map(|it| Moved { part: it.part, points: it.points, transforms: it.transforms }).collect())
    }

    /// Each part's control points, so many seconds into a wave that runs through it. At zero they are at rest.
    pub fn wave(&self, seconds: f64) -> impl Iterator<Item = Vec<DVec3>> {
        self.scene.parts.iter().map(move |part| {
            let [low, high] = part.mesh.bounds();
            let (centre, size) = (low.midpoint(high), low.distance(high).max(1e-20));
            let height = 0.025 * size * (2.0 * seconds).min(1.0);
            let sway = |&point: &DVec3| {
                let phase = (point - centre) / size * 9.0 + 2.5 * seconds;
                point + height * DVec3::new(phase.y.sin(), (phase.x + phase.z - 2.5 * seconds).sin(), phase.y.cos())
            };
            part.mesh.positions().iter().map(sway).collect()
        })
    }
}

/// Building every kind to see which fail would take long, so the library is asked only about the unlikely ones.
fn refusal(mesh: &Mesh, kind: SurfaceKind) -> Option<String> {
    let unlikely = (kind.resolve(mesh) == SurfaceKind::Bezier) == mesh.bezier_nets().is_empty()
        || kind == SurfaceKind::Loop && mesh.faces().any(|face| face.len() != 3);
    unlikely.then(|| Surface::new(mesh, kind).err())?.map(|error| error.to_string())
}

fn displacement(mesh: &mut Mesh) -> Option<Displacement> {
    let mut displacement = mesh.materials_mut().iter().find_map(|material| material.displacement.clone())?;
    let [low, high] = mesh.bounds();
    displacement.scale.get_or_insert(0.02 * low.distance(high) as f32);
    Some(displacement)
}

#[cfg(test)]
mod tests {
    use super::super::command_line::tests::parse;
    use super::*;

    #[test]
    fn exactly_the_surfaces_that_fail_are_refused() {
        for sample in ["sample:cube", "sample:icosahedron", "sample:vase"] {
            let model = Model::build(parse([sample]), None).unwrap();
            for &kind in SurfaceKind::ALL {
                let fails = Surface::new(&model.scene.parts[0].mesh, kind).is_err();
                assert_eq!(model.refusals.iter().any(|(refused, _)| *refused == kind), fails, "{sample} as {kind}");
            }
        }
    }

    #[test]
    fn a_new_displacement_needs_new_tables_and_a_new_tolerance_does_not() {
        let model = Arc::new(Model::build(parse(["sample:rock"]), None).unwrap());
        assert!(model.serves(&parse(["sample:rock", "--tolerance=2", "--tessellator=bisect"])));
        let higher = parse(["sample:rock", "--displacement-scale=0.75"]);
        assert!(!model.serves(&higher));
        assert_eq!(Model::build(higher, Some(model)).unwrap().displacement.unwrap().scale, Some(0.75));
    }
}
