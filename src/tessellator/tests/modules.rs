//! What the SPIR-V must say, and no run on a software driver would show.

use std::mem::offset_of;

use rustc_hash::FxHashSet;

use super::*;
use crate::shaders::{self, Shader};
use crate::surface::SurfaceKind;
use crate::vk::spirv::{instructions, make_exact};

const OP_NAME: u32 = 5;
const OP_MEMBER_NAME: u32 = 6;
const OP_TYPE_RUNTIME_ARRAY: u32 = 29;
const OP_DECORATE: u32 = 71;
const OP_MEMBER_DECORATE: u32 = 72;
const SPEC_ID: u32 = 1;
const ARRAY_STRIDE: u32 = 6;
const OFFSET: u32 = 35;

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

/// The instructions that give floats and are not marked, by their names in SPIRV-Tools' disassembly. Whatever is not known
/// here to leave its operands' bits alone counts, so an opcode that the marker has forgotten is found.
fn unmarked_arithmetic(module: &[u32]) -> Vec<String> {
    const MOVES: &str = "OpLoad OpConstant OpConstantComposite OpSpecConstantComposite OpSpecConstantOp OpUndef OpFunction \
        OpFunctionParameter OpFunctionCall OpPhi OpSelect OpBitcast OpCompositeConstruct OpCompositeExtract \
        OpCompositeInsert OpVectorShuffle OpVectorExtractDynamic OpConvertUToF OpConvertSToF OpTranspose OpCopyLogical";
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, bytemuck::cast_slice(module)).unwrap();
    let listing = std::process::Command::new("spirv-dis").arg("--raw-id").arg(file.path()).output();
    let listing = String::from_utf8(listing.expect("spirv-dis is installed").stdout).unwrap();
    let mut float_types = FxHashSet::default();
    let mut marked = FxHashSet::default();
    let mut unmarked = Vec::new();
    for line in listing.lines() {
        match line.split_whitespace().collect::<Vec<_>>()[..] {
            ["OpDecorate", id, "NoContraction"] => _ = marked.insert(id),
            [id, "=", "OpTypeFloat", ..] => _ = float_types.insert(id),
            [id, "=", "OpTypeVector" | "OpTypeMatrix", part, ..] if float_types.contains(part) => {
                _ = float_types.insert(id)
            }
            [id, "=", name, kind, ..] if float_types.contains(kind) && !name.starts_with("OpType") => {
                let only_moves = MOVES.split_whitespace().any(|known| known == name);
                unmarked.extend((!only_moves && !marked.contains(id)).then(|| name.to_owned()));
            }
            _ => {}
        }
    }
    unmarked
}

#[test]
fn whatever_makes_or_rates_a_shared_vertex_has_no_arithmetic_that_a_driver_may_fuse() {
    let mut checked = Vec::new();
    for &(path, surface, bytes) in shaders::ALL.iter().filter(|module| !module.1.is_empty()) {
        let module: Vec<u32> = bytemuck::pod_collect_to_vec(bytes);
        let makes_vertices = ids_named(&module, "make_vertex").next().is_some();
        let shader = Shader { path, per_surface: true, used_constants: 0 };
        assert_eq!(kernel::needs_exact_arithmetic(shader), makes_vertices, "{path}");
        // Every surface in one shader, and every shader with one surface.
        if makes_vertices && (surface == "flat" || path.ends_with("grid/dice.comp")) {
            assert!(unmarked_arithmetic(&module).iter().any(|name| name == "OpExtInst"), "{path}: the check is blind");
            assert_eq!(unmarked_arithmetic(&make_exact(&module)), [""; 0], "{path} {surface}");
            checked.push(path);
        }
    }
    for stage in [".comp", ".vert", ".tese"] {
        assert!(checked.iter().any(|path| path.ends_with(stage)), "no {stage} was checked");
    }
}

/// AMD's compiler crashes on a write to it that a specialisation constant turns off.
#[test]
fn only_the_shader_of_splats_names_the_point_size() {
    let naming = layers::sources("shaders").into_iter().filter(|(_, text)| text.contains("gl_PointSize ="));
    assert_eq!(naming.map(|(path, _)| path).collect::<Vec<_>>(), ["tessellator/fill/leaf/splat.vert"]);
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
    mirrors!(modules, "Camera", CameraBlock: clip_from_world side_planes eye depth_plane viewport pixel corner_cosine);
    mirrors!(modules, "Frame", FrameBlock:
        base_color triangle_margins max_rate split_rate camera_count cull splats item_count instance_count
        range_count scene_budget first_instance_job first_instance first_model first_account first_range tile_capacity
        block_capacity first_running_sum first_tally_word first_account_word first_outcome);
    mirrors!(modules, "FrameBlock", FrameBlock: frame[base_color] cameras);
    mirrors!(modules, "View", ViewBlock: clip_from_world eye right up pixels_per_unit draw);

    #[repr(C)]
    struct Whole {
        state: State,
        counters: u32,
    }
    mirrors!(modules, "State", Whole:
        dispatches[state.dispatches] build_range[state.build_range] buffer_draw[state.buffer_draw]
        vertex_count[state.vertex_count] team_count[state.team_count] tile_count[state.tile_count]
        tile_base[state.tile_base] parent_count[state.parent_count] depth_limit[state.depth_limit]
        flags[state.flags] visible_faces[state.visible_faces] captured[state.captured]
        too_coarse_keys[state.too_coarse_keys] queue_starts[state.queue_starts] counters);
}

#[test]
fn the_specialisation_constants_are_numbered_as_their_mirror_is_laid_out() {
    let words: Vec<u32> = (0..size_of::<Constants>() as u32 / 4).collect();
    let listing = format!("{:?}", bytemuck::pod_read_unaligned::<Constants>(bytemuck::cast_slice(&words)));
    let module = shaders::TESSELLATOR_FIND_METRIC_COMP.code(SurfaceKind::Flat);
    let fields = listing.trim_start_matches("Constants { ").trim_end_matches(" }").split(", ");
    for (name, number) in fields.map(|field| field.split_once(": ").unwrap()) {
        let id = ids_named(&module, &name.to_uppercase()).next().unwrap_or_else(|| panic!("no constant for {name}"));
        assert_eq!(decoration(&module, id, SPEC_ID), number.parse().ok(), "{name}");
    }
}
