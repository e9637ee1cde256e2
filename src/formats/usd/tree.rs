//! Walks the composed stage, and keeps the prims that a render would show.

use glam::Vec3;
use openusd::sdf::{Path, Specifier, Value};
use openusd::usd;
use rustc_hash::FxHashMap;

use super::materials::{Binding, Materials, add_bindings};
use super::mesh;
use super::prim::{Prim, about};
use super::rig::{Body, Hierarchy, Instancer, Node};
use super::skeleton::{self, Skeleton};
use super::track::{self, Track, vectors};
use super::transform::Transform;
use crate::formats::draft::check_face_count;
use crate::formats::source::Source;
use crate::formats::stage::{Deformer, Shape, mix};
use crate::formats::text::Parsed;

/// Real stages nest a few dozen deep.
const DEEPEST: usize = 256;
/// Without instancing each reference makes copies, and a few small layers can make more than any machine holds.
const MOST_PRIMS: usize = 1 << 21;
/// Such a stage is known long before that, by the product of the referencing siblings at each level on the way down.
/// That overestimates an uneven stage, hence the margin.
const MOST_COPIES: usize = 16 * MOST_PRIMS;

/// Surfaces that are not meshes, and what a warning calls them.
const OTHER_SURFACES: [(&str, &[&str]); 4] = [
    (
        "solids such as spheres and cubes",
        &["Capsule", "Capsule_1", "Cone", "Cube", "Cylinder", "Cylinder_1", "Plane", "Sphere"],
    ),
    ("curves and points", &["BasisCurves", "HermiteCurves", "NurbsCurves", "Points"]),
    ("NURBS patches", &["NurbsPatch"]),
    ("volumes", &["Volume", "TetMesh"]),
];

/// What a prim takes from its ancestors.
#[derive(Clone, Default, PartialEq, Eq, Hash)]
struct Inherited {
    /// Its purpose is `proxy` or `guide`.
    is_stand_in: bool,
    bindings: Vec<Binding>,
    /// The bits of a constant `displayColor`.
    color: Option<[u32; 3]>,
    is_in_skel_root: bool,
    /// The root of the point instancer's prototype that it is in.
    top: Option<Path>,
}

/// How far down the walk is.
#[derive(Clone, Copy)]
struct Depth {
    levels: usize,
    /// See [`MOST_COPIES`].
    copies: usize,
}

pub(super) struct Tree<'a, 'b> {
    source: &'a mut Source<'b>,
    time: f64,
    shapes: Vec<Shape>,
    hierarchy: Hierarchy,
    materials: Materials,
    skeletons: FxHashMap<Path, usize>,
    /// The nodes in a prototype, for all the instances that inherit the same.
    prototypes: FxHashMap<(Path, Inherited), Vec<usize>>,
    prims: usize,
    faces: usize,
    bound_meshes: usize,
}

impl<'a, 'b> Tree<'a, 'b> {
    /// Faces and primvars are read at the time code `time`.
    pub fn new(source: &'a mut Source<'b>, time: f64) -> Self {
        Self {
            source,
            time,
            shapes: Vec::new(),
            hierarchy: Hierarchy::default(),
            materials: Materials::default(),
            skeletons: FxHashMap::default(),
            prototypes: FxHashMap::default(),
            prims: 0,
            faces: 0,
            bound_meshes: 0,
        }
    }

    pub fn walk(mut self, stage: &usd::Stage, start: f64, rate: f64) -> Parsed<(Vec<Shape>, Hierarchy)> {
        let root = Prim { handle: stage.prim(Path::abs_root()), time: self.time };
        let children = self.children(&root, &Inherited::default(), Depth { levels: 0, copies: 1 })?;
        self.hierarchy.nodes.push(Node { children, ..Node::default() });
        self.hierarchy.mark_changes(&mut self.shapes);
        self.materials.ignored.warn(self.source);
        Ok((self.shapes, Hierarchy { start, rate, loaded_at: self.time, ..self.hierarchy }))
    }

    fn children(&mut self, parent: &Prim, inherited: &Inherited, mut depth: Depth) -> Parsed<Vec<usize>> {
        let mut defined = Vec::new();
        let mut copies = 0;
        for child in parent.children()? {
            if about("specifier", child.handle.specifier())? == Some(Specifier::Def) {
                copies += usize::from(refers(&child)? && child.field("instanceable")? != Some(Value::Bool(true)));
                defined.push(child);
            }
        }
        depth.copies = depth.copies.saturating_mul(copies.max(1));
        defined.iter().filter_map(|child| self.visit(child, inherited, depth).transpose()).collect()
    }

    /// `None` if there is nothing to show at any time.
    fn visit(&mut self, prim: &Prim, inherited: &Inherited, mut depth: Depth) -> Parsed<Option<usize>> {
        self.prims += 1;
        depth.levels += 1;
        if self.prims > MOST_PRIMS || depth.copies > MOST_COPIES {
            return Err(format!("its references expand to more than the limit of {MOST_PRIMS} prims"));
        }
        let at_prim = |cause: String| format!("{}: {cause}", prim.name());
        if depth.levels > DEEPEST {
            return Err(at_prim(format!("it is nested more than {DEEPEST} deep, or is an instance of itself")));
        }
        let kind = prim.kind().map_err(at_prim)?;
        let Some((mut node, inherited)) = self.open(prim, &kind, inherited).map_err(at_prim)? else { return Ok(None) };
        if kind == "PointInstancer" {
            // What lies below an instancer is there to be its prototypes, and is not drawn by itself.
            let mut instancer = read_instancer(prim).map_err(at_prim)?;
            for path in prim.targets("prototypes").map_err(at_prim)? {
                instancer.prototypes.push(self.point_prototype(&prim.other(path), &inherited, depth)?);
            }
            node.instancer = instancer.prototypes.iter().any(Option::is_some).then(|| Box::new(instancer));
        } else {
            node.children = self.contents(prim, &inherited, depth)?;
        }
        if kind == "Mesh" && !inherited.is_stand_in {
            let own = self.mesh(prim, &inherited).map_err(at_prim)?;
            node.children.splice(..0, own.map(|own| self.push(own)));
        }
        let is_empty = node.children.is_empty() && node.instancer.is_none();
        Ok((!is_empty).then(|| self.push(node)))
    }

    fn push(&mut self, node: Node) -> usize {
        if node.transform.has_spline {
            self.source.warn("animation by splines is ignored; export it as time samples");
        }
        self.hierarchy.nodes.push(node);
        self.hierarchy.nodes.len() - 1
    }

    /// The prim's node, still empty, and what it hands down.
    fn open(&mut self, prim: &Prim, kind: &str, inherited: &Inherited) -> Parsed<Option<(Node, Inherited)>> {
        let is_barren = matches!(kind, "Material" | "Shader" | "NodeGraph" | "GeomSubset" | "BlendShape");
        if is_barren || prim.field("active")? == Some(Value::Bool(false)) {
            return Ok(None);
        }
        let mut node = Node { visibility: prim.track("visibility")?, ..Node::default() };
        if !node.visibility.varies() && !node.is_visible(self.time) {
            return Ok(None);
        }
        if !matches!(kind, "Scope" | "") {
            node.transform = Transform::read(prim)?;
        }
        let mut inherited = inherited.clone();
        match prim.text("purpose")?.as_str() {
            "" => {}
            purpose => inherited.is_stand_in = matches!(purpose, "proxy" | "guide"),
        }
        add_bindings(prim, &mut inherited.bindings)?;
        if let (&[red, green, blue], false) = (&prim.numbers("primvars:displayColor")?[..], kind == "Mesh") {
            inherited.color =
                Some([red, green, blue].map(|it| if it > 0.0 { it.min(1.0) as f32 } else { 0.0 }.to_bits()));
        }
        inherited.is_in_skel_root |= kind == "SkelRoot";
        if let Some((what, _)) =
            OTHER_SURFACES.iter().find(|(_, kinds)| kinds.contains(&kind) && !inherited.is_stand_in)
        {
            self.source.warn(format!("{what} are left out; only meshes are read"));
        }
        Ok(Some((node, inherited)))
    }

    /// The nodes of a prim's children. Those of an instance are made once for its prototype.
    fn contents(&mut self, prim: &Prim, inherited: &Inherited, depth: Depth) -> Parsed<Vec<usize>> {
        let is_instance = about("instanceable", prim.handle.is_instance())?;
        let prototype = if is_instance { about("instanceable", prim.handle.prototype())? } else { None };
        let Some(prototype) = prototype else { return self.children(prim, inherited, depth) };
        // A material within the instance is the same one in all instances. A collection outside may hold only some.
        let mut shared = inherited.clone();
        for binding in &mut shared.bindings {
            let within = |path: &Path| path.replace_prefix(prim.path(), &prototype);
            binding.material = within(&binding.material).unwrap_or_else(|| binding.material.clone());
            binding.collection =
                binding.collection.as_ref().map(|it| within(it).unwrap_or_else(|| prim.path().clone()));
        }
        self.shared((prototype, shared), |tree| tree.children(prim, inherited, depth))
    }

    fn point_prototype(&mut self, prim: &Prim, inherited: &Inherited, depth: Depth) -> Parsed<Option<usize>> {
        let inherited = Inherited { top: Some(prim.path().clone()), ..inherited.clone() };
        let key = (prim.path().clone(), inherited.clone());
        Ok(self.shared(key, |tree| tree.visit(prim, &inherited, depth).map(Vec::from_iter))?.pop())
    }

    fn shared(
        &mut self,
        key: (Path, Inherited),
        make: impl FnOnce(&mut Self) -> Parsed<Vec<usize>>,
    ) -> Parsed<Vec<usize>> {
        if let Some(nodes) = self.prototypes.get(&key) {
            return Ok(nodes.clone());
        }
        let bound_before = self.bound_meshes;
        let nodes = make(self)?;
        // Each instance of a skeleton may have an animation of its own.
        if self.bound_meshes == bound_before {
            self.prototypes.insert(key, nodes.clone());
        }
        Ok(nodes)
    }

    /// A node that shows the mesh of a prim, to go below the prim's own.
    fn mesh(&mut self, prim: &Prim, inherited: &Inherited) -> Parsed<Option<Node>> {
        let Some(mut mesh) = mesh::read_cage(prim, self.source)? else { return Ok(None) };
        self.faces += mesh.face_count();
        check_face_count(self.faces)?;
        let color = inherited.color.map(|bits| Vec3::from(bits.map(f32::from_bits)));
        self.materials.dress(prim, &inherited.bindings, color, &mut mesh, self.source)?;
        mesh::read_normals(prim, &mut mesh, self.source);
        if prim.text("orientation")? == "leftHanded" {
            for face in 0..mesh.face_count() {
                if !mesh.face(face).is_empty() {
                    mesh.reverse_face(face);
                }
            }
        }

        let vertices = mesh.positions.len();
        let mut body = Body { vertices, ..Body::default() };
        for (name, track) in [("points", &mut body.points), ("faceVertexIndices", &mut body.face_indices)] {
            if about(name, prim.handle.attribute(name).num_time_samples())? > 1 {
                *track = Some(prim.track(name)?).filter(Track::varies).unwrap_or_default();
            }
        }
        let mut deformer = Deformer { paths: paths(&body.points, vertices), ..Deformer::default() };
        let mut node = Node { shape: Some(self.shapes.len()), ..Node::default() };
        if let Some(bound_to) = if inherited.is_in_skel_root { skeleton::skeleton_of(prim)? } else { None } {
            let number = self.skeleton(&bound_to)?;
            let skeleton = &self.hierarchy.skeletons[number];
            let mut binding = skeleton::Binding::read(prim, skeleton, number)?;
            deformer.morphs = binding.read_blend_shapes(prim, skeleton, vertices)?;
            deformer.skin = binding.read_skin(prim, vertices)?;
            if deformer.skin.is_some() {
                // The skeleton alone places a skinned mesh.
                node.transform = Transform::from_top(&bound_to, inherited.top.as_ref())?;
            }
            body.binding = Some(binding);
            self.bound_meshes += 1;
        }
        self.hierarchy.bodies.push(body);
        self.shapes.push(Shape { name: prim.name(), mesh, deformer, may_be_cage: true, moves: false, bends: false });
        Ok(Some(node))
    }

    fn skeleton(&mut self, prim: &Prim) -> Parsed<usize> {
        if !self.skeletons.contains_key(prim.path()) {
            let skeleton = Skeleton::read(prim).map_err(|cause| format!("its skeleton, {}: {cause}", prim.name()))?;
            self.skeletons.insert(prim.path().clone(), self.hierarchy.skeletons.len());
            self.hierarchy.skeletons.push(skeleton);
        }
        Ok(self.skeletons[prim.path()])
    }
}

/// Whether the prim itself brings in another, as against lying within one that was brought in.
fn refers(prim: &Prim) -> Parsed<bool> {
    for arc in ["references", "payload", "inheritPaths", "specializes"] {
        if prim.field(arc)?.is_some() {
            return Ok(true);
        }
    }
    Ok(false)
}

/// See [`Deformer::paths`].
fn paths(points: &Track, vertices: usize) -> Vec<u64> {
    let mut hashes = vec![0; if points.varies() { vertices } else { 0 }];
    for (key, value) in points.values.iter().enumerate() {
        for (hash, point) in hashes.iter_mut().zip(vectors(&track::numbers(value))) {
            mix(hash, (key, (point + 0.0).to_array().map(f64::to_bits)));
        }
    }
    hashes
}

/// Without its prototypes.
fn read_instancer(prim: &Prim) -> Parsed<Instancer> {
    let count = prim.indices("protoIndices", prim.targets("prototypes")?.len())?.len();
    let positions = prim.numbers("positions")?.len() / 3;
    if positions != count {
        return Err(format!("it has {positions} positions for {count} instances"));
    }
    let precise = Some(prim.track("orientationsf")?).filter(|track| !track.values.is_empty());
    Ok(Instancer {
        prototypes: Vec::new(),
        indices: prim.track("protoIndices")?,
        positions: prim.track("positions")?,
        orientations: precise.map_or_else(|| prim.track("orientations"), Ok)?,
        scales: prim.track("scales")?,
        ids: prim.track("ids")?,
        invisible_ids: prim.track("invisibleIds")?,
        inactive_ids: match prim.field("inactiveIds")? {
            Some(Value::Int64ListOp(ids)) => ids.flatten(),
            Some(other) => track::numbers(&other).into_iter().map(|id| id as i64).collect(),
            None => Vec::new(),
        },
    })
}
