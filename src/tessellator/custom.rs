//! A user's own surface, and how it gets into every shader that evaluates one.

use std::fmt;
use std::hash::{Hash, Hasher};
use std::sync::Arc;

use crate::constants::CUSTOM_PARAMETERS;
use crate::error::{Error, Result};
use crate::shaders::{self, Shader};
use crate::surface::SurfaceKind;
use crate::vk::link::{Fault, Model, Module, Wire};

/// The variables of `shaders/patch/custom.glsl`, by their locations in `vktess/surface.glsl`. The parameters follow the
/// inputs.
const INPUTS: [&str; 5] = ["custom_position", "custom_normal", "custom_uv", "custom_domain", "custom_face"];
const OUTPUTS: [&str; 2] = ["custom_new_position", "custom_new_normal"];
/// `Matrix` and `Shader`, which every device has.
const CAPABILITIES: [u32; 2] = [0, 1];

/// A surface or a displacement of your own: a function that moves each point of a model's surface. It runs on every
/// tessellator, is measured by every metric, and is sealed whatever it computes.
///
/// Put it in [`ModelOptions::custom_surface`](crate::ModelOptions::custom_surface). Clones share the code.
#[derive(Clone, PartialEq, Eq)]
pub struct CustomSurface(Arc<Module>);

impl CustomSurface {
    /// How many vectors [`Renderer::set_parameters`](crate::Renderer::set_parameters) takes at most.
    pub const PARAMETERS: usize = CUSTOM_PARAMETERS as usize;

    /// Takes a vertex shader that includes `vktess/surface.glsl` or `vktess/surface.slang` from
    /// [`SHADER_INCLUDES`](crate::SHADER_INCLUDES). It fails if the shader does not keep to what those files say.
    ///
    /// # Safety
    /// The code goes to the driver, and only its outline is checked here. Like any shader it must be valid for the
    /// device, end, and stay within its arrays.
    pub unsafe fn new(spirv: &[u32]) -> Result<Self> {
        let checked = Module::parse(spirv).and_then(|module| {
            check(&module)?;
            // All our shaders meet it in the same way, so if one takes it then all do.
            link(&shaders::PATCH_BOUNDS_WARPS_COMP.code(SurfaceKind::Flat), &module)?;
            Ok(module)
        });
        Ok(Self(Arc::new(checked.map_err(invalid)?)))
    }
}

impl fmt::Debug for CustomSurface {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.debug_struct("CustomSurface").finish_non_exhaustive()
    }
}

/// All that decides which code evaluates a model's surface.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Shape {
    pub kind: SurfaceKind,
    pub custom: Option<CustomSurface>,
}

impl Shape {
    /// For shaders that evaluate no surface.
    pub const ANY: Self = Self { kind: SurfaceKind::Auto, custom: None };

    /// A shader's code, with the user's function in it if it evaluates the surface.
    pub fn link_into(&self, shader: Shader, code: Vec<u32>) -> Result<Vec<u32>> {
        match &self.custom {
            Some(custom) if shader.per_surface => link(&code, &custom.0).map_err(invalid),
            _ => Ok(code),
        }
    }
}

impl Hash for Shape {
    /// It is hashed for every dispatch, so the code is left to the comparison, which starts with its address.
    fn hash<H: Hasher>(&self, state: &mut H) {
        (self.kind, self.custom.is_some()).hash(state);
    }
}

fn invalid(fault: Fault) -> Error {
    Error::Invalid(format!("the custom surface {fault}"))
}

fn check(custom: &Module) -> Result<(), Fault> {
    custom.expect_model(Model::Vertex)?;
    if let Some(capability) = custom.capabilities().find(|capability| !CAPABILITIES.contains(capability)) {
        return Err(format!("needs the SPIR-V capability {capability}; keep to 32-bit arithmetic"));
    }
    let variables = custom.variables();
    if variables.iter().any(|variable| !variable.is_private() && variable.location.is_none()) {
        return Err("declares a buffer, an image, push constants or a built-in; use its parameters instead".into());
    }
    if !variables.iter().any(|variable| variable.is_output() && variable.location == Some(0)) {
        return Err("gives no position; include vktess/surface.glsl or vktess/surface.slang".into());
    }
    Ok(())
}

fn link(code: &[u32], custom: &Module) -> Result<Vec<u32>, Fault> {
    let (mut host, mut guest) = (Module::parse(code)?, custom.clone());
    let (Some(hook), Some(switch)) = (host.named("custom_shader("), host.named("CUSTOM")) else {
        return Ok(code.to_vec());
    };
    let mut wires = Vec::new();
    for variable in guest.variables() {
        let Some(location) = variable.location else { continue };
        let name = match (variable.is_input(), location as usize) {
            (true, index) if index >= INPUTS.len() => Some(format!("custom_parameter_{}", index - INPUTS.len())),
            (true, index) => Some(INPUTS[index].to_owned()),
            (false, index) => OUTPUTS.get(index).map(|&name| name.to_owned()),
        };
        let ours = name.and_then(|name| host.named(&name));
        let ours = ours.ok_or_else(|| format!("has a variable at location {location}, where vktess has none"))?;
        guest.make_private(variable.id)?;
        wires.push(Wire { location, guest: variable.id, host: ours, into_guest: variable.is_input() });
    }
    guest.freeze_constants(&[]);
    host.set_constant(switch, 1);
    host.embed(hook, &guest, &wires)?;
    Ok(host.assemble())
}
