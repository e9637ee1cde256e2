//! Turns a mesh and its tags into the first level, and tells the renderer where the surface has features.

use rustc_hash::FxHashMap;

use super::level::{Corner, Level, NONE, Vertex, is_infinite, is_semi_sharp};
use super::sharpness::{apply_chaikin, decayed};
use crate::mesh::{BoundaryRule, INFINITELY_SHARP, Topology};
use crate::surface::fans::{Fan, Fans, creased_edges};
use crate::surface::{Input, Tables};

/// Where creases must be followed face by face, they may cost about this many faces of all levels together.
const CREASE_FACE_BUDGET: f64 = 1e6;
/// Whatever they cost, creases up to this sharpness are followed.
const ALWAYS_FOLLOWED: u8 = 4;
/// The feature depth of a point where the surface looks the same at every scale, such as the tip of a cone.
const TIP_DEPTH: u8 = 3;
/// Round a vertex with more edges than this, the surface crowds into the corners of the faces' domains. Without a
/// warp, the cells at a vertex of 12 are 1.35 tolerances off.
const CROWDED_VALENCE: usize = 9;

/// A mesh with the sharpness of each edge and vertex.
pub(super) struct Cage<'a> {
    input: Input<'a>,
    /// As tagged; boundaries and non-manifold edges are infinitely sharp besides.
    edges: Vec<f32>,
    vertices: Vec<f32>,
    /// Edges that do not have one face on either side.
    is_cut: Vec<bool>,
    fans: Fans,
    /// Vertices with more than one fan.
    is_split: Vec<bool>,
}

impl<'a> Cage<'a> {
    pub fn new(input: Input<'a>) -> Self {
        let Input { mesh, topology, options } = input;
        let ordered = |[a, b]: [u32; 2]| [a.min(b), a.max(b)];
        let tagged: FxHashMap<_, _> = mesh.tags.creases.iter().map(|&(ends, value)| (ordered(ends), value)).collect();
        let creased = creased_edges(mesh, topology, options.crease_angle);
        let sharpness = |edge: u32| match tagged.get(&ordered(ends(input, edge))) {
            _ if creased[edge as usize] => INFINITELY_SHARP,
            tag => tag.map_or(0.0, |&sharpness| in_range(sharpness)),
        };
        let mut vertices = vec![0.0; mesh.positions.len()];
        for &(vertex, sharpness) in &mesh.tags.corners {
            vertices[vertex as usize] = in_range(sharpness);
        }
        let is_cut: Vec<_> = (0..topology.edge_count()).map(|edge| !joins_two_faces(topology, edge)).collect();
        let fans = Fans::new(mesh, topology, |side| !is_cut[topology.edge(side) as usize]);
        let mut is_split = vec![false; mesh.positions.len()];
        fans.split_vertices().into_iter().for_each(|vertex| is_split[vertex as usize] = true);
        Self { input, edges: (0..topology.edge_count()).map(sharpness).collect(), vertices, is_cut, fans, is_split }
    }

    /// For when no patch can hold a semi-sharp crease, whose cost then doubles with each unit of sharpness. If that is
    /// too much, the sharpest become infinite, which moves the surface by less than `2^-sharpness` of a face.
    pub fn limit_crease_cost(&mut self) {
        let cost = |limit: u8| -> f64 {
            let followed = self.edges.iter().filter(|&&s| is_semi_sharp(s) && s <= f32::from(limit));
            followed.map(|&sharpness| 8.0 * f64::from(sharpness).ceil().exp2()).sum()
        };
        let affordable = (ALWAYS_FOLLOWED..=INFINITELY_SHARP as u8).rfind(|&limit| cost(limit) <= CREASE_FACE_BUDGET);
        let limit = f32::from(affordable.unwrap_or(ALWAYS_FOLLOWED));
        let too_sharp = self.edges.iter_mut().filter(|s| is_semi_sharp(**s) && **s > limit);
        let count = too_sharp.map(|sharpness| *sharpness = INFINITELY_SHARP).count();
        if count > 0 {
            log::warn!("{count} creases sharper than {limit} are drawn as infinitely sharp, to save memory");
        }
    }

    /// Each fan becomes a vertex of its own, so the level is manifold. No face sees past an infinite crease, which
    /// every cut edge is, so this changes nothing as long as all copies of a vertex follow its rule.
    pub fn level(&self) -> Level {
        let Input { mesh, topology, .. } = self.input;
        let corner = |corner: u32| {
            let edge = topology.edge(corner) as usize;
            let twin = topology.twin(corner).filter(|_| !self.is_cut[edge]);
            let sharpness = if twin.is_some() { self.edges[edge] } else { INFINITELY_SHARP };
            let (face, halves) = (topology.face(corner), [decayed(sharpness); 2]);
            Corner { vertex: NONE, face, twin: twin.unwrap_or(NONE), sharpness, halves }
        };
        let mut level = Level {
            face_starts: mesh.face_starts.clone(),
            corners: (0..mesh.corners.len() as u32).map(corner).collect(),
            vertices: Vec::with_capacity(self.fans.fans.len()),
            chaikin: mesh.tags.chaikin,
            smooth_triangles: mesh.tags.smooth_triangles,
        };
        for fans in self.fans.by_vertex() {
            let vertex = Vertex { point: fans[0].vertex, sharpness: self.vertex_sharpness(fans), has_one_rule: true };
            for corners in fans.iter().map(|fan| self.fans.corners(fan)) {
                corners.iter().for_each(|&corner| level.corners[corner as usize].vertex = level.vertices.len() as u32);
                level.vertices.push(vertex);
                if level.chaikin {
                    apply_chaikin(&mut level, corners[0]);
                }
            }
        }
        level
    }

    /// Fills in what is hidden, what is hard and where the surface turns quickly.
    pub fn describe(&self, level: &Level, tables: &mut Tables) {
        let Input { mesh, topology, .. } = self.input;
        let edges = 0..topology.edge_count();
        let is_boundary = |edge: u32| topology.edge_sides(edge).len() == 1;
        if mesh.tags.boundary == BoundaryRule::DropFaces {
            // A boundary that the artist has made sharp keeps its faces.
            let mut drops = vec![false; mesh.positions.len()];
            let open = edges.clone().filter(|&edge| is_boundary(edge) && !is_infinite(self.edges[edge as usize]));
            open.flat_map(|edge| ends(self.input, edge)).for_each(|vertex| drops[vertex as usize] = true);
            let dropped = (0..).zip(mesh.faces()).filter(|(_, face)| face.iter().any(|&vertex| drops[vertex as usize]));
            tables.hidden_faces = dropped.map(|(index, _)| index).collect();
        }

        let side = |edge: u32| level.corners[topology.edge_sides(edge)[0] as usize];
        tables.hard_edges = edges.clone().filter(|&e| !is_boundary(e) && is_infinite(side(e).sharpness)).collect();
        let depth = |sharpness: f32| if is_semi_sharp(sharpness) { sharpness.ceil() as u8 } else { 0 };
        let edge_depth = |Corner { sharpness, halves: [a, b], .. }| match a.max(b) {
            half if is_semi_sharp(half) => depth(half) + 1,
            _ => depth(sharpness),
        };
        tables.edge_feature_depths = unless_all_zero(edges.map(side).map(edge_depth).collect());

        let mut vertex_depths = vec![0; mesh.positions.len()];
        for fans in self.fans.by_vertex() {
            let vertex = fans[0].vertex;
            let mut is_hard = fans.len() > 1;
            for star in fans.iter().map(|fan| level.star(self.fans.corners(fan)[0])) {
                let is_tip = star.is_tip();
                let is_crowded = star.spokes.len() > CROWDED_VALENCE;
                let own = depth(star.sharpness).max(if is_tip || is_crowded { TIP_DEPTH } else { 0 });
                vertex_depths[vertex as usize] = own.max(vertex_depths[vertex as usize]);
                is_hard |= is_tip;
            }
            tables.hard_vertices.extend(is_hard.then_some(vertex));
        }
        tables.vertex_feature_depths = unless_all_zero(vertex_depths);
    }

    /// Whether the faces at a vertex form one disc, or one half of a disc between two boundary edges.
    pub fn is_manifold(&self, vertex: u32) -> bool {
        let topology = self.input.topology;
        let corners = topology.vertex_corners(vertex);
        let is_plain = |side: u32| {
            let edge = topology.edge(side);
            !self.is_cut[edge as usize] || topology.edge_sides(edge).len() == 1
        };
        !self.is_split[vertex as usize]
            && corners.iter().all(|&side| is_plain(side) && is_plain(topology.previous(side)))
    }

    /// The sharpness of the vertex that `fans` lie round. The corner of a boundary may be pinned, and a vertex that is
    /// not manifold nearly always is. OpenSubdiv also spares some whose fans do not all run between the same two edges.
    fn vertex_sharpness(&self, fans: &[Fan]) -> f32 {
        let Input { mesh, topology, .. } = self.input;
        let tagged = self.vertices[fans[0].vertex as usize];
        let end_edges = |fan: &Fan| {
            let corners = self.fans.corners(fan);
            let [a, b] = [corners[0], topology.previous(corners[corners.len() - 1])].map(|side| topology.edge(side));
            [a.min(b), a.max(b)]
        };
        let [a, b] = end_edges(&fans[0]);
        let faces = [a, b].map(|edge| topology.edge_sides(edge).len());
        let is_sheet = |fan: &Fan| !fan.is_closed && end_edges(fan) == [a, b];
        let has_a_face_twice = || {
            let corners = topology.vertex_corners(fans[0].vertex);
            corners.windows(2).any(|pair| topology.face(pair[0]) == topology.face(pair[1]))
        };
        match fans {
            [fan] if fan.is_closed => tagged,
            [fan] if faces == [1, 1] => match mesh.tags.boundary {
                BoundaryRule::EdgesAndCorners if fan.range.len() == 1 => INFINITELY_SHARP,
                _ => tagged,
            },
            // Three or more sheets that meet along one line make a crease, which any further sharp edge pins.
            [_, _, _, ..] if a != b && fans.iter().all(is_sheet) && !has_a_face_twice() => {
                let inner_sides = fans.iter().flat_map(|fan| &self.fans.corners(fan)[1..]);
                inner_sides.map(|&side| self.edges[topology.edge(side) as usize]).fold(tagged, f32::max)
            }
            _ => INFINITELY_SHARP,
        }
    }
}

fn ends(Input { mesh, topology, .. }: Input, edge: u32) -> [u32; 2] {
    let side = topology.edge_sides(edge)[0];
    [side, topology.next(side)].map(|corner| mesh.corners[corner as usize])
}

fn joins_two_faces(topology: &Topology, edge: u32) -> bool {
    let side = topology.edge_sides(edge)[0];
    topology.twin(side).is_some_and(|twin| topology.face(twin) != topology.face(side))
}

fn in_range(sharpness: f32) -> f32 {
    if sharpness > 0.0 { sharpness.min(INFINITELY_SHARP) } else { 0.0 }
}

fn unless_all_zero(depths: Vec<u8>) -> Vec<u8> {
    if depths.iter().any(|&depth| depth > 0) { depths } else { Vec::new() }
}
