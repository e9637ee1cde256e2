//! Geomview's Object File Format, as text: `[ST][C][N]OFF`, three counts, the vertices, then the faces.

use glam::{DVec3, Vec2};

use super::colors::Colors;
use super::draft::{Draft, check_face_count, check_fits, check_index, check_side_count};
use super::source::Source;
use super::text::{self, Line, Lines, Parsed, quoted};
use crate::mesh::Mesh;

#[derive(Default)]
struct Header {
    has_uvs: bool,
    has_colors: bool,
    has_normals: bool,
    vertices: usize,
    faces: usize,
}

pub(super) fn read(bytes: &[u8], source: &mut Source) -> Parsed<Draft> {
    let text = text::decode(bytes);
    let mut lines = Lines::new(&text);
    let header = Header::read(&mut lines)?;
    let mut meter = source.meter(header.vertices + header.faces);
    let mut next_line = |done: usize, count: usize, what: &str| {
        meter.step();
        lines.next().ok_or_else(|| format!("the file ends after {done} of its {count} {what}"))
    };

    let (mut draft, mut normals, mut uvs) = (Draft::new(Mesh::empty()), Vec::new(), Vec::new());
    let mut vertex_colors = Colors::default();
    let mut face_colors = Colors::default();
    for vertex in 0..header.vertices {
        next_line(vertex, header.vertices, "vertices")?.parse(|line| {
            draft.mesh.positions.push(line.point()?);
            if header.has_normals {
                normals.push(DVec3::new(line.number()?, line.number()?, line.number()?).normalize_or_zero().as_vec3());
            }
            // A colour of one, three or four numbers may come before the UV.
            let color_words = line.clone().count().saturating_sub(if header.has_uvs { 2 } else { 0 });
            if header.has_colors {
                vertex_colors.read(vertex, &mut line.clone(), color_words);
            }
            line.take(color_words).for_each(drop);
            if header.has_uvs {
                uvs.push(Vec2::new(line.finite()? as f32, line.finite()? as f32));
            }
            Ok(())
        })?;
    }
    for face in 0..header.faces {
        next_line(face, header.faces, "faces")?.parse(|line| {
            let sides = line.whole("a number of sides")?;
            check_side_count(sides)?;
            for _ in 0..sides {
                draft.mesh.corners.push(check_index(line.whole("a vertex index")?, header.vertices)?);
            }
            face_colors.read(face, line, usize::MAX);
            draft.end_face()
        })?;
    }
    if let Some(line) = lines.next() {
        source.warn(text::at_line(line.number, "the header's counts end here, and the rest is ignored"));
    }
    draft.mesh.normals = draft.mesh.at_corners(&normals);
    draft.mesh.uvs = draft.mesh.at_corners(&uvs);
    draft.mesh.set_colors(&vertex_colors.finish(header.vertices, None), &face_colors.finish(header.faces, None));
    Ok(draft)
}

impl Header {
    fn read(lines: &mut Lines) -> Parsed<Self> {
        let mut header = Self::default();
        let mut line = lines.next().ok_or("there is no OFF header")?;
        let first = line.clone().next().unwrap_or_default().to_ascii_uppercase();
        // The keyword is optional, and ModelNet runs the first count into it.
        if let Some(at) = first.windows(3).position(|letters| letters == b"OFF") {
            let (prefix, glued) = (&first[..at], &first[at + 3..]);
            let is_binary = line.clone().nth(1).is_some_and(|word| word.eq_ignore_ascii_case(b"binary"));
            if is_binary || !prefix.iter().all(|letter| b"STCN".contains(letter)) {
                let cause =
                    format!("{} is not supported; use text OFF in three dimensions", quoted(&*line.remainder()));
                return Err(text::at_line(line.number, cause));
            }
            (header.has_uvs, header.has_normals) = (prefix.starts_with(b"ST"), prefix.contains(&b'N'));
            header.has_colors = prefix.contains(&b'C');
            line.skip_bytes(first.len() - glued.len());
            if !line.has_more() {
                line = lines.next().ok_or("the file ends before the counts of vertices and faces")?;
            }
        }
        line.parse(|line: &mut Line| {
            (header.vertices, header.faces) = (line.whole("a number of vertices")?, line.whole("a number of faces")?);
            check_face_count(header.faces)?;
            check_fits(header.vertices, "vertices", "0 0 0".len(), lines.rest().len())?;
            check_fits(header.faces, "faces", 1, lines.rest().len())
        })?;
        Ok(header)
    }
}
