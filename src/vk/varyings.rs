//! Takes out the varyings that a pipeline's fragment shader does not read.
//!
//! Our shaders declare all that any pipeline could need. A GPU's driver drops the rest when it links the stages, but
//! lavapipe stores each one for every vertex, and sets up its plane for every triangle.

use super::link::Module;
use super::prune::ids_in_use;

/// Edits two of our own modules: the last stage before the rasteriser, and the fragment shader if there is one.
pub(crate) fn drop_unread_varyings(last_stage: &mut Vec<u32>, fragment: Option<&mut Vec<u32>>, constants: &[u32]) {
    let mut read = Vec::new();
    if let Some(code) = fragment {
        let used = ids_in_use(code, |number| constants.get(number as usize).copied());
        let mut module = Module::parse(code).expect("our own modules are sound");
        for input in module.variables().into_iter().filter(|variable| variable.is_input()) {
            match input.location {
                Some(location) if used.contains(&input.id) => read.push(location),
                Some(_) => module.make_private(input.id).expect("it is a global variable"),
                None => {}
            }
        }
        *code = module.assemble();
    }
    let mut module = Module::parse(last_stage).expect("our own modules are sound");
    for output in module.variables().into_iter().filter(|variable| variable.is_output()) {
        if output.location.is_some_and(|location| !read.contains(&location)) {
            module.make_private(output.id).expect("it is a global variable");
        }
    }
    *last_stage = module.assemble();
}

#[cfg(test)]
mod tests {
    use shaderc::{Compiler, ShaderKind};
    use vktess_shaderc_link as _;

    use super::*;

    fn compile(source: &str, kind: ShaderKind) -> Vec<u32> {
        let source = format!("#version 460\n{source}");
        Compiler::new().unwrap().compile_into_spirv(&source, kind, "test", "main", None).unwrap().as_binary().to_vec()
    }

    fn locations(code: &[u32], of_inputs: bool) -> Vec<u32> {
        let variables = Module::parse(code).unwrap().variables().into_iter();
        variables.filter(|variable| variable.is_input() == of_inputs).filter_map(|variable| variable.location).collect()
    }

    #[test]
    fn only_the_varyings_stay_that_the_constants_let_be_read() {
        let vertex = "layout(location = 0) out vec4 first;
            layout(location = 1) out vec4 second;
            void main() { first = vec4(1); second.x = 2; gl_Position = first; }";
        let fragment = "layout(constant_id = 0) const uint CHOICE = 0;
            layout(location = 0) in vec4 first;
            layout(location = 1) in vec4 second;
            layout(location = 0) out vec4 color;
            void main() { if (CHOICE == 0) color = first; else color = second.xxxx; }";
        for choice in [0, 1] {
            let mut vertex = compile(vertex, ShaderKind::Vertex);
            let mut fragment = compile(fragment, ShaderKind::Fragment);
            drop_unread_varyings(&mut vertex, Some(&mut fragment), &[choice]);
            assert_eq!([locations(&vertex, false), locations(&fragment, true)], [[choice]; 2]);
            drop_unread_varyings(&mut vertex, None, &[choice]);
            assert_eq!(locations(&vertex, false), [0; 0]);
        }
    }
}
