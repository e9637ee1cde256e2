//! The binary side of glTF: the GLB container, buffers, and accessors, whose ranges are checked before any is read.

use std::borrow::Cow;
#[cfg(feature = "meshopt")]
use std::cell::{Cell, OnceCell};

use base64::Engine;
use base64::engine::general_purpose::STANDARD_NO_PAD;

use super::schema::{self, BYTE, FLOAT, Root, SHORT, UNSIGNED_BYTE, UNSIGNED_INT, UNSIGNED_SHORT, item};
use crate::formats::source::Source;
use crate::formats::text::{Parsed, quoted};

/// The JSON of a file, and its binary chunk if it is a GLB that has one.
pub(super) fn split(bytes: &[u8]) -> Parsed<(&[u8], Option<&[u8]>)> {
    let Some(mut rest) = bytes.strip_prefix(b"glTF") else { return Ok((bytes, None)) };
    let word = |rest: &mut &[u8]| rest.split_off(..4).map(|word| little_endian(word) as usize);
    let (version, size) = word(&mut rest).zip(word(&mut rest)).ok_or("the GLB header is cut short")?;
    if version != 2 {
        return Err(format!("this is glTF {version}; only version 2 is supported"));
    }
    if size > bytes.len() {
        return Err(format!("the header promises {size} bytes, but there are {}; is the file cut short?", bytes.len()));
    }
    let mut chunk = || {
        let (size, kind) = (word(&mut rest)?, rest.split_off(..4)?);
        Some((kind, rest.split_off(..size)?))
    };
    match chunk() {
        Some((b"JSON", json)) => Ok((json, chunk().filter(|chunk| chunk.0 == b"BIN\0").map(|chunk| chunk.1))),
        _ => Err("the GLB's JSON chunk is missing or cut short".into()),
    }
}

fn little_endian(bytes: &[u8]) -> u32 {
    bytes.iter().rfold(0, |bits, &byte| bits << 8 | u32::from(byte))
}

/// The bytes of a `data:` URI, or of the file that any other names.
pub(super) fn read_uri(uri: &str, source: &Source) -> Parsed<Vec<u8>> {
    if uri.starts_with("data:") {
        let (_, encoded) = uri.split_once(";base64,").ok_or("the data URI is not in base64")?;
        return STANDARD_NO_PAD
            .decode(encoded.trim_end_matches('='))
            .map_err(|_| "the data URI's base64 is damaged".into());
    }
    // Not every exporter escapes its names.
    let file = source.linked(source.folder(), &unescape(uri)).or_else(|_| source.linked(source.folder(), uri));
    file.map(|(_, bytes)| bytes).map_err(|cause| format!("{}: {cause}", quoted(uri)))
}

fn unescape(uri: &str) -> String {
    let mut pieces = uri.split('%');
    let mut bytes = pieces.next().unwrap_or_default().as_bytes().to_vec();
    for piece in pieces {
        match piece.get(..2).and_then(|digits| u8::from_str_radix(digits, 16).ok()) {
            Some(byte) => bytes.extend([byte].into_iter().chain(piece.bytes().skip(2))),
            None => bytes.extend([b'%'].into_iter().chain(piece.bytes())),
        }
    }
    String::from_utf8_lossy(&bytes).into()
}

pub(super) struct Data<'a> {
    root: &'a Root,
    /// A buffer that cannot be read is an error only once something needs it.
    buffers: Vec<Parsed<Cow<'a, [u8]>>>,
    /// Each compressed view, once something has needed it.
    #[cfg(feature = "meshopt")]
    decoded: Vec<OnceCell<Parsed<Vec<u8>>>>,
    #[cfg(feature = "meshopt")]
    decoded_bytes: Cell<usize>,
}

impl<'a> Data<'a> {
    pub fn new(root: &'a Root, binary_chunk: Option<&'a [u8]>, source: &Source) -> Self {
        let read = |buffer: &schema::Buffer| match &buffer.uri {
            Some(uri) => read_uri(uri, source).map(Cow::Owned),
            None => {
                binary_chunk.map(Cow::Borrowed).ok_or_else(|| "the GLB's binary chunk is missing or cut short".into())
            }
        };
        Self {
            root,
            buffers: root.buffers.iter().map(read).collect(),
            #[cfg(feature = "meshopt")]
            decoded: vec![OnceCell::new(); root.buffer_views.len()],
            #[cfg(feature = "meshopt")]
            decoded_bytes: Cell::new(0),
        }
    }

    pub fn view(&self, index: usize) -> Parsed<&[u8]> {
        let view = item(&self.root.buffer_views, index, "buffer view")?;
        #[cfg(feature = "meshopt")]
        if let Some(packed) = &view.extensions.meshopt {
            let bytes = self.range(index, packed.buffer, packed.byte_offset, packed.byte_length)?;
            let decoded =
                self.decoded[index].get_or_init(|| super::meshopt::decode(packed, bytes, &self.decoded_bytes));
            return decoded.as_deref().map_err(|cause| format!("buffer view {index}: {cause}"));
        }
        self.range(index, view.buffer, view.byte_offset, view.byte_length)
    }

    fn range(&self, view: usize, buffer: usize, offset: usize, length: usize) -> Parsed<&[u8]> {
        let bytes = item(&self.buffers, buffer, "buffer")?;
        let bytes = bytes.as_ref().map_err(|cause| format!("buffer {buffer}: {cause}"))?;
        let range = bytes.get(offset..offset.saturating_add(length));
        range.ok_or_else(|| format!("buffer view {view} reaches past the {} bytes of its buffer", bytes.len()))
    }

    /// An accessor of `N` components to the element.
    pub fn accessor<const N: usize>(&self, index: usize) -> Parsed<Accessor<'_, N>> {
        let accessor = item(&self.root.accessors, index, "accessor")?;
        self.open(accessor).map_err(|cause| format!("accessor {index}: {cause}"))
    }

    fn open<const N: usize>(&self, accessor: &schema::Accessor) -> Parsed<Accessor<'_, N>> {
        let kind = if N == 16 { "MAT4" } else { ["SCALAR", "VEC2", "VEC3", "VEC4"][N - 1] };
        if accessor.kind != kind {
            return Err(format!("its type is {}, not `{kind}`", quoted(&accessor.kind)));
        }
        let (count, component) = (accessor.count, accessor.component_type);
        let dense = accessor.buffer_view.map(|view| self.elements(view, accessor.byte_offset, component, count));
        let sparse = accessor.sparse.as_ref().map(|schema::Sparse { count, indices, values }| -> Parsed<_> {
            Ok((
                self.elements(indices.buffer_view, indices.byte_offset, indices.component_type, *count)?,
                self.elements(values.buffer_view, values.byte_offset, component, *count)?,
            ))
        });
        // Elements that no buffer holds are zeros. So many of them cannot be a surface, but would cost time and memory.
        if dense.is_none() && count > self.buffers.iter().flatten().map(|buffer| buffer.len()).sum() {
            return Err(format!("it promises {count} elements, but has no buffer view"));
        }
        Ok(Accessor { count, normalized: accessor.normalized, dense: dense.transpose()?, sparse: sparse.transpose()? })
    }

    fn elements<const N: usize>(
        &self,
        view: usize,
        offset: usize,
        component: u32,
        count: usize,
    ) -> Parsed<Elements<'_, N>> {
        let size = match component {
            BYTE | UNSIGNED_BYTE => 1,
            SHORT | UNSIGNED_SHORT => 2,
            UNSIGNED_INT | FLOAT => 4,
            _ => return Err(format!("{component} is not a component type")),
        };
        let bytes = self.view(view)?.get(offset..).unwrap_or_default();
        let stride = self.root.buffer_views[view].byte_stride.max(N * size);
        if count > 0 && (count - 1).saturating_mul(stride).saturating_add(N * size) > bytes.len() {
            return Err(format!("it promises {count} elements, which {} bytes cannot hold", bytes.len()));
        }
        Ok(Elements { bytes, count, stride, component, size })
    }
}

struct Elements<'a, const N: usize> {
    bytes: &'a [u8],
    count: usize,
    stride: usize,
    component: u32,
    /// Of one component, in bytes.
    size: usize,
}

impl<const N: usize> Elements<'_, N> {
    fn get(&self, index: usize, normalized: bool) -> [f64; N] {
        std::array::from_fn(|component| {
            let bits = little_endian(&self.bytes[index * self.stride + component * self.size..][..self.size]);
            let (value, greatest) = match self.component {
                FLOAT => return f32::from_bits(bits).into(),
                BYTE => (f64::from(bits as i8), 127.0),
                SHORT => (f64::from(bits as i16), 32_767.0),
                _ => (f64::from(bits), f64::from(u32::MAX >> (32 - 8 * self.size))),
            };
            if normalized { (value / greatest).max(-1.0) } else { value }
        })
    }
}

/// Reads elements in any order, so that a primitive pays only for those that it uses.
pub(super) struct Accessor<'a, const N: usize> {
    pub count: usize,
    normalized: bool,
    dense: Option<Elements<'a, N>>,
    /// Ascending indices, and the values that stand in for those elements.
    sparse: Option<(Elements<'a, 1>, Elements<'a, N>)>,
}

impl<'a, const N: usize> Accessor<'a, N> {
    /// Over little-endian components of four bytes each, which a decoder has made.
    #[cfg(feature = "draco")]
    pub fn packed(words: &'a [[u8; 4]], component: u32) -> Self {
        let count = words.len() / N;
        let dense = Elements { bytes: words.as_flattened(), count, stride: 4 * N, component, size: 4 };
        Self { count, normalized: false, dense: Some(dense), sparse: None }
    }

    /// Every element, which must be finite.
    pub fn all(&self) -> Parsed<Vec<[f64; N]>> {
        let element = |index: usize| match self.get(index)? {
            element if element.iter().all(|number| number.is_finite()) => Ok(element),
            _ => Err(format!("element {index} is not a finite number")),
        };
        (0..self.count).map(element).collect()
    }

    pub fn get(&self, index: usize) -> Parsed<[f64; N]> {
        if index >= self.count {
            return Err(format!("index {index} is out of range; there are {} vertices", self.count));
        }
        if let Some((indices, values)) = &self.sparse {
            let (mut low, mut high) = (0, indices.count);
            while low < high {
                let middle = low.midpoint(high);
                match (indices.get(middle, false)[0] as usize).cmp(&index) {
                    std::cmp::Ordering::Less => low = middle + 1,
                    std::cmp::Ordering::Equal => return Ok(values.get(middle, self.normalized)),
                    std::cmp::Ordering::Greater => high = middle,
                }
            }
        }
        Ok(self.dense.as_ref().map_or([0.0; N], |dense| dense.get(index, self.normalized)))
    }
}
