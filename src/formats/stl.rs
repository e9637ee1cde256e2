//! STL, text and binary. Facet normals are not read: they say no more than the winding, and are often zero or wrong.

use std::io::{self, Write};

use glam::{DVec3, Vec3};

use super::Progress;
use super::draft::{Draft, check_face_count, check_fits};
use super::save::write_floats;
use super::source::Source;
use super::text::{self, Line, Lines, Parsed, at_line, quoted};
use crate::mesh::{Mesh, TriangleMesh};

/// Eighty bytes of any text, then the number of facets.
const HEADER_BYTES: usize = 84;
/// A normal, three corners and two spare bytes.
const FACET_BYTES: usize = 50;

fn declared_facets(bytes: &[u8]) -> Option<usize> {
    Some(u32::from_le_bytes(*bytes.get(HEADER_BYTES - 4..)?.first_chunk()?) as usize)
}

/// The number of facets, if it accounts for the file's size exactly: the one sure sign of a binary file.
fn exact_facets(head: &[u8], size: u64) -> Option<usize> {
    declared_facets(head).filter(|&facets| HEADER_BYTES as u64 + facets as u64 * FACET_BYTES as u64 == size)
}

pub(super) fn check_header(head: &[u8], size: u64) -> Parsed<()> {
    exact_facets(head, size).map_or(Ok(()), check_face_count)
}

pub(super) fn read(bytes: &[u8], source: &mut Source) -> Parsed<Draft> {
    if exact_facets(bytes, bytes.len() as u64).is_none() {
        // Binary headers often begin with `solid` too, but the count after them has a zero byte.
        let text = text::decode(bytes);
        let keyword =
            Lines::new(&text).next().and_then(|mut line| line.next()).unwrap_or_default().to_ascii_lowercase();
        if (keyword.starts_with(b"solid") || keyword == b"facet")
            && !text.iter().take(HEADER_BYTES).any(|&byte| byte == 0)
        {
            return read_text(&text, source);
        }
    }
    read_binary(bytes, source)
}

fn push_corner(mesh: &mut Mesh, position: DVec3) {
    mesh.corners.push(mesh.positions.len() as u32);
    mesh.positions.push(position);
}

fn read_binary(bytes: &[u8], source: &mut Source) -> Parsed<Draft> {
    let declared = declared_facets(bytes).ok_or("this is not a text STL, and is too short for a binary one")?;
    let body = &bytes[HEADER_BYTES..];
    // Programs that write to a pipe cannot go back to fill in the count.
    let count =
        if declared == 0 && body.len().is_multiple_of(FACET_BYTES) { body.len() / FACET_BYTES } else { declared };
    check_fits(count, "triangles", FACET_BYTES, body.len())?;
    check_face_count(count)?;
    if body.len() / FACET_BYTES > count {
        source.warn(format!("{} bytes after the last triangle are ignored", body.len() - count * FACET_BYTES));
    }

    let (mut draft, mut meter) = (Draft::new(Mesh::empty()), source.meter(count));
    draft.mesh.positions.reserve(3 * count);
    for (index, facet) in body.as_chunks::<FACET_BYTES>().0[..count].iter().enumerate() {
        for corner in facet[12..48].as_chunks::<4>().0.as_chunks::<3>().0 {
            let position = Vec3::from_array(corner.map(f32::from_le_bytes));
            if !position.is_finite() {
                return Err(format!("face {index}: the position {position} is not finite"));
            }
            push_corner(&mut draft.mesh, position.as_dvec3());
        }
        draft.end_face()?;
        meter.step();
    }
    Ok(draft)
}

fn read_text(text: &[u8], source: &mut Source) -> Parsed<Draft> {
    let mut reader = TextReader { draft: Draft::new(Mesh::empty()), in_solid: false, facet_corners: None };
    let (mut lines, mut meter, mut last_line) = (Lines::new(text), source.meter(text.len()), 1);
    while let Some(line) = lines.next() {
        last_line = line.number;
        line.parse(|line| reader.line(line))?;
        meter.remaining(lines.rest().len());
    }
    if reader.facet_corners.is_some() {
        return Err(at_line(last_line, "the file ends in the middle of a facet"));
    }
    if reader.in_solid {
        source.warn("there is no `endsolid`; the file may be cut short");
    }
    Ok(reader.draft)
}

struct TextReader {
    draft: Draft,
    in_solid: bool,
    /// How many the open facet has so far.
    facet_corners: Option<usize>,
}

impl TextReader {
    fn line(&mut self, line: &mut Line) -> Parsed<()> {
        while let Some(word) = line.next() {
            let is = |keyword: &str| word.eq_ignore_ascii_case(keyword.as_bytes());
            let begins = |keyword: &str| word[..keyword.len().min(word.len())].eq_ignore_ascii_case(keyword.as_bytes());
            match &mut self.facet_corners {
                Some(corners) if is("vertex") => {
                    push_corner(&mut self.draft.mesh, line.point()?);
                    *corners += 1;
                }
                Some(corners @ 0..3) if is("endfacet") => {
                    return Err(format!("the facet has {corners} vertices, not 3"));
                }
                Some(_) if is("endfacet") => {
                    self.facet_corners = None;
                    self.draft.end_face()?;
                }
                Some(_) if is("normal") || is("outer") || is("loop") || is("endloop") => {}
                Some(0) if text::number(word).is_some() => {}
                None if is("facet") => self.facet_corners = Some(0),
                // The rest of these lines is a name or a colour.
                None if begins("solid") || begins("endsolid") || is("end") || is("color") => {
                    self.in_solid = begins("solid") || is("color");
                    self.draft.begin_object();
                    break;
                }
                Some(_) => return Err(format!("found {} where `vertex` or `endfacet` should be", quoted(word))),
                None => return Err(format!("found {} where `facet` or `endsolid` should be", quoted(word))),
            }
        }
        Ok(())
    }
}

pub(super) fn write(mesh: &TriangleMesh, out: &mut dyn Write, progress: &Progress) -> io::Result<()> {
    let count =
        u32::try_from(mesh.triangles.len()).map_err(|_| io::Error::other("too many triangles for an STL file"))?;
    let mut meter = progress.meter(mesh.triangles.len(), 1.0);
    write!(out, "{:80}", "vktess")?;
    out.write_all(&count.to_le_bytes())?;
    for triangle in &mesh.triangles {
        let [a, b, c] = triangle.map(|vertex| mesh.positions[vertex as usize]);
        let normal = (b - a).as_dvec3().cross((c - a).as_dvec3()).normalize_or_zero().as_vec3();
        let [a, b, c] = triangle.map(|vertex| mesh.rounded_position(vertex as usize));
        [normal, a, b, c].iter().try_for_each(|vector| write_floats(out, vector.to_array()))?;
        out.write_all(&[0; 2])?;
        meter.step();
    }
    Ok(())
}
