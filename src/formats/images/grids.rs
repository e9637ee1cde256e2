//! Elevation grids that are no image files: ESRI's text, SRTM's tiles, and engines' raw squares.

use glam::DVec2;

use super::check_size;
use super::geography::{Geography, Unit};
use super::raster::{Raster, Samples};
use crate::formats::draft::check_fits;
use crate::formats::text::{self, Line, Lines, Parsed, at_line, quoted};

/// ESRI's value for no data, where the header names none.
const ESRI_NO_DATA: f64 = -9999.0;

/// Little-endian 16-bit samples.
pub(super) fn raw(bytes: &[u8]) -> Parsed<Raster> {
    let size = square(bytes)?;
    let samples = bytes.as_chunks().0.iter().map(|&sample| u16::from_le_bytes(sample));
    Ok(Raster::new(size, Samples::U16(samples.collect()), 1))
}

/// Big-endian metres over one degree by one, with the outer posts on its border.
pub(super) fn srtm(bytes: &[u8]) -> Parsed<Raster> {
    // Beyond 50 degrees of latitude, some tiles have half as many columns.
    const NARROW: [u32; 2] = [1801, 3601];
    let size = if bytes.len() == 2 * (NARROW[0] * NARROW[1]) as usize { NARROW } else { square(bytes)? };
    let samples = bytes.as_chunks().0.iter().map(|&sample| i16::from_be_bytes(sample));
    let step = DVec2::from(size.map(|posts| 1.0 / f64::from(posts.max(2) - 1)));
    Ok(Raster {
        no_data: Some(i16::MIN.into()),
        geography: Some(Geography::new(step, None, Unit::Angle(1.0))),
        ..Raster::new(size, Samples::I16(samples.collect()), 1)
    })
}

/// The middle of the SRTM tile whose name holds its south-west corner, as `N45E006` does.
pub(super) fn srtm_centre(name: &str) -> Option<DVec2> {
    let degrees = |word: &[u8], [positive, negative]: [u8; 2]| {
        let size = text::integer(&word[1..])? as f64;
        (word[0] == positive).then_some(size).or((word[0] == negative).then_some(-size))
    };
    let corner = |word: &[u8]| Some(DVec2::new(degrees(&word[3..], *b"EW")?, degrees(&word[..3], *b"NS")?));
    name.to_ascii_uppercase().as_bytes().windows("N45E006".len()).find_map(corner).map(|corner| corner + 0.5)
}

fn square(bytes: &[u8]) -> Parsed<[u32; 2]> {
    let side = (bytes.len() / 2).isqrt();
    if 2 * side * side != bytes.len() {
        return Err(format!("{} bytes are not a square of 16-bit samples", bytes.len()));
    }
    check_size(side, side)
}

/// A header of keywords and numbers, then the rows from north to south, broken into lines in any way.
pub(super) fn esri(bytes: &[u8]) -> Parsed<Raster> {
    let text = text::decode(bytes);
    let mut lines = Lines::new(&text).peekable();
    let mut header = EsriHeader::default();
    let is_keyword = |word: &[u8]| word[0].is_ascii_alphabetic() && text::number(word).is_none();
    while let Some(line) = lines.next_if(|line| line.clone().next().is_some_and(is_keyword)) {
        line.parse(|line| header.read(line))?;
    }
    let (Some(columns), Some(rows)) = (header.columns, header.rows) else {
        return Err("this is not an ESRI grid, which begins with `ncols` and `nrows`".into());
    };
    let size = check_size(columns, rows)?;
    let count = columns * rows;
    check_fits(count, "heights", "0 ".len(), text.len())?;

    let mut heights = Vec::with_capacity(count);
    for line in lines {
        if heights.len() == count {
            return Err(at_line(line.number, format!("there are more heights than {columns} x {rows}")));
        }
        line.parse(|line| {
            while line.has_more() {
                heights.push(line.number()? as f32);
            }
            Ok(())
        })?;
    }
    if heights.len() != count {
        return Err(format!("the file has {} heights, and its header promises {columns} x {rows}", heights.len()));
    }
    Ok(Raster {
        no_data: Some(header.no_data.unwrap_or(ESRI_NO_DATA)),
        geography: header.geography(size),
        ..Raster::new(size, Samples::F32(heights), 1)
    })
}

#[derive(Default)]
struct EsriHeader {
    columns: Option<usize>,
    rows: Option<usize>,
    /// Of the south-west cell. Whether they are its corner or its centre hardly changes the latitude.
    corner: DVec2,
    step: [Option<f64>; 2],
    no_data: Option<f64>,
}

impl EsriHeader {
    fn read(&mut self, line: &mut Line) -> Parsed<()> {
        let keyword = line.word("a keyword")?;
        match keyword.to_ascii_lowercase().as_slice() {
            b"ncols" => self.columns = Some(line.whole("a number of columns")?),
            b"nrows" => self.rows = Some(line.whole("a number of rows")?),
            b"xllcorner" | b"xllcenter" => self.corner.x = line.finite()?,
            b"yllcorner" | b"yllcenter" => self.corner.y = line.finite()?,
            b"cellsize" => self.step = [Some(line.finite()?); 2],
            b"dx" => self.step[0] = Some(line.finite()?),
            b"dy" => self.step[1] = Some(line.finite()?),
            b"nodata_value" | b"nodata" => self.no_data = Some(line.number()?),
            b"byteorder" => {}
            _ => return Err(format!("{} is not a keyword of an ESRI grid, such as `ncols`", quoted(keyword))),
        }
        Ok(())
    }

    fn geography(&self, size: [u32; 2]) -> Option<Geography> {
        let step = DVec2::new(self.step[0]?, self.step[1]?).abs();
        // A grid that begins at the origin has coordinates of its own, and no place on the Earth.
        let centre = (self.corner != DVec2::ZERO).then(|| self.corner + step * DVec2::from(size.map(f64::from)) / 2.0);
        Some(Geography::new(step, centre, Unit::Unstated))
    }
}
