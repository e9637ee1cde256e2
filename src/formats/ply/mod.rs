//! Stanford PLY, as text and as binary in both byte orders. The parser is our own because the crates build a map for
//! every vertex and believe the counts in the header.

mod header;
mod write;

use glam::{DVec3, Vec2, Vec3, Vec4};

pub(super) use write::write;

use super::colors::Colors;
use super::draft::{Draft, check_fits, check_index};
use super::progress::Meter;
use super::source::Source;
use super::text::{self, Lines, Parsed, at_line, finite, quoted};
use crate::mesh::{Material, Mesh};
use header::{Element, Header, Scalar, Storage};

const INDEX_LISTS: &[&str] = &["vertex_indices", "vertex_index"];

/// Checks the limits, if `head` holds the whole header.
pub(super) fn check_header(head: &[u8]) -> Parsed<()> {
    Header::read(&mut Lines::new(&text::decode(head))).map_or(Ok(()), |header| header.check_limits())
}

pub(super) fn read(bytes: &[u8], source: &mut Source) -> Parsed<Draft> {
    let text = text::decode(bytes);
    let mut lines = Lines::new(&text);
    let header = Header::read(&mut lines)?;
    header.check_limits()?;
    let mut body =
        Body { storage: header.storage, bytes: lines.rest(), meter: source.meter(lines.rest().len()), lines };

    let vertices = header.elements.iter().find(|element| element.name == "vertex");
    let vertices = vertices.ok_or("the header has no `vertex` element")?;
    let mut reader = Reader {
        draft: Draft::new(Mesh::empty()),
        vertex_count: vertices.count,
        texture_count: header.textures.len(),
        normals: Vec::new(),
        uvs: Vec::new(),
        second_uvs: Vec::new(),
        vertex_colors: Vec::new(),
        face_colors: Vec::new(),
    };
    for element in &header.elements {
        match element.name.as_str() {
            _ if std::ptr::eq(element, vertices) => reader.vertices(element, &mut body),
            _ if element.count == 0 || element.properties.is_empty() => Ok(()),
            "face" => reader.faces(element, &mut body),
            "tristrips" => reader.strips(element, &mut body),
            _ => body.records(element, |_| Ok(())),
        }?;
    }
    if let Some(line) = body.lines.next().filter(|_| header.storage == Storage::Text) {
        source.warn(at_line(line.number, "the header's counts end here, and the rest is ignored"));
    }

    let mesh = &mut reader.draft.mesh;
    mesh.normals = mesh.at_corners(&reader.normals);
    mesh.second_uvs = mesh.at_corners(&reader.second_uvs);
    if !reader.face_colors.is_empty() {
        reader.face_colors.resize(mesh.face_count(), Vec4::ONE);
    }
    mesh.set_colors(&reader.vertex_colors, &reader.face_colors);
    match mesh.uvs.len() {
        0 => mesh.uvs = mesh.at_corners(&reader.uvs),
        _ => mesh.uvs.resize(mesh.corners.len(), Vec2::ZERO),
    }
    if mesh.uvs.is_empty() || header.textures.is_empty() {
        mesh.face_materials.clear();
    } else {
        let material =
            |name: &String| Material { texture: source.texture(source.folder(), name), ..Material::default() };
        mesh.materials = header.textures.iter().map(material).collect();
        if !mesh.face_materials.is_empty() {
            mesh.face_materials.resize(mesh.face_count(), 0);
        }
    }
    Ok(reader.draft)
}

struct Reader {
    draft: Draft,
    vertex_count: usize,
    texture_count: usize,
    /// One for each vertex, or empty.
    normals: Vec<Vec3>,
    uvs: Vec<Vec2>,
    second_uvs: Vec<Vec2>,
    vertex_colors: Vec<Vec4>,
    /// One for each face up to the last that has one.
    face_colors: Vec<Vec4>,
}

/// Gathers the colours of an element's records, if it has the properties.
struct ColorReader {
    /// Red, green, blue and perhaps alpha; or none.
    properties: Vec<usize>,
    /// The value of full intensity, where the type says.
    full: Option<f32>,
    colors: Colors,
}

impl ColorReader {
    fn new(element: &Element) -> Self {
        const NAMES: [[&str; 3]; 4] = [
            ["red", "r", "diffuse_red"],
            ["green", "g", "diffuse_green"],
            ["blue", "b", "diffuse_blue"],
            ["alpha", "a", "diffuse_alpha"],
        ];
        let properties: Vec<usize> = NAMES.iter().map_while(|names| element.find(names, false)).collect();
        let full = properties.first().and_then(|&red| match element.properties[red].scalar {
            Scalar::Unsigned(2) => Some(65_535.0),
            Scalar::Float(_) => None,
            _ => Some(255.0),
        });
        Self { properties, full, colors: Colors::default() }
    }

    fn read(&mut self, index: usize, record: &Record) {
        let mut numbers = [0.0; 4];
        numbers.iter_mut().zip(&self.properties).for_each(|(number, &property)| *number = record.scalar(property));
        self.colors.set(index, &numbers[..self.properties.len()]);
    }

    fn finish(self, count: usize) -> Vec<Vec4> {
        self.colors.finish(count, self.full)
    }
}

impl Reader {
    fn vertices(&mut self, element: &Element, body: &mut Body) -> Parsed<()> {
        let find = |names: &[&str]| element.find(names, false);
        let vector = |names: [&str; 3]| Some([find(&names[..1])?, find(&names[1..2])?, find(&names[2..])?]);
        let position = vector(["x", "y", "z"]).ok_or_else(|| at_line(element.line, "vertices have no x, y and z"))?;
        let normal = vector(["nx", "ny", "nz"]).or(vector(["normal_x", "normal_y", "normal_z"]));
        let uv = find(&["s", "u", "texture_u", "texture_s"]).zip(find(&["t", "v", "texture_v", "texture_t"]));
        let second_uv = find(&["s1"]).zip(find(&["t1"]));
        let mut colors = ColorReader::new(element);
        body.records(element, |record| {
            colors.read(self.draft.mesh.positions.len(), record);
            let [x, y, z] = position.map(|property| finite(record.scalar(property)));
            self.draft.mesh.positions.push(DVec3::new(x?, y?, z?));
            if let Some(normal) = normal {
                self.normals
                    .push(DVec3::from(normal.map(|property| record.scalar(property))).normalize_or_zero().as_vec3());
            }
            for (properties, list) in [(uv, &mut self.uvs), (second_uv, &mut self.second_uvs)] {
                if let Some((u, v)) = properties {
                    list.push(to_uv([record.scalar(u), record.scalar(v)])?);
                }
            }
            Ok(())
        })?;
        self.vertex_colors = colors.finish(element.count);
        Ok(())
    }

    fn faces(&mut self, element: &Element, body: &mut Body) -> Parsed<()> {
        let indices = index_list(element)?;
        let (uvs, texture) = (element.find(&["texcoord"], true), element.find(&["texnumber"], false));
        let mut colors = ColorReader::new(element);
        body.records(element, |record| {
            let mesh = &mut self.draft.mesh;
            colors.read(mesh.face_count(), record);
            let (first, vertices) = (mesh.corners.len(), record.list(indices));
            for &vertex in vertices {
                mesh.corners.push(to_index(vertex, self.vertex_count)?);
            }
            if let Some(uvs) = uvs.map(|uvs| record.list(uvs)).filter(|uvs| uvs.len() == 2 * vertices.len()) {
                mesh.uvs.resize(first, Vec2::ZERO);
                for &uv in uvs.as_chunks().0 {
                    mesh.uvs.push(to_uv(uv)?);
                }
            }
            if let Some(texture) = texture.map(|texture| record.scalar(texture) as usize) {
                mesh.face_materials.resize(mesh.face_count(), 0);
                mesh.face_materials.push(if texture < self.texture_count { texture as u32 } else { 0 });
            }
            self.draft.end_face()
        })?;
        self.face_colors = colors.finish(self.draft.mesh.face_count());
        Ok(())
    }

    /// Triangle strips, with -1 between them, as in Stanford's large scans.
    fn strips(&mut self, element: &Element, body: &mut Body) -> Parsed<()> {
        let indices = index_list(element)?;
        body.records(element, |record| {
            for strip in record.list(indices).split(|&index| index == -1.0) {
                for (step, corners) in strip.windows(3).enumerate() {
                    let [a, b, c] = [step % 2, 1 - step % 2, 2].map(|i| to_index(corners[i], self.vertex_count));
                    let [a, b, c] = [a?, b?, c?];
                    // A strip turns by repeating a vertex.
                    if a != b && b != c && c != a {
                        self.draft.mesh.corners.extend([a, b, c]);
                        self.draft.end_face()?;
                    }
                }
            }
            Ok(())
        })
    }
}

fn index_list(element: &Element) -> Parsed<usize> {
    element.find(INDEX_LISTS, true).ok_or_else(|| at_line(element.line, "faces have no list `vertex_indices`"))
}

fn to_whole(value: f64, what: &str) -> Parsed<usize> {
    let whole = value as usize;
    (whole as f64 == value).then_some(whole).ok_or_else(|| format!("{value} is not {what}"))
}

fn to_index(value: f64, vertices: usize) -> Parsed<u32> {
    check_index(to_whole(value, "a vertex index")?, vertices)
}

fn to_uv([u, v]: [f64; 2]) -> Parsed<Vec2> {
    Ok(Vec2::new(finite(u)? as f32, finite(v)? as f32))
}

/// One vertex, face or other element, with every value as an `f64`.
#[derive(Default)]
struct Record {
    values: Vec<f64>,
    /// Property `p` has the values `starts[p]..starts[p + 1]`.
    starts: Vec<usize>,
}

impl Record {
    fn fill(&mut self, element: &Element, mut next: impl FnMut(Scalar) -> Parsed<f64>) -> Parsed<()> {
        self.values.clear();
        self.starts.clear();
        for property in &element.properties {
            self.starts.push(self.values.len());
            let length = property.length.map_or(Ok(1), |scalar| to_whole(next(scalar)?, "the length of a list"))?;
            for _ in 0..length {
                self.values.push(next(property.scalar)?);
            }
        }
        self.starts.push(self.values.len());
        Ok(())
    }

    fn scalar(&self, property: usize) -> f64 {
        self.values[self.starts[property]]
    }

    fn list(&self, property: usize) -> &[f64] {
        &self.values[self.starts[property]..self.starts[property + 1]]
    }
}

/// What is left to read: `lines` of a text file, `bytes` of a binary one.
struct Body<'a> {
    storage: Storage,
    lines: Lines<'a>,
    bytes: &'a [u8],
    meter: Meter<'a>,
}

impl Body<'_> {
    fn records(&mut self, element: &Element, mut take: impl FnMut(&Record) -> Parsed<()>) -> Parsed<()> {
        let (count, name) = (element.count, quoted(&element.name));
        let least_size = match self.storage {
            Storage::Text => element.properties.len(),
            _ => element.properties.iter().map(|property| property.length.unwrap_or(property.scalar).size()).sum(),
        };
        check_fits(count, &format!("of {name}"), least_size, self.bytes.len())
            .map_err(|cause| at_line(element.line, cause))?;

        let mut record = Record::default();
        for index in 0..count {
            if self.storage == Storage::Text {
                let line =
                    self.lines.next().ok_or_else(|| format!("the file ends after {index} of its {count} of {name}"))?;
                line.parse(|line| record.fill(element, |_| line.number()).and_then(|()| take(&record)))?;
                self.bytes = self.lines.rest();
            } else {
                let outcome = record.fill(element, |scalar| self.binary(scalar)).and_then(|()| take(&record));
                outcome.map_err(|cause| format!("{} {index}: {cause}", name.trim_matches('`')))?;
            }
            self.meter.remaining(self.bytes.len());
        }
        Ok(())
    }

    fn binary(&mut self, scalar: Scalar) -> Parsed<f64> {
        let bytes = self.bytes.split_off(..scalar.size()).ok_or("the file ends here, cut short")?;
        let append = |bits: u64, &byte: &u8| bits << 8 | u64::from(byte);
        let bits = match self.storage {
            Storage::BigEndian => bytes.iter().fold(0, append),
            _ => bytes.iter().rfold(0, append),
        };
        Ok(match scalar {
            Scalar::Unsigned(_) => bits as f64,
            Scalar::Signed(size) => ((bits << (64 - 8 * size)) as i64 >> (64 - 8 * size)) as f64,
            Scalar::Float(4) => f32::from_bits(bits as u32).into(),
            Scalar::Float(_) => f64::from_bits(bits),
        })
    }
}
