//! Finds the files of a UDIM set, whose name has `<UDIM>` in place of a tile's number.

use crate::formats::text::Parsed;
use crate::mesh::UDIM_TILES;

/// Files can only be asked for by name, so the search ends this far after the last tile that it found: ten rows.
const LONGEST_GAP: u32 = 100;

/// The name before and after the token, if it names a set. Maya writes the token in either case.
pub(in crate::formats) fn split(name: &str) -> Option<(&str, &str)> {
    let start = name.to_ascii_uppercase().rfind("<UDIM>")?;
    Some((&name[..start], &name[start + "<UDIM>".len()..]))
}

/// `read` is given the name of each tile in turn, and returns `None` if there is no such file.
pub(in crate::formats) fn read_tiles<T>(
    (before, after): (&str, &str),
    mut read: impl FnMut(&str) -> Option<Parsed<T>>,
) -> Parsed<Vec<(u32, T)>> {
    let mut tiles: Vec<(u32, T)> = Vec::new();
    for number in UDIM_TILES {
        if tiles.last().is_some_and(|(last, _)| number > last + LONGEST_GAP) {
            break;
        }
        if let Some(tile) = read(&format!("{before}{number}{after}")) {
            tiles.push((number, tile.map_err(|cause| format!("tile {number}: {cause}"))?));
        }
    }
    if tiles.is_empty() {
        return Err("no file has this name with a tile's number, such as 1001, in place of <UDIM>".into());
    }
    Ok(tiles)
}
