//! The header of a PLY file: what elements follow, and how they are stored.

use crate::formats::draft::check_face_count;
use crate::formats::text::{Line, Lines, Parsed, at_line, name, quoted};

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Storage {
    Text,
    LittleEndian,
    BigEndian,
}

#[derive(Clone, Copy)]
pub(super) enum Scalar {
    /// Each with its size in bytes.
    Signed(usize),
    Unsigned(usize),
    Float(usize),
}

pub(super) struct Property {
    /// In lower case.
    pub name: String,
    /// The type of the length, for a list.
    pub length: Option<Scalar>,
    pub scalar: Scalar,
}

pub(super) struct Element {
    /// In lower case.
    pub name: String,
    pub count: usize,
    pub properties: Vec<Property>,
    pub line: usize,
}

pub(super) struct Header {
    pub storage: Storage,
    pub elements: Vec<Element>,
    /// From MeshLab's `comment TextureFile`.
    pub textures: Vec<String>,
}

impl Scalar {
    fn named(word: &[u8]) -> Parsed<Self> {
        Ok(match word.to_ascii_lowercase().as_slice() {
            b"char" | b"int8" => Self::Signed(1),
            b"short" | b"int16" => Self::Signed(2),
            b"int" | b"int32" => Self::Signed(4),
            b"int64" => Self::Signed(8),
            b"uchar" | b"uint8" => Self::Unsigned(1),
            b"ushort" | b"uint16" => Self::Unsigned(2),
            b"uint" | b"uint32" => Self::Unsigned(4),
            b"uint64" => Self::Unsigned(8),
            b"float" | b"float32" => Self::Float(4),
            b"double" | b"float64" => Self::Float(8),
            _ => return Err(format!("{} is not a type of PLY", quoted(word))),
        })
    }

    pub fn size(self) -> usize {
        let (Self::Signed(size) | Self::Unsigned(size) | Self::Float(size)) = self;
        size
    }
}

impl Element {
    /// The place of the first property that has one of `names` and is, or is not, a list.
    pub fn find(&self, names: &[&str], is_list: bool) -> Option<usize> {
        self.properties.iter().position(|it| it.length.is_some() == is_list && names.contains(&it.name.as_str()))
    }
}

impl Header {
    /// Leaves `lines` at the first byte of the body.
    pub fn read(lines: &mut Lines) -> Parsed<Self> {
        if !lines.next().and_then(|mut line| line.next()).is_some_and(|word| word.eq_ignore_ascii_case(b"ply")) {
            return Err(at_line(1, "this is not a PLY file, which begins with `ply`"));
        }
        let (mut storage, mut elements, mut textures) = (None, Vec::<Element>::new(), Vec::new());
        while let Some(mut line) = lines.next_raw() {
            match line.next().unwrap_or_default().to_ascii_lowercase().as_slice() {
                b"format" => storage = Some(line.parse(read_storage)?),
                b"element" => elements.push(line.parse(read_element)?),
                b"property" => line.parse(|line| {
                    let element = elements.last_mut().ok_or("a property comes before any element")?;
                    read_property(line).map(|property| element.properties.push(property))
                })?,
                b"comment" if line.next().is_some_and(|word| word.eq_ignore_ascii_case(b"TextureFile")) => {
                    textures.push(line.remainder().into());
                }
                b"end_header" => {
                    let storage = storage.ok_or_else(|| at_line(line.number, "the header has no `format` line"))?;
                    return Ok(Self { storage, elements, textures });
                }
                // Comments, which some exporters write without the keyword.
                _ => {}
            }
        }
        Err("the header has no `end_header`; is the file cut short?".into())
    }

    pub fn check_limits(&self) -> Parsed<()> {
        let mut faces = self.elements.iter().filter(|element| element.name == "face");
        faces.try_for_each(|element| check_face_count(element.count).map_err(|cause| at_line(element.line, cause)))
    }
}

fn read_storage(line: &mut Line) -> Parsed<Storage> {
    match line.word("the format")?.to_ascii_lowercase().as_slice() {
        b"ascii" => Ok(Storage::Text),
        b"binary_little_endian" => Ok(Storage::LittleEndian),
        b"binary_big_endian" => Ok(Storage::BigEndian),
        other => Err(format!("{} is not a format of PLY", quoted(other))),
    }
}

fn read_name(line: &mut Line) -> Parsed<String> {
    Ok(name(line.word("a name")?).to_lowercase())
}

fn read_element(line: &mut Line) -> Parsed<Element> {
    Ok(Element { name: read_name(line)?, count: line.whole("a count")?, properties: Vec::new(), line: line.number })
}

fn read_property(line: &mut Line) -> Parsed<Property> {
    let (length, scalar) = match line.word("a type")? {
        word if word.eq_ignore_ascii_case(b"list") => {
            (Some(Scalar::named(line.word("a type")?)?), line.word("a type")?)
        }
        word => (None, word),
    };
    Ok(Property { length, scalar: Scalar::named(scalar)?, name: read_name(line)? })
}
