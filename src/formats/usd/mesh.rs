//! A `Mesh` prim: its faces, its subdivision tags, and the primvars that we use.

use glam::{Vec2, Vec3};
use rustc_hash::FxHashSet;

use super::prim::Prim;
use super::primvars::{Interpolation, Primvar};
use super::track::{self, vectors};
use crate::formats::draft::{check_face_count, check_side_count};
use crate::formats::source::Source;
use crate::formats::text::{Parsed, quoted};
use crate::mesh::{BoundaryRule, INFINITELY_SHARP, LinearUvs, Mesh, SurfaceKind};

/// What exporters call their first UVs, the most usual first.
const USUAL_UV_NAMES: [&str; 7] = ["st", "st0", "st_0", "UVMap", "map1", "uv", "Texture_uv"];

/// The faces are wound as the file has them, so that primvars fit. `None` if there are no faces or no points.
pub(super) fn read_cage(prim: &Prim, source: &mut Source) -> Parsed<Option<Mesh>> {
    let mut mesh = Mesh::empty();
    mesh.positions = vectors(&prim.numbers("points")?).collect();
    let counts = prim.indices("faceVertexCounts", u32::MAX as usize)?;
    if mesh.positions.is_empty() || counts.is_empty() {
        return Ok(None);
    }
    if let Some(point) = mesh.positions.iter().position(|point| !point.as_vec3().is_finite()) {
        return Err(format!("point {point} is not a finite number"));
    }
    check_face_count(counts.len())?;
    mesh.corners = prim.indices("faceVertexIndices", mesh.positions.len())?;
    let mut total = 0;
    for (face, &count) in counts.iter().enumerate() {
        check_side_count(count as usize).map_err(|cause| format!("face {face}: {cause}"))?;
        total += count as usize;
        mesh.face_starts.push(total as u32);
    }
    if total != mesh.corners.len() {
        return Err(format!("its faces have {total} corners, but there are {} vertex indices", mesh.corners.len()));
    }
    mesh.tags.holes = prim.indices("holeIndices", counts.len())?;

    mesh.scheme = match prim.text("subdivisionScheme")?.as_str() {
        "none" | "bilinear" => SurfaceKind::Flat,
        "loop" if counts.iter().all(|&count| count == 3) => SurfaceKind::Loop,
        "loop" => {
            source.warn(format!("{} asks for Loop but has more than triangles, so it is Catmull-Clark", prim.name()));
            SurfaceKind::CatmullClark
        }
        "catmullClark" | "" => SurfaceKind::CatmullClark,
        other => return Err(format!("{} is not a subdivision scheme", quoted(other))),
    };
    if mesh.scheme != SurfaceKind::Flat {
        read_tags(prim, &mut mesh, source)?;
    }
    Ok(Some(mesh))
}

fn sharpnesses(prim: &Prim, name: &str) -> Parsed<Vec<f32>> {
    // `max` comes first because it turns NaN into zero.
    Ok(prim
        .numbers(name)?
        .into_iter()
        .map(|sharpness| sharpness.max(0.0).min(INFINITELY_SHARP.into()) as f32)
        .collect())
}

fn read_tags(prim: &Prim, mesh: &mut Mesh, source: &mut Source) -> Parsed<()> {
    let tags = &mut mesh.tags;
    tags.present = true;
    tags.smooth_triangles = prim.text("triangleSubdivisionRule")? == "smooth";
    tags.boundary = match prim.text("interpolateBoundary")?.as_str() {
        "none" => BoundaryRule::DropFaces,
        "edgeOnly" => BoundaryRule::EdgesOnly,
        _ => BoundaryRule::EdgesAndCorners,
    };
    mesh.linear_uvs = match prim.text("faceVaryingLinearInterpolation")?.as_str() {
        "all" => LinearUvs::All,
        "boundaries" => LinearUvs::Boundaries,
        "cornersPlus2" => LinearUvs::CornersPlus2,
        "cornersOnly" => LinearUvs::CornersOnly,
        "none" => LinearUvs::None,
        _ => LinearUvs::CornersPlus1,
    };

    let corners = prim.indices("cornerIndices", mesh.positions.len())?;
    let sharpness = sharpnesses(prim, "cornerSharpnesses")?;
    if sharpness.len() != corners.len() {
        source.warn(format!("{} has {} sharpnesses for {} corners", prim.name(), sharpness.len(), corners.len()));
    }
    tags.corners = corners.into_iter().zip(sharpness).collect();

    let mut creases = read_creases(prim, mesh.positions.len())?;
    if !creases.is_empty() {
        let given = creases.len();
        let sides: FxHashSet<[u32; 2]> = mesh.sides().collect();
        creases.retain(|&([a, b], _)| sides.contains(&[a, b]) || sides.contains(&[b, a]));
        if creases.len() < given {
            source.warn(format!("{} has {} creases where it has no edge", prim.name(), given - creases.len()));
        }
    }
    mesh.tags.creases = creases;
    Ok(())
}

/// Creases are chains of vertices, with a sharpness for each chain or for each edge.
fn read_creases(prim: &Prim, vertices: usize) -> Parsed<Vec<([u32; 2], f32)>> {
    let indices = prim.indices("creaseIndices", vertices)?;
    let lengths = prim.indices("creaseLengths", u32::MAX as usize)?;
    let sharpness = sharpnesses(prim, "creaseSharpnesses")?;
    let mut rest = &indices[..];
    let mut creases = Vec::new();
    for (number, &length) in lengths.iter().enumerate() {
        let chain = rest.split_off(..length as usize).ok_or("`creaseLengths` add up to more than `creaseIndices`")?;
        for edge in chain.windows(2) {
            let place = if sharpness.len() == lengths.len() { number } else { creases.len() };
            let sharpness = sharpness
                .get(place)
                .ok_or("`creaseSharpnesses` has neither one for each crease nor one for each edge")?;
            creases.push(([edge[0], edge[1]], *sharpness));
        }
    }
    Ok(creases)
}

/// The names of the mesh's primvars that are UVs, the most usual first.
pub(super) fn uv_names(prim: &Prim) -> Parsed<Vec<String>> {
    let usual = |name: &str| USUAL_UV_NAMES.iter().position(|&usual| usual == name);
    let mut names = Vec::new();
    for property in prim.properties()? {
        let Some(name) = property.strip_prefix("primvars:") else { continue };
        let kind = prim.metadata(&property, "typeName")?;
        let kind = kind.as_ref().and_then(track::text).unwrap_or_default();
        if kind.starts_with("texCoord2") || kind.starts_with("float2") && usual(name).is_some() {
            names.push(name.to_owned());
        }
    }
    names.sort_by_key(|name| usual(name).unwrap_or(usize::MAX));
    Ok(names)
}

/// A primvar that does not fit its mesh is left out with a warning, as in USD's own viewer.
fn corner_values<const N: usize, T: From<[f32; N]>>(
    prim: &Prim,
    name: &str,
    mesh: &Mesh,
    source: &mut Source,
) -> Option<(Vec<T>, Interpolation)> {
    let primvar = Primvar::read(prim, name, N).transpose()?;
    let values = primvar.and_then(|primvar| Ok((primvar.at_corners(mesh)?, primvar.interpolation)));
    values.map_err(|cause| source.warn(format!("a primvar of {} is left out: {cause}", prim.name()))).ok()
}

/// `names` are those of the first and the second set.
pub(super) fn read_uvs(prim: &Prim, names: [Option<&String>; 2], mesh: &mut Mesh, source: &mut Source) {
    let [first, second] =
        names.map(|name| corner_values::<2, Vec2>(prim, &format!("primvars:{}", name?), mesh, source));
    mesh.second_uvs = second.map(|(uvs, _)| uvs).unwrap_or_default();
    let Some((uvs, interpolation)) = first else { return };
    mesh.uvs = uvs;
    // The rule of the file is for face-varying UVs alone.
    mesh.linear_uvs = match interpolation {
        Interpolation::FaceVarying => mesh.linear_uvs,
        _ if mesh.scheme == SurfaceKind::Flat => mesh.linear_uvs,
        Interpolation::Vertex if mesh.tags.boundary == BoundaryRule::EdgesAndCorners => LinearUvs::CornersOnly,
        Interpolation::Vertex => LinearUvs::None,
        _ => LinearUvs::All,
    };
}

/// USD has a subdivision surface ignore its normals.
pub(super) fn read_normals(prim: &Prim, mesh: &mut Mesh, source: &mut Source) {
    if mesh.scheme == SurfaceKind::Flat {
        let given = ["primvars:normals", "normals"].iter().find_map(|name| corner_values(prim, name, mesh, source));
        mesh.normals = given.into_iter().flat_map(|(normals, _)| normals).map(Vec3::normalize_or_zero).collect();
    }
}

/// A colour that is the same all over is returned, and any other goes to the corners.
pub(super) fn read_colors(prim: &Prim, name: &str, mesh: &mut Mesh, source: &mut Source) -> Option<Vec3> {
    let (colors, interpolation) = corner_values::<3, Vec3>(prim, &format!("primvars:{name}"), mesh, source)?;
    let mut colors = colors.into_iter().map(|color| color.clamp(Vec3::ZERO, Vec3::ONE));
    if interpolation == Interpolation::Constant {
        return colors.next();
    }
    mesh.colors = colors.map(|color| color.extend(1.0)).collect();
    None
}
