//! Subdivision tags, as OpenSubdiv's tools write them: `t NAME I/F/S`, then I integers, F floats and S strings.
//! Unlike the rest of OBJ, their indices count from 0.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::formats::source::Source;
use crate::formats::text::{self, Line, Parsed, at_line, quoted};
use crate::mesh::Mesh;
use crate::mesh::{BoundaryRule, INFINITELY_SHARP, LinearUvs, Tags};

/// Tags may come before the vertices and faces that they name, so each keeps its line until the end.
#[derive(Default)]
pub(super) struct TagReader {
    pub linear_uvs: LinearUvs,
    tags: Tags,
    crease_lines: Vec<usize>,
    corner_lines: Vec<usize>,
    hole_lines: Vec<usize>,
    unknown: FxHashSet<Vec<u8>>,
}

struct Arguments<'a> {
    indices: Vec<u32>,
    floats: Vec<f64>,
    word: Option<&'a [u8]>,
}

impl<'a> Arguments<'a> {
    fn read(line: &mut Line<'a>) -> Parsed<Self> {
        let counts = line.word("the tag's counts, such as 2/1/0,")?;
        let mut parts = counts.splitn(3, |&byte| byte == b'/').map(text::integer);
        let mut count = || parts.next().unwrap_or(Some(0)).filter(|&count| count >= 0);
        let (Some(integers), Some(floats), Some(strings)) = (count(), count(), count()) else {
            return Err(format!("{} is not a tag's counts, such as 2/1/0", quoted(counts)));
        };
        let mut index = || line.whole("an index from 0 up").map(|index| index.try_into().unwrap_or(u32::MAX));
        Ok(Self {
            indices: (0..integers).map(|_| index()).collect::<Parsed<_>>()?,
            floats: (0..floats).map(|_| line.number()).collect::<Parsed<_>>()?,
            word: (strings > 0).then(|| line.word("the tag's value")).transpose()?,
        })
    }

    /// The sharpness of the `item`th edge or vertex; the last one given holds for the rest.
    fn sharpness(&self, item: usize) -> Parsed<f32> {
        match self.floats.get(item).or(self.floats.last()) {
            None => Err("the tag gives no sharpness".into()),
            Some(value) if value.is_nan() => Err("the sharpness is not a number".into()),
            Some(&value) => Ok((value as f32).clamp(0.0, INFINITELY_SHARP)),
        }
    }

    /// Whether the tag's word is `on`. Anything else is the default, as in OpenSubdiv.
    fn is(&self, on: &str, defaults: &[&str], line: usize, source: &mut Source) -> bool {
        let word = text::name(self.word.unwrap_or_default()).to_ascii_lowercase();
        if word != on && !defaults.contains(&word.as_str()) {
            source.warn(at_line(line, format!("{} is ignored; use `{on}` or `{}`", quoted(&word), defaults[0])));
        }
        word == on
    }
}

impl TagReader {
    pub fn read(&mut self, line: &mut Line, source: &mut Source) -> Parsed<()> {
        let (tags, number) = (&mut self.tags, line.number);
        tags.present = true;
        match line.word("the tag's name")?.to_ascii_lowercase().as_slice() {
            b"crease" => {
                let arguments = Arguments::read(line)?;
                let (edges, left_over) = arguments.indices.as_chunks();
                if edges.is_empty() {
                    return Err("a crease needs two vertices".into());
                }
                if !left_over.is_empty() {
                    source.warn(at_line(number, "a crease names vertices in pairs; the last one is ignored"));
                }
                for (item, &edge) in edges.iter().enumerate() {
                    tags.creases.push((edge, arguments.sharpness(item)?));
                }
                self.crease_lines.resize(tags.creases.len(), number);
            }
            b"corner" => {
                let arguments = Arguments::read(line)?;
                for (item, &vertex) in arguments.indices.iter().enumerate() {
                    tags.corners.push((vertex, arguments.sharpness(item)?));
                }
                self.corner_lines.resize(tags.corners.len(), number);
            }
            b"hole" => {
                tags.holes.extend(Arguments::read(line)?.indices);
                self.hole_lines.resize(tags.holes.len(), number);
            }
            b"interpolateboundary" => match Arguments::read(line)?.indices[..] {
                [0] => tags.boundary = BoundaryRule::DropFaces,
                [1] => tags.boundary = BoundaryRule::EdgesAndCorners,
                [2] => tags.boundary = BoundaryRule::EdgesOnly,
                _ => source.warn(at_line(number, "`interpolateboundary` is ignored; it takes one of 0, 1 and 2")),
            },
            b"creasemethod" => {
                tags.chaikin = Arguments::read(line)?.is("chaikin", &["normal", "uniform"], number, source)
            }
            b"smoothtriangles" => {
                tags.smooth_triangles = Arguments::read(line)?.is("smooth", &["catmark"], number, source)
            }
            b"facevaryinginterpolateboundary" => match Arguments::read(line)?.indices[..] {
                [0] => self.linear_uvs = LinearUvs::None,
                [1] => self.linear_uvs = LinearUvs::CornersOnly,
                [2] => self.linear_uvs = LinearUvs::CornersPlus1,
                [3] => self.linear_uvs = LinearUvs::CornersPlus2,
                [4] => self.linear_uvs = LinearUvs::Boundaries,
                [5] => self.linear_uvs = LinearUvs::All,
                _ => source.warn(at_line(number, "`facevaryinginterpolateboundary` is ignored; it takes 0 to 5")),
            },
            // OpenSubdiv has had no use for this since its six rules took in what it said.
            b"facevaryingpropagatecorners" => {
                if Arguments::read(line)?.indices != [0] {
                    source.warn(at_line(number, "`facevaryingpropagatecorners` is ignored; use `corners-plus2`"));
                }
            }
            name => {
                if self.unknown.insert(name.to_vec()) {
                    source.warn(at_line(number, format!("the unknown tag {} is ignored", quoted(name))));
                }
            }
        }
        Ok(())
    }

    /// Checks that everything that the tags name is in `mesh`.
    pub fn finish(self, mesh: &Mesh) -> Parsed<Tags> {
        let check = |what: &str, index: u32, count: usize, line: usize| {
            let cause = || format!("the tag names {what} {index}, but there are only {count}, counted from 0");
            ((index as usize) < count).then_some(()).ok_or_else(|| at_line(line, cause()))
        };
        for (&(vertex, _), &line) in self.tags.corners.iter().zip(&self.corner_lines) {
            check("vertex", vertex, mesh.positions.len(), line)?;
        }
        for (&face, &line) in self.tags.holes.iter().zip(&self.hole_lines) {
            check("face", face, mesh.face_count(), line)?;
        }
        if self.tags.creases.is_empty() {
            return Ok(self.tags);
        }

        let undirected = |[a, b]: [u32; 2]| [a.min(b), a.max(b)];
        let mut exists: FxHashMap<_, _> =
            self.tags.creases.iter().map(|crease| (undirected(crease.0), false)).collect();
        for side in mesh.sides() {
            exists.entry(undirected(side)).and_modify(|exists| *exists = true);
        }
        for (&([a, b], _), &line) in self.tags.creases.iter().zip(&self.crease_lines) {
            check("vertex", a.max(b), mesh.positions.len(), line)?;
            if !exists[&undirected([a, b])] {
                return Err(at_line(line, format!("no edge joins the crease's vertices {a} and {b}, counted from 0")));
            }
        }
        Ok(self.tags)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{LoadOptions, Scene, SurfaceKind};

    /// Two quads side by side, each with its own copy of the edge between them, after a face that is only a line.
    const QUADS: &str = "v 0 0 0\nv 1 0 0\nv 1 1 0\nv 0 1 0\nv 1 0 0\nv 2 0 0\nv 2 1 0\nv 1 1 0\n\
                         f 1 2\nf 1 2 3 4\nf 5 6 7 8\n";

    fn tags(tags: &str, surface: SurfaceKind) -> Tags {
        let options = LoadOptions { surface, ..LoadOptions::default() };
        let scene = Scene::load_with("cage.obj", &options, |_| Ok(format!("{tags}\n{QUADS}").into())).unwrap();
        scene.into_mesh().unwrap().tags
    }

    #[test]
    fn every_tag_is_read() {
        let text = "t crease 4/2/0 0 1 2 1 1.5 99\nt crease 4/1/0 4 5 5 6 -1\nt corner 2/1/0 0 3 2\nt hole 2/0/0 1 2\n\
                    t interpolateboundary 1/0/0 2\nt creasemethod 0/0/1 chaikin\nt smoothtriangles 0/0/1 smooth";
        let expected = Tags {
            creases: vec![([0, 1], 1.5), ([2, 1], INFINITELY_SHARP), ([4, 5], 0.0), ([5, 6], 0.0)],
            corners: vec![(0, 2.0), (3, 2.0)],
            holes: vec![0, 1],
            boundary: BoundaryRule::EdgesOnly,
            chaikin: true,
            smooth_triangles: true,
            present: true,
        };
        assert_eq!(tags(text, SurfaceKind::Auto), expected);
    }

    #[test]
    fn tags_follow_welded_vertices_and_dropped_faces() {
        let found = tags("t crease 2/1/0 6 7 3\nt corner 1/1/0 4 2\nt hole 2/0/0 0 2", SurfaceKind::Flat);
        assert_eq!((found.creases, found.corners, found.holes), (vec![([5, 2], 3.0)], vec![(1, 2.0)], vec![1]));
    }
}
