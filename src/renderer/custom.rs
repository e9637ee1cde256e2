//! The files that users' shaders include, and how a user's fragment shader gets its inputs.

use std::ops::Range;

use crate::error::{Error, Result};
use crate::shaders;
use crate::surface::SurfaceKind;
use crate::tessellator::{Constants, ViewBlock};
use crate::vk::PUSH_BYTES;
use crate::vk::link::{Fault, Model, Module, Wire};

/// The name and the text of each file that a shader of your own may include. Write them into a folder on your
/// compiler's include path, or serve them from its include callback. Each file documents itself.
///
/// | For | GLSL | Slang |
/// |---|---|---|
/// | [`Fragment::Custom`](crate::Fragment::Custom) | `vktess/fragment.glsl` | `vktess/fragment.slang` |
/// | [`CustomSurface`](crate::CustomSurface) | `vktess/surface.glsl` | `vktess/surface.slang` |
pub const SHADER_INCLUDES: &[(&str, &str)] = &[
    ("vktess/fragment.glsl", include_str!("../../shaders/include/vktess/fragment.glsl")),
    ("vktess/fragment.slang", include_str!("../../shaders/include/vktess/fragment.slang")),
    ("vktess/surface.glsl", include_str!("../../shaders/include/vktess/surface.glsl")),
    ("vktess/surface.slang", include_str!("../../shaders/include/vktess/surface.slang")),
];

/// What our view leaves of the push constants that every device has. Hosts have compiled their shaders with it.
pub(super) const HOST_PUSH_BYTES: Range<u32> = 96..PUSH_BYTES;
const _: () = assert!(size_of::<ViewBlock>() <= HOST_PUSH_BYTES.start as usize);

/// The user's shader, with `shading/inputs.frag` running first to fill in its inputs. So the user's SPIR-V knows
/// nothing of our layouts, and its specialisation constants never meet ours. `sets` is how many sets the user has.
pub(super) fn fragment_code(code: &[u32], sets: usize, constants: Constants) -> Result<Vec<u32>> {
    link(code, sets, constants).map_err(|fault| Error::Invalid(format!("the fragment shader {fault}")))
}

fn link(code: &[u32], sets: usize, constants: Constants) -> Result<Vec<u32>, Fault> {
    let mut host = Module::parse(code)?;
    host.expect_model(Model::Fragment)?;
    let mut guest = Module::parse(&shaders::SHADING_INPUTS_FRAG.code(SurfaceKind::Auto))?;
    guest.freeze_constants(constants.words());
    let outputs: Vec<_> = guest.variables().into_iter().filter(|variable| variable.is_output()).collect();
    outputs.iter().try_for_each(|output| guest.make_private(output.id))?;

    let built_ins: Vec<_> = guest.variables().into_iter().filter(|variable| variable.built_in.is_some()).collect();
    let mut wires = Vec::new();
    for variable in host.variables() {
        if variable.is_push_constant() {
            check_push_constants(host.bytes_of_block(variable.id))?;
        }
        match variable.set {
            Some(0) => return Err("uses descriptor set 0, which is vktess's; number yours from 1".into()),
            Some(set) if set as usize > sets => {
                return Err(format!("uses descriptor set {set}, which is not among the pipeline's `set_layouts`"));
            }
            _ => {}
        }
        // A shader may declare a built-in only once, so ours reads the host's.
        if let Some(own) = built_ins.iter().find(|own| own.built_in == variable.built_in) {
            guest.make_private(own.id)?;
            wires.push(Wire { location: 0, guest: own.id, host: variable.id, into_guest: true });
        }
        let Some(location) = variable.location.filter(|_| variable.is_input()) else { continue };
        let source = outputs.iter().find(|output| output.location == Some(location));
        let source = source.ok_or_else(|| format!("has an input at location {location}, where vktess has none"))?;
        host.make_private(variable.id)?;
        wires.push(Wire { location, guest: source.id, host: variable.id, into_guest: false });
    }
    host.embed(host.main, &guest, &wires)?;
    Ok(host.assemble())
}

fn check_push_constants(bytes: Option<Range<u32>>) -> Result<(), Fault> {
    let Range { start, end } = bytes.ok_or("is damaged: its push constants have no layout")?;
    let Range { start: first, end: last } = HOST_PUSH_BYTES;
    if start < first || end > last {
        return Err(format!("has push constants from offset {start} to {end}; yours must lie from {first} to {last}"));
    }
    Ok(())
}
