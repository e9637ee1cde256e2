//! A mesh from C's arrays, and the surface that is made of it.

use std::ffi::c_void;
use std::mem::MaybeUninit;
use std::sync::Arc;

use vktess::glam::{DVec3, Vec3};
use vktess::{BoundaryRule, Coordinates, CreaseMethod, LinearUvs, Mesh, Surface, SurfaceKind, SurfaceOptions};

use crate::arguments::{array, check_count, choice, given, growable, read, read_each};
use crate::enums::{VktessBoundaryRule, VktessCoordinates, VktessCreaseMethod, VktessLinearUvs, VktessSurfaceKind};
use crate::error::{Failure, Result, VktessResult};
use crate::handles::{Table, VktessSurface, create};
use crate::maps::VktessMaterial;

pub(crate) static SURFACES: Table<Arc<Surface>> = Table::new("surface");

/// Control points in your memory: x, y and z of each.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct VktessPoints {
    pub data: *const c_void,
    pub count: usize,
    /// The bytes from one point to the next. 0 is tightly packed.
    pub stride: usize,
    /// The numbers are `double`, and not `float`.
    pub doubles: bool,
}

/// A value at each corner of each face, as a face-varying channel of OpenSubdiv. All zeros is none.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct VktessChannel {
    /// Tightly packed.
    pub values: *const f32,
    /// Of whole values: a UV counts as one.
    pub value_count: usize,
    /// For each corner, the index of its value. Null if there is one value for each corner, in their order. For one value
    /// at each vertex, give the mesh's `face_vertices`.
    pub indices: *const u32,
}

/// A coarse mesh, and the rule that makes it a surface. Only the points and the faces are needed.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct VktessSurfaceDesc {
    pub struct_size: usize,
    pub points: VktessPoints,
    pub face_count: usize,
    /// How many vertices each face has. It is not read for Bézier patches.
    pub face_sizes: *const u32,
    /// The vertices of each face in turn, counter-clockwise seen from outside. For `VKTESS_SURFACE_KIND_BEZIER`, the 16 of
    /// each net, row by row with the columns along u; such a face has four corners.
    pub face_vertices: *const u32,

    pub crease_count: usize,
    /// The two vertices of each creased edge.
    pub crease_vertices: *const u32,
    /// For how many subdivisions each stays sharp. 10 or more is for ever.
    pub crease_sharpness: *const f32,
    pub corner_count: usize,
    /// The vertices that are sharpened.
    pub corner_vertices: *const u32,
    pub corner_sharpness: *const f32,
    pub hole_count: usize,
    /// Faces that shape their neighbours but are not drawn.
    pub hole_faces: *const u32,

    /// Two numbers a value. v = 0 is the bottom row of an image.
    pub uvs: VktessChannel,
    pub second_uvs: VktessChannel,
    /// Three numbers a value, for the flat, Phong and PN surfaces.
    pub normals: VktessChannel,
    /// Linear RGB and alpha.
    pub colors: VktessChannel,
    pub material_count: usize,
    pub materials: *const VktessMaterial,
    /// For each face, the index of its material. Null gives all faces the first.
    pub face_materials: *const u32,

    pub kind: MaybeUninit<VktessSurfaceKind>,
    pub boundary_rule: MaybeUninit<VktessBoundaryRule>,
    pub crease_method: MaybeUninit<VktessCreaseMethod>,
    pub linear_uvs: MaybeUninit<VktessLinearUvs>,
    pub coordinates: MaybeUninit<VktessCoordinates>,
    /// Edges whose faces meet at more than so many degrees are hard. 0 leaves that to the mesh, and is 60 for Phong and
    /// PN on a mesh without normals.
    pub crease_angle: f32,
    /// Catmull-Clark gives the edges of triangles OpenSubdiv's "smooth" weights.
    pub smooth_triangles: bool,
    /// The faces run clockwise, seen from outside. It is not for Bézier patches.
    pub clockwise: bool,
}

growable!(VktessSurfaceDesc, first_ended_with: clockwise);

impl VktessPoints {
    /// # Safety
    /// The crate's contract must hold for the fields.
    pub(crate) unsafe fn convert(&self) -> Result<Vec<DVec3>> {
        let size = if self.doubles { size_of::<DVec3>() } else { size_of::<Vec3>() };
        let stride = given(self.stride).unwrap_or(size);
        if self.data.is_null() {
            return Err(Failure::null("points.data"));
        }
        if stride < size {
            return Err(Failure::invalid(format!("the points are {stride} bytes apart, and each takes {size}")));
        }
        check_count(self.count, stride, "points")?;
        // SAFETY: by the caller's promise, there is a point at each multiple of the stride.
        let point = |index: usize| unsafe {
            let at = self.data.byte_add(index * stride);
            if self.doubles {
                at.cast::<DVec3>().read_unaligned()
            } else {
                at.cast::<Vec3>().read_unaligned().as_dvec3()
            }
        };
        Ok((0..self.count).map(point).collect())
    }
}

impl VktessChannel {
    /// The value of each corner in `order`, or `None` if there is no channel.
    ///
    /// # Safety
    /// The crate's contract must hold for the fields, with `N` numbers a value.
    unsafe fn convert<const N: usize, T: From<[f32; N]>>(&self, order: &[usize], name: &str) -> Result<Option<Vec<T>>> {
        if self.values.is_null() && self.value_count == 0 {
            return Ok(None);
        }
        // SAFETY: by the caller's promise.
        let values = unsafe { array(self.values.cast::<[f32; N]>(), self.value_count, &format!("{name}.values")) }?;
        if self.indices.is_null() {
            if values.len() != order.len() {
                return Err(Failure::invalid(format!(
                    "`{name}` has {} values for {} corners",
                    values.len(),
                    order.len()
                )));
            }
            return Ok(Some(order.iter().map(|&corner| values[corner].into()).collect()));
        }
        // SAFETY: by the caller's promise.
        let indices = unsafe { array(self.indices, order.len(), &format!("{name}.indices")) }?;
        let value = |&corner: &usize| {
            let index = indices[corner];
            let missing = || {
                Failure::invalid(format!("corner {corner}: no value {index} among the {} of `{name}`", values.len()))
            };
            Ok(T::from(*values.get(index as usize).ok_or_else(missing)?))
        };
        order.iter().map(value).collect::<Result<_>>().map(Some)
    }
}

// Every method here needs the crate's contract to hold for the fields.
impl VktessSurfaceDesc {
    /// The bare mesh, and for each of its corners the caller's corner that it is.
    unsafe fn faces(&self, kind: SurfaceKind) -> Result<(Mesh, Vec<usize>)> {
        // SAFETY: by the caller's promise.
        let positions = unsafe { self.points.convert() }?;
        if kind == SurfaceKind::Bezier {
            if self.clockwise {
                return Err(Failure::invalid("`clockwise` is for polygons; reverse the rows of each net instead"));
            }
            // SAFETY: by the caller's promise.
            let nets = unsafe { array(self.face_vertices.cast::<[u32; 16]>(), self.face_count, "face_vertices") }?;
            return Ok((Mesh::from_bezier_nets(positions, nets.iter().copied())?, (0..4 * nets.len()).collect()));
        }

        // SAFETY: by the caller's promise.
        let sizes = unsafe { array(self.face_sizes, self.face_count, "face_sizes") }?;
        // A wild size must be refused before it is used to read the vertices.
        if let Some(face) = sizes.iter().position(|&size| size < 3 || size > u16::MAX.into()) {
            return Err(Failure::invalid(format!("face {face}: no face can have {} sides", sizes[face])));
        }
        let corner_count = sizes.iter().map(|&size| size as usize).sum();
        // SAFETY: by the caller's promise.
        let vertices = unsafe { array(self.face_vertices, corner_count, "face_vertices") }?;
        let mut vertices = vertices.to_vec();
        let mut order: Vec<usize> = (0..corner_count).collect();
        let mut faces = Vec::with_capacity(sizes.len());
        let mut start = 0;
        for &size in sizes {
            let end = start + size as usize;
            if self.clockwise {
                // The first corner stays the first, and with it the origin of the face's domain.
                vertices[start + 1..end].reverse();
                order[start + 1..end].reverse();
            }
            faces.push(start..end);
            start = end;
        }
        Ok((Mesh::new(positions, faces.into_iter().map(|face| &vertices[face]))?, order))
    }

    /// Any tag marks a mesh as a cage, so rules that are at their defaults are not set.
    unsafe fn add_tags(&self, mut mesh: Mesh) -> Result<Mesh> {
        // SAFETY: by the caller's promise.
        unsafe {
            if self.crease_count > 0 {
                let edges = array(self.crease_vertices.cast::<[u32; 2]>(), self.crease_count, "crease_vertices")?;
                let sharpness = array(self.crease_sharpness, self.crease_count, "crease_sharpness")?;
                mesh = mesh.with_creases(edges.iter().copied().zip(sharpness.iter().copied()))?;
            }
            let corners = array(self.corner_vertices, self.corner_count, "corner_vertices")?;
            let sharpness = array(self.corner_sharpness, self.corner_count, "corner_sharpness")?;
            mesh = mesh.with_corners(corners.iter().copied().zip(sharpness.iter().copied()))?;
            mesh = mesh.with_holes(array(self.hole_faces, self.hole_count, "hole_faces")?.iter().copied())?;
            if let Some(rule) = given(choice(self.boundary_rule, BoundaryRule::ALL, "boundary_rule")?) {
                mesh = mesh.with_boundary_rule(rule);
            }
            if let Some(method) = given(choice(self.crease_method, CreaseMethod::ALL, "crease_method")?) {
                mesh = mesh.with_crease_method(method);
            }
        }
        Ok(if self.smooth_triangles { mesh.with_smooth_triangles(true) } else { mesh })
    }

    unsafe fn add_attributes(&self, mut mesh: Mesh, order: &[usize]) -> Result<Mesh> {
        // SAFETY: by the caller's promise.
        unsafe {
            mesh.set_linear_uvs(choice(self.linear_uvs, LinearUvs::ALL, "linear_uvs")?);
            if let Some(uvs) = self.uvs.convert::<2, _>(order, "uvs")? {
                mesh = mesh.with_uvs(uvs)?;
            }
            if let Some(uvs) = self.second_uvs.convert::<2, _>(order, "second_uvs")? {
                mesh = mesh.with_second_uvs(uvs)?;
            }
            if let Some(normals) = self.normals.convert::<3, _>(order, "normals")? {
                mesh = mesh.with_normals(normals)?;
            }
            if let Some(colors) = self.colors.convert::<4, _>(order, "colors")? {
                mesh = mesh.with_colors(colors)?;
            }
            if self.material_count > 0 || !self.face_materials.is_null() {
                let materials = read_each(self.materials, self.material_count, "material", |desc| desc.convert())?;
                let count = if self.face_materials.is_null() { 0 } else { self.face_count };
                mesh = mesh.with_materials(materials, array(self.face_materials, count, "face_materials")?.to_vec())?;
            }
        }
        Ok(mesh)
    }

    unsafe fn convert(&self) -> Result<Surface> {
        let mut options = SurfaceOptions::default();
        options.crease_angle = given(self.crease_angle);
        // SAFETY: by the caller's promise.
        let mesh = unsafe {
            options.kind = choice(self.kind, SurfaceKind::ALL, "kind")?;
            options.coordinates = choice(self.coordinates, Coordinates::ALL, "coordinates")?;
            let (mesh, order) = self.faces(options.kind)?;
            self.add_attributes(self.add_tags(mesh)?, &order)?
        };
        Ok(Surface::new(&mesh, options)?)
    }
}

/// Copies the mesh and builds its tables, in time linear in the number of faces. It needs no device.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn vktess_surface_create(
    desc: *const VktessSurfaceDesc,
    surface: Option<&mut MaybeUninit<VktessSurface>>,
) -> VktessResult {
    create(surface, "surface", || {
        // SAFETY: by the crate's contract.
        let surface = unsafe { read(desc, "desc")?.convert() }?;
        Ok(VktessSurface { id: SURFACES.insert(surface.into()) })
    })
}

/// Geometries that were made from it do not need it.
#[unsafe(no_mangle)]
pub extern "C" fn vktess_surface_destroy(surface: VktessSurface) -> VktessResult {
    SURFACES.destroy(surface.id)
}
