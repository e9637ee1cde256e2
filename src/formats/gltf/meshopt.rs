//! Buffer views that are compressed with meshopt.

use std::cell::Cell;

use bytemuck::{Pod, cast_slice, pod_collect_to_vec};

use super::schema::Meshopt;
use crate::formats::text::{Parsed, quoted};

/// No stream expands further: the densest block of the vertex codec holds 1,024 bytes in one.
const GREATEST_RATIO: usize = 1024;
/// For all the views of a file, which may each name the same few compressed bytes.
const MOST_BYTES: usize = 768 << 20;

/// `total` counts the bytes that the file's views have been decoded to.
pub(super) fn decode(view: &Meshopt, bytes: &[u8], total: &Cell<usize>) -> Parsed<Vec<u8>> {
    let size = view.count.saturating_mul(view.byte_stride);
    if size > bytes.len().saturating_mul(GREATEST_RATIO) {
        return Err(format!("it promises {} elements, which {} bytes cannot hold", view.count, bytes.len()));
    }
    total.set(total.get().saturating_add(size));
    if total.get() > MOST_BYTES {
        return Err(format!("the compressed data expands to more than the limit of {MOST_BYTES} bytes"));
    }
    let decoded = match (view.mode.as_str(), view.byte_stride) {
        ("ATTRIBUTES", stride) => vertices(bytes, view.count, stride),
        ("TRIANGLES", _) if !view.count.is_multiple_of(3) => None,
        ("TRIANGLES", 2) => as_bytes(meshopt::decode_index_buffer::<u16>(bytes, view.count)),
        ("TRIANGLES", 4) => as_bytes(meshopt::decode_index_buffer::<u32>(bytes, view.count)),
        ("INDICES", 2) => as_bytes(meshopt::decode_index_sequence::<u16>(bytes, view.count)),
        ("INDICES", 4) => as_bytes(meshopt::decode_index_sequence::<u32>(bytes, view.count)),
        _ => None,
    };
    let decoded = decoded.ok_or("its meshopt data is damaged")?;
    match (view.filter.as_deref().unwrap_or("NONE"), view.byte_stride) {
        ("NONE", _) => Ok(decoded),
        ("OCTAHEDRAL", 4) => Ok(filtered(&decoded, meshopt::decode_filter_oct::<i8>)),
        ("OCTAHEDRAL", 8) => Ok(filtered(&decoded, meshopt::decode_filter_oct::<i16>)),
        ("QUATERNION", 8) => Ok(filtered(&decoded, meshopt::decode_filter_quat)),
        ("COLOR", 4) => Ok(filtered(&decoded, meshopt::decode_filter_color::<u8>)),
        ("COLOR", 8) => Ok(filtered(&decoded, meshopt::decode_filter_color::<u16>)),
        ("EXPONENTIAL", _) => Ok(filtered(&decoded, meshopt::decode_filter_exp::<1>)),
        (filter, stride) => Err(format!("meshopt has no filter {} for elements of {stride} bytes", quoted(filter))),
    }
}

fn as_bytes<T: Pod>(indices: meshopt::Result<Vec<T>>) -> Option<Vec<u8>> {
    Some(cast_slice(&indices.ok()?).to_vec())
}

fn filtered<T: Pod>(bytes: &[u8], filter: fn(&mut [T])) -> Vec<u8> {
    let mut elements: Vec<T> = pod_collect_to_vec(bytes);
    filter(&mut elements);
    cast_slice(&elements).to_vec()
}

/// The crate takes the stride from the size of a type, so each stride needs a type of its own.
#[derive(Clone)]
struct Vertex<const WORDS: usize>([[u8; 4]; WORDS]);

impl<const WORDS: usize> Default for Vertex<WORDS> {
    fn default() -> Self {
        Self([[0; 4]; WORDS])
    }
}

fn vertices_of<const WORDS: usize>(bytes: &[u8], count: usize) -> Option<Vec<u8>> {
    let vertices = meshopt::decode_vertex_buffer::<Vertex<WORDS>>(bytes, count).ok()?;
    let mut decoded = Vec::with_capacity(4 * WORDS * count);
    for vertex in &vertices {
        decoded.extend_from_slice(vertex.0.as_flattened());
    }
    Some(decoded)
}

/// A stride is a multiple of 4, up to 256.
fn vertices(bytes: &[u8], count: usize, stride: usize) -> Option<Vec<u8>> {
    macro_rules! by_words {
        ($($words:literal)*) => {
            match stride / 4 {
                _ if !stride.is_multiple_of(4) => None,
                $($words => vertices_of::<$words>(bytes, count),)*
                _ => None,
            }
        };
    }
    by_words!(
        1 2 3 4 5 6 7 8 9 10 11 12 13 14 15 16 17 18 19 20 21 22 23 24 25 26 27 28 29 30 31 32
        33 34 35 36 37 38 39 40 41 42 43 44 45 46 47 48 49 50 51 52 53 54 55 56 57 58 59 60 61 62 63 64
    )
}
