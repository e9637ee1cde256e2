//! Shaders that are wrong on purpose. A layer that says nothing of these is no witness for ours.

use shaderc::{Compiler, ShaderKind};
use vktess::Error;
use vktess::ash::vk::{self, BufferUsageFlags as Usage};
use vktess::headless::{Context, ContextOptions};

use super::child;

const WORDS: u64 = 4;

pub fn validated() -> Context {
    let mut options = ContextOptions::default();
    options.validate = true;
    Context::new(&options).unwrap()
}

/// What the layer says when `statement` runs on `uint words[4]` in a buffer. If `then_copy`, the first word is then
/// copied, with no barrier between. Nothing is freed, so call it only in a child process.
pub fn complaint(statement: &str, then_copy: bool) -> String {
    let source =
        format!("#version 460\nlayout(binding = 0) buffer B {{ uint words[]; }};\nvoid main() {{ {statement} }}");
    let code =
        Compiler::new().unwrap().compile_into_spirv(&source, ShaderKind::Compute, "fault", "main", None).unwrap();
    let context = Box::leak(Box::new(validated()));
    // SAFETY: each description is complete and each handle is new. The fault itself is harmless on lavapipe, which
    // checks the bounds of every access and runs commands one after another.
    unsafe { dispatch(context, code.as_binary(), then_copy) }.unwrap();
    match context.check() {
        Err(Error::Validation(message)) => message,
        other => panic!("the layer missed `{statement}`: {other:?}"),
    }
}

unsafe fn dispatch(context: &Context, code: &[u32], then_copy: bool) -> Result<(), vk::Result> {
    let device = &context.host().device;
    let kind = vk::DescriptorType::STORAGE_BUFFER;
    let point = vk::PipelineBindPoint::COMPUTE;
    // SAFETY: see the caller.
    unsafe {
        let usage = Usage::STORAGE_BUFFER | Usage::TRANSFER_SRC | Usage::TRANSFER_DST;
        let info = vk::BufferCreateInfo::default().size(4 * WORDS).usage(usage);
        let buffer = device.create_buffer(&info, None)?;
        let needs = device.get_buffer_memory_requirements(buffer);
        let memory_type_index = needs.memory_type_bits.trailing_zeros();
        let info = vk::MemoryAllocateInfo { allocation_size: needs.size, memory_type_index, ..Default::default() };
        device.bind_buffer_memory(buffer, device.allocate_memory(&info, None)?, 0)?;

        let binding = vk::DescriptorSetLayoutBinding::default().descriptor_type(kind).descriptor_count(1);
        let bindings = [binding.stage_flags(vk::ShaderStageFlags::COMPUTE)];
        let info = vk::DescriptorSetLayoutCreateInfo::default().bindings(&bindings);
        let set_layouts = [device.create_descriptor_set_layout(&info, None)?];
        let sizes = [vk::DescriptorPoolSize { ty: kind, descriptor_count: 1 }];
        let info = vk::DescriptorPoolCreateInfo::default().max_sets(1).pool_sizes(&sizes);
        let pool = device.create_descriptor_pool(&info, None)?;
        let info = vk::DescriptorSetAllocateInfo::default().descriptor_pool(pool).set_layouts(&set_layouts);
        let sets = device.allocate_descriptor_sets(&info)?;
        let range = [vk::DescriptorBufferInfo { buffer, offset: 0, range: vk::WHOLE_SIZE }];
        let write = vk::WriteDescriptorSet::default().dst_set(sets[0]).descriptor_type(kind).buffer_info(&range);
        device.update_descriptor_sets(&[write], &[]);

        let info = vk::PipelineLayoutCreateInfo::default().set_layouts(&set_layouts);
        let layout = device.create_pipeline_layout(&info, None)?;
        let module = device.create_shader_module(&vk::ShaderModuleCreateInfo::default().code(code), None)?;
        let stage = vk::PipelineShaderStageCreateInfo::default().stage(vk::ShaderStageFlags::COMPUTE);
        let info = vk::ComputePipelineCreateInfo::default().stage(stage.module(module).name(c"main")).layout(layout);
        let pipelines = device.create_compute_pipelines(vk::PipelineCache::null(), &[info], None).map_err(|it| it.1)?;

        let info = vk::CommandPoolCreateInfo::default().queue_family_index(context.host().queue_family);
        let pool = device.create_command_pool(&info, None)?;
        let info = vk::CommandBufferAllocateInfo::default().command_pool(pool).command_buffer_count(1);
        let commands = device.allocate_command_buffers(&info)?;
        device.begin_command_buffer(commands[0], &Default::default())?;
        device.cmd_bind_pipeline(commands[0], point, pipelines[0]);
        device.cmd_bind_descriptor_sets(commands[0], point, layout, 0, &sets, &[]);
        device.cmd_dispatch(commands[0], 1, 1, 1);
        if then_copy {
            let region = vk::BufferCopy { src_offset: 0, dst_offset: 4, size: 4 };
            device.cmd_copy_buffer(commands[0], buffer, buffer, &[region]);
        }
        device.end_command_buffer(commands[0])?;
        let queue = context.queue();
        device.queue_submit(*queue, &[vk::SubmitInfo::default().command_buffers(&commands)], vk::Fence::null())?;
        device.queue_wait_idle(*queue)
    }
}

#[test]
fn a_validated_context_notices_a_missing_barrier_after_a_dispatch() {
    let layers = child::installed("VKTESS_RECENT_LAYERS");
    let variables = [("VK_LAYER_PATH", layers.as_str())];
    child::run("VKTESS_RECENT_ICD", &variables, || {
        let message = complaint("words[0] = 1;", true);
        assert!(message.contains("hazard"), "{message}");
    });
}
