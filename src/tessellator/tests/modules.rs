//! What the SPIR-V must say, and no run on a software driver would show.

use std::mem::offset_of;

use super::*;
use crate::patch::MaterialRecord;
use crate::shaders;
use crate::vk::spirv::{inexact_results, instructions, make_exact};

const OP_NAME: u32 = 5;
const OP_MEMBER_NAME: u32 = 6;
const OP_TYPE_RUNTIME_ARRAY: u32 = 29;
const OP_DECORATE: u32 = 71;
const OP_MEMBER_DECORATE: u32 = 72;
const SPEC_ID: u32 = 1;
const ARRAY_STRIDE: u32 = 6;
const OFFSET: u32 = 35;
const NO_CONTRACTION: u32 = 42;

fn modules() -> impl Iterator<Item = (String, Vec<u32>)> {
    shaders::ALL.iter().map(|(path, surface, bytes)| (format!("{path} {surface}"), bytemuck::pod_collect_to_vec(bytes)))
}

fn text(words: &[u32]) -> &str {
    std::ffi::CStr::from_bytes_until_nul(bytemuck::cast_slice(words)).unwrap().to_str().unwrap()
}

/// The operands of each instruction with this opcode.
fn operands(module: &[u32], opcode: u32) -> impl Iterator<Item = &[u32]> {
    // Names, decorations and types all come before the first function.
    let declarations = instructions(module).take_while(|(opcode, _)| *opcode != 54);
    declarations.filter(move |(found, _)| *found == opcode).map(|(_, words)| &words[1..])
}

fn ids_named<'a>(module: &'a [u32], name: &'a str) -> impl Iterator<Item = u32> {
    operands(module, OP_NAME)
        .filter(move |words| text(&words[1..]).split('(').next() == Some(name))
        .map(|words| words[0])
}

fn decoration(module: &[u32], id: u32, kind: u32) -> Option<u32> {
    operands(module, OP_DECORATE).find(|words| words[..2] == [id, kind]).map(|words| words[2])
}

#[test]
fn whatever_evaluates_a_surface_has_no_arithmetic_that_a_driver_may_fuse() {
    let evaluates = |(_, module): &(String, Vec<u32>)| ids_named(module, "surface_evaluate").next().is_some();
    let modules: Vec<_> = modules().filter(evaluates).collect();
    for stage in [".comp", ".vert", ".tese"] {
        assert!(modules.iter().filter(|(name, _)| name.contains(stage)).count() >= SurfaceKind::ALL.len() - 1);
    }
    for (name, module) in modules {
        assert_eq!(inexact_results(&module), [0; 0], "{name}");
        assert!(operands(&module, OP_DECORATE).any(|words| words[1] == NO_CONTRACTION), "{name}");
    }
}

#[test]
fn arithmetic_that_is_not_marked_is_found_and_can_be_marked() {
    let module = shaders::code("shading/shade.frag", SurfaceKind::Auto);
    assert!(inexact_results(&module).len() > 20);
    assert_eq!(inexact_results(&make_exact(&module)), [0; 0]);
}

/// Compares a structure's members, and the stride of any array of it, in every module that lays it out in memory.
fn assert_mirrors(modules: &[(String, Vec<u32>)], name: &str, size: usize, fields: &[(&str, usize)]) {
    let mut compared = 0;
    for (path, module) in modules {
        for id in ids_named(module, name) {
            let names = operands(module, OP_MEMBER_NAME).filter(|words| words[0] == id).map(|words| text(&words[2..]));
            let offsets = operands(module, OP_MEMBER_DECORATE).filter(|words| words[0] == id && words[2] == OFFSET);
            let members: Vec<_> = names.zip(offsets.map(|words| words[3] as usize)).collect();
            if !members.is_empty() {
                assert_eq!(members, fields, "{name} in {path}");
                compared += 1;
            }
            for array in operands(module, OP_TYPE_RUNTIME_ARRAY).filter(|words| words[1] == id) {
                assert_eq!(decoration(module, array[0], ARRAY_STRIDE), Some(size as u32), "{name} in {path}");
            }
        }
    }
    assert!(compared > 0, "no shader has {name}");
}

/// Each GLSL member in order, with the path of its Rust field in brackets where that is not just its name.
macro_rules! mirrors {
    ($modules:expr, $name:literal, $type:ty: $($member:ident $([$($path:tt)+])?)+) => {
        let fields = [$((stringify!($member), mirrors!(@offset $type, $member $(, $($path)+)?))),+];
        assert_mirrors($modules, $name, size_of::<$type>(), &fields);
    };
    (@offset $type:ty, $member:ident) => { offset_of!($type, $member) };
    (@offset $type:ty, $member:ident, $($path:tt)+) => { offset_of!($type, $($path)+) };
}

#[test]
fn the_rust_mirrors_have_the_offsets_of_the_shaders() {
    let is_flat = |(name, _): &(String, Vec<u32>)| name.ends_with(' ') || name.ends_with(" flat");
    let modules = &modules().filter(is_flat).collect::<Vec<_>>();
    mirrors!(modules, "Frame", FrameBlock:
        clip_from_world side_planes eye depth_plane viewport pixel corner_cosine tolerance max_rate split_rate
        model_radius cull splats patch_count item_count tile_capacity triangle_budget vertex_capacity dice_lanes
        pyramid_levels pyramid_layer_size vote_mask largest_offset pyramid_starts base_color model_origin parameters);
    mirrors!(modules, "State", State:
        dispatches splat_draw build_range buffer_draw triangles[outcome.triangles] vertices[outcome.vertices]
        visible_faces[outcome.visible_faces] wanted_triangles[outcome.wanted_triangles] outcome[outcome.flags]
        tile_count tile_base parent_count choice scale pending queue_starts queue_draws captured
        key_count key_base key_coarsening);
    mirrors!(modules, "View", ViewBlock: clip_from_world eye right queue up pixels_per_unit);
    mirrors!(modules, "Material", MaterialRecord:
        base_color flags map_size map_layer color_layer scale mid lowest range);
}

#[test]
fn the_specialisation_constants_are_numbered_as_their_mirror_is_laid_out() {
    let words: Vec<u32> = (0..size_of::<Constants>() as u32 / 4).collect();
    let listing = format!("{:?}", bytemuck::pod_read_unaligned::<Constants>(bytemuck::cast_slice(&words)));
    let module = shaders::code("tessellator/rate.comp", SurfaceKind::Flat);
    let fields = listing.trim_start_matches("Constants { ").trim_end_matches(" }").split(", ");
    for (name, number) in fields.map(|field| field.split_once(": ").unwrap()) {
        let id = ids_named(&module, &name.to_uppercase()).next().unwrap_or_else(|| panic!("no constant for {name}"));
        assert_eq!(decoration(&module, id, SPEC_ID), number.parse().ok(), "{name}");
    }
}
