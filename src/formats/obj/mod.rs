//! Wavefront OBJ. The parser is our own because no crate keeps polygons, 64-bit positions and subdivision tags, takes
//! the encodings and number formats that exporters write, and names the line of an error.

mod map;
mod mtl;
mod tags;
mod write;

use glam::{DVec3, Vec2, Vec3};
use rustc_hash::{FxHashMap, FxHashSet};

pub(super) use write::write;

use super::colors::Colors;
use super::draft::Draft;
use super::source::Source;
use super::text::{self, Line, Lines, Parsed, at_line, quoted};
use crate::mesh::{FACETED, Mesh, UNGROUPED};
use tags::TagReader;

/// The index of a UV or a normal that a corner does not have.
const ABSENT: u32 = u32::MAX;

pub(super) fn read(bytes: &[u8], source: &mut Source) -> Parsed<Draft> {
    let text = text::decode(bytes);
    let mut reader = Reader::new();
    let (mut lines, mut meter) = (Lines::new(&text), source.meter(text.len()));
    let is_unfinished = text.last().is_some_and(|&byte| byte > b' ');
    while let Some(line) = lines.next() {
        let may_be_cut = is_unfinished && lines.rest().is_empty();
        line.parse(|line| reader.statement(line, may_be_cut, source))?;
        meter.remaining(lines.rest().len());
    }
    reader.finish(source)
}

/// One of the three lists that faces point into.
struct List<T> {
    what: &'static str,
    values: Vec<T>,
    /// Ever higher indices that were used before their values came, each with its line.
    promised: Vec<(u32, usize)>,
}

impl<T: Copy + Default> List<T> {
    fn new(what: &'static str) -> Self {
        Self { what, values: Vec::new(), promised: Vec::new() }
    }

    /// From an index as written, which counts from 1 or back from the end, to one that counts from 0.
    #[inline]
    fn resolve(&mut self, written: i64, line: usize) -> Parsed<u32> {
        let count = self.values.len();
        if written == 0 {
            return Ok(ABSENT);
        }
        let index = u32::try_from(if written < 0 { count as i64 + written } else { written - 1 }).unwrap_or(ABSENT);
        if index == ABSENT {
            return Err(self.out_of_range(written));
        }
        if index as usize >= count && self.promised.last().is_none_or(|&(highest, _)| index > highest) {
            self.promised.push((index, line));
        }
        Ok(index)
    }

    #[cold]
    fn out_of_range(&self, written: i64) -> String {
        format!("{} index {written} is out of range; there are {}", self.what, self.values.len())
    }

    fn check_promises(&self) -> Parsed<()> {
        match self.promised.iter().find(|&&(index, _)| index as usize >= self.values.len()) {
            Some(&(index, line)) => Err(at_line(line, self.out_of_range(i64::from(index) + 1))),
            None => Ok(()),
        }
    }

    /// A value for each of `corners`, or none if no corner has one.
    fn gather(&self, indices: &[u32], corners: usize, source: &mut Source) -> Parsed<Vec<T>> {
        if indices.is_empty() {
            return Ok(Vec::new());
        }
        // Some exporters write `1/1/1` whatever the model has.
        if self.values.is_empty() {
            source.warn(format!("faces point to {}s, but the file has none", self.what));
            return Ok(Vec::new());
        }
        self.check_promises()?;
        let value = |corner: usize| self.values.get(*indices.get(corner)? as usize).copied();
        Ok((0..corners).map(|corner| value(corner).unwrap_or_default()).collect())
    }
}

struct Reader {
    draft: Draft,
    positions: List<DVec3>,
    uvs: List<Vec2>,
    normals: List<Vec3>,
    colors: Colors,
    /// For each corner up to the last that has one.
    uv_indices: Vec<u32>,
    normal_indices: Vec<u32>,
    tags: TagReader,
    libraries: Vec<String>,
    /// The first face of each run, and the name of its material.
    material_runs: Vec<(usize, String)>,
    /// The group of the faces that come next.
    smoothing_group: u32,
    /// The number of each group, by its name.
    smoothing_groups: FxHashMap<Vec<u8>, u32>,
    /// Keywords that have had their warning.
    unknown: FxHashSet<Vec<u8>>,
    has_free_forms: bool,
}

impl Reader {
    fn new() -> Self {
        Self {
            draft: Draft::new(Mesh::empty()),
            positions: List::new("vertex"),
            uvs: List::new("UV"),
            normals: List::new("normal"),
            colors: Colors::default(),
            uv_indices: Vec::new(),
            normal_indices: Vec::new(),
            tags: TagReader::default(),
            libraries: Vec::new(),
            material_runs: Vec::new(),
            smoothing_group: UNGROUPED,
            smoothing_groups: FxHashMap::default(),
            unknown: FxHashSet::default(),
            has_free_forms: false,
        }
    }

    fn statement(&mut self, line: &mut Line, may_be_cut: bool, source: &mut Source) -> Parsed<()> {
        match line.word("a keyword")? {
            b"v" | b"V" => {
                self.positions.values.push(line.point()?);
                if line.has_more() {
                    self.colors.read(self.positions.values.len() - 1, line, usize::MAX);
                }
            }
            b"vt" | b"VT" => {
                let (u, v) = (line.finite()?, if line.has_more() { line.finite()? } else { 0.0 });
                self.uvs.values.push(Vec2::new(u as f32, v as f32));
            }
            b"vn" | b"VN" => {
                let normal = DVec3::new(line.number()?, line.number()?, line.number()?);
                if !normal.is_finite() {
                    source.warn("some normals are not finite numbers, and are computed instead");
                }
                self.normals.values.push(normal.normalize_or_zero().as_vec3());
            }
            b"f" | b"F" | b"fo" => {
                if self.face(line)? < 3 && may_be_cut {
                    return Err("the file ends in the middle of a face".into());
                }
            }
            keyword => self.rare_statement(keyword.to_ascii_lowercase(), line, source)?,
        }
        Ok(())
    }

    fn rare_statement(&mut self, keyword: Vec<u8>, line: &mut Line, source: &mut Source) -> Parsed<()> {
        match keyword.as_slice() {
            b"o" => self.draft.begin_object(),
            b"s" => self.begin_smoothing_group(line.next().unwrap_or_default()),
            b"t" => self.tags.read(line, source)?,
            b"mtllib" => self.libraries.push(line.remainder().into()),
            b"usemtl" => self.material_runs.push((self.draft.mesh.face_count(), line.remainder().into())),
            b"l" | b"p" => source.warn("points and lines are left out"),
            b"cstype" | b"curv" | b"curv2" | b"surf" => {
                self.has_free_forms = true;
                source.warn("free-form curves and surfaces are left out");
            }
            b"g" | b"mg" | b"vp" | b"deg" | b"bmat" | b"step" | b"parm" | b"trim" | b"hole" | b"scrv" | b"sp"
            | b"end" | b"con" | b"bevel" | b"c_interp" | b"d_interp" | b"lod" | b"maplib" | b"usemap" | b"ctech"
            | b"stech" | b"shadow_obj" | b"trace_obj" => {}
            _ => {
                if self.unknown.insert(keyword.clone()) {
                    source.warn(at_line(line.number, format!("the unknown statement {} is ignored", quoted(keyword))));
                }
            }
        }
        Ok(())
    }

    fn begin_smoothing_group(&mut self, name: &[u8]) {
        let mesh = &mut self.draft.mesh;
        mesh.smoothing_groups.resize(mesh.face_count(), self.smoothing_group);
        let is_off = name.eq_ignore_ascii_case(b"off") || text::integer(name) == Some(0);
        let next = self.smoothing_groups.len() as u32 + 1;
        self.smoothing_group = if is_off { FACETED } else { *self.smoothing_groups.entry(name.into()).or_insert(next) };
    }

    /// Returns the number of sides.
    fn face(&mut self, line: &mut Line) -> Parsed<usize> {
        let (number, corners) = (line.number, &mut self.draft.mesh.corners);
        let first = corners.len();
        for word in line {
            let [vertex, uv, normal] =
                corner(word).ok_or_else(|| format!("{} is not a corner's indices", quoted(word)))?;
            let vertex = self.positions.resolve(vertex, number)?;
            if vertex == ABSENT {
                return Err(format!("{} names no vertex; indices start at 1", quoted(word)));
            }
            let (uv, normal) = (self.uvs.resolve(uv, number)?, self.normals.resolve(normal, number)?);
            for (index, list) in [(uv, &mut self.uv_indices), (normal, &mut self.normal_indices)] {
                if index != ABSENT {
                    list.resize(corners.len(), ABSENT);
                    list.push(index);
                }
            }
            corners.push(vertex);
        }
        let sides = corners.len() - first;
        self.draft.end_face().map(|()| sides)
    }

    fn finish(mut self, source: &mut Source) -> Parsed<Draft> {
        self.positions.check_promises()?;
        let mesh = &mut self.draft.mesh;
        if self.positions.values.is_empty() {
            return Err("there are no vertices; this does not look like an OBJ file".into());
        }
        if self.has_free_forms && mesh.face_count() == 0 {
            return Err("there are only free-form curves and surfaces; export the model as polygons".into());
        }
        mesh.positions = self.positions.values;
        mesh.uvs = self.uvs.gather(&self.uv_indices, mesh.corners.len(), source)?;
        mesh.normals = self.normals.gather(&self.normal_indices, mesh.corners.len(), source)?;
        mesh.colors = mesh.at_corners(&self.colors.finish(mesh.positions.len(), None));
        if mesh.normals.is_empty() && self.smoothing_group != UNGROUPED {
            mesh.smoothing_groups.resize(mesh.face_count(), self.smoothing_group);
        } else {
            mesh.smoothing_groups = Vec::new();
        }
        mesh.linear_uvs = self.tags.linear_uvs;
        mesh.tags = self.tags.finish(mesh)?;

        let names = assign_materials(mesh, &self.material_runs);
        mtl::apply(mesh, &names, &self.libraries, source);
        self.draft.may_be_cage = true;
        Ok(self.draft)
    }
}

/// The indices in `vertex/uv/normal`, with 0 for one that is left out. Most of a file is these, so it is one pass.
fn corner(word: &[u8]) -> Option<[i64; 3]> {
    let (mut indices, mut slot, mut sign, mut size) = ([0; 3], 0, 1, 0i64);
    for &byte in word {
        match byte {
            b'0'..=b'9' => size = size.checked_mul(10)?.checked_add(i64::from(byte - b'0'))?,
            b'/' if slot < 2 => (indices[slot], slot, sign, size) = (sign * size, slot + 1, 1, 0),
            b'-' if size == 0 && sign == 1 => sign = -1,
            b'+' if size == 0 => {}
            _ => return None,
        }
    }
    indices[slot] = sign * size;
    Some(indices)
}

/// Numbers the materials that faces use, and returns their names. Faces before any `usemtl` have the empty name.
fn assign_materials<'a>(mesh: &mut Mesh, runs: &'a [(usize, String)]) -> Vec<&'a str> {
    if runs.is_empty() {
        return vec![""];
    }
    let (mut names, mut numbers) = (Vec::new(), FxHashMap::default());
    let ends = runs.iter().map(|run| run.0).chain([mesh.face_count()]);
    for (name, end) in std::iter::once("").chain(runs.iter().map(|run| run.1.as_str())).zip(ends) {
        if end > mesh.face_materials.len() {
            let number = *numbers.entry(name).or_insert_with(|| {
                names.push(name);
                names.len() as u32 - 1
            });
            mesh.face_materials.resize(end, number);
        }
    }
    if names.len() == 1 {
        mesh.face_materials = Vec::new();
    }
    names
}
