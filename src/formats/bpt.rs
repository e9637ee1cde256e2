//! Bézier patches: their number, then for each its two degrees m and n, and m + 1 rows of n + 1 control points.

use glam::{DVec3, Vec2};

use super::draft::{Draft, check_face_count, check_fits};
use super::source::Source;
use super::text::{self, Line, Lines, Parsed};
use crate::mesh::Mesh;

pub(super) fn read(bytes: &[u8], source: &mut Source) -> Parsed<Draft> {
    let text = text::decode(bytes);
    let mut lines = Lines::new(&text);
    let count = lines.next().ok_or("there is no number of patches")?.parse(|line| {
        let count = line.whole("a number of patches")?;
        check_face_count(count)?;
        check_fits(count, "patches", 4 * "0 0 0\n".len(), lines.rest().len())?;
        end(line).map(|()| count)
    })?;

    let (mut mesh, mut meter) = (Mesh::empty(), source.meter(count));
    for patch in 0..count {
        let mut next_line = || lines.next().ok_or_else(|| format!("the file ends in patch {} of {count}", patch + 1));
        let (m, n) =
            next_line()?.parse(|line| Ok((degree(line)?, degree(line)?, end(line)?)).map(|(m, n, ())| (m, n)))?;
        let mut rows = Vec::with_capacity(4);
        for _ in 0..=m {
            let points =
                (0..=n).map(|_| next_line()?.parse(|line| line.point().and_then(|point| end(line).map(|()| point))));
            rows.push(to_cubic(&points.collect::<Parsed<Vec<_>>>()?));
        }
        let columns = [0, 1, 2, 3].map(|column| to_cubic(&rows.iter().map(|row| row[column]).collect::<Vec<_>>()));
        let first = mesh.positions.len() as u32;
        mesh.positions.extend((0..16).map(|i| columns[i % 4][i / 4]));
        mesh.push_patch(std::array::from_fn(|i| first + i as u32), Vec2::ZERO, Vec2::ONE);
        meter.step();
    }
    if let Some(line) = lines.next() {
        source.warn(text::at_line(line.number, format!("the {count} patches end here, and the rest is ignored")));
    }
    Ok(Draft::new(mesh))
}

fn degree(line: &mut Line) -> Parsed<usize> {
    match line.whole("a patch's degree")? {
        degree @ 1..=3 => Ok(degree),
        degree => Err(format!("a patch of degree {degree}; degrees from 1 to 3 are supported")),
    }
}

/// Nothing may follow: a weight that was skipped would silently give another surface.
fn end(line: &mut Line) -> Parsed<()> {
    line.next().map_or(Ok(()), |word| Err(format!("found {} where the line should end", text::quoted(word))))
}

/// Raises the degree of a curve. The same curve backwards gives the same points bit for bit, and one that is collapsed
/// to a point stays so, which is what lets welding find the sides that patches share.
fn to_cubic(points: &[DVec3]) -> [DVec3; 4] {
    let third = |from: DVec3, to: DVec3| from + (to - from) / 3.0;
    match *points {
        [a, b] => [a, third(a, b), third(b, a), b],
        [a, b, c] => [a, third(b, a), third(b, c), c],
        _ => std::array::from_fn(|i| points[i]),
    }
}
