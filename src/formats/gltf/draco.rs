//! Primitives that are compressed with Draco.

use std::collections::BTreeMap;

use draco_core::{DecodeLimits, DecoderBuffer, MeshDecoder};

use super::data::{Accessor, Data};
use super::schema::{BYTE, Draco, FLOAT, Primitive, Root, SHORT, UNSIGNED_BYTE, UNSIGNED_INT, UNSIGNED_SHORT, item};
use crate::formats::text::{Parsed, quoted};

/// Of attributes, before they are widened to floats.
const MOST_BYTES: u64 = 512 << 20;

/// A primitive's triangles, and the attributes that came with them, in the layout of an accessor.
pub(super) struct Decoded {
    indices: Vec<[u8; 4]>,
    attributes: BTreeMap<String, Attribute>,
}

struct Attribute {
    components: usize,
    floats: Vec<[u8; 4]>,
}

impl Decoded {
    /// `triangles` is what the primitive's accessors declare, and the stream may not hold more.
    pub fn new(draco: &Draco, primitive: &Primitive, triangles: usize, root: &Root, data: &Data) -> Parsed<Self> {
        let mut limits = DecodeLimits::default();
        limits.max_faces = triangles as u64;
        limits.max_decoded_bytes = MOST_BYTES;
        let mut buffer = DecoderBuffer::new(data.view(draco.buffer_view)?).with_limits(limits);
        let mut mesh = draco_core::Mesh::new();
        let decoded = MeshDecoder::new().decode(&mut buffer, &mut mesh);
        decoded.map_err(|error| format!("its Draco data is damaged: {}", quoted(error.to_string())))?;

        let mut attributes = BTreeMap::new();
        let is_read = |name: &str| name != "TANGENT" && !name.starts_with('_');
        for (name, &id) in draco.attributes.iter().filter(|(name, _)| is_read(name)) {
            let Some(&accessor) = primitive.attributes.get(name) else { continue };
            let accessor = item(&root.accessors, accessor, "accessor")?;
            let attribute = mesh.attribute_by_unique_id(id).filter(|attribute| attribute.num_components() <= 4);
            let attribute = attribute.ok_or_else(|| format!("its Draco data lacks {}", quoted(name)))?;
            let greatest = match accessor.component_type {
                BYTE if accessor.normalized => 127.0,
                UNSIGNED_BYTE if accessor.normalized => 255.0,
                SHORT if accessor.normalized => 32_767.0,
                UNSIGNED_SHORT if accessor.normalized => 65_535.0,
                _ => 1.0,
            };
            let components = attribute.num_components().into();
            let values = attribute.read_f32s(mesh.num_points(), components);
            let floats = values.into_iter().map(|value| (value / greatest).to_le_bytes()).collect();
            attributes.insert(name.clone(), Attribute { components, floats });
        }
        let indices = mesh.faces().iter().flatten().map(|point| point.0.to_le_bytes()).collect();
        Ok(Self { indices, attributes })
    }

    pub fn indices(&self) -> Accessor<'_, 1> {
        Accessor::packed(&self.indices, UNSIGNED_INT)
    }

    /// `None` if the attribute is not among the compressed ones.
    pub fn attribute<const N: usize>(&self, name: &str) -> Option<Parsed<Accessor<'_, N>>> {
        self.attributes.get(name).map(|attribute| match attribute.components {
            components if components == N => Ok(Accessor::packed(&attribute.floats, FLOAT)),
            components => Err(format!("its Draco data has {components} components for `{name}`, not {N}")),
        })
    }
}
