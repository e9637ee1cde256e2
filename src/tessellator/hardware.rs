//! What only `hardware` needs: its evaluation shader for each domain and spacing, and a way to keep its triangles.

use ash::vk;

use super::job::Recorder;
use super::{Constants, DrawStyle, Shape, Spacing, ViewBlock};
use crate::Result;
use crate::vk::{GraphicsState, Stage, Target, spirv};

// Execution modes of SPIR-V.
const SPACING_EQUAL: u32 = 1;
const SPACING_FRACTIONAL_EVEN: u32 = 2;
const SPACING_FRACTIONAL_ODD: u32 = 3;
const TRIANGLES: u32 = 22;
const QUADS: u32 = 24;

/// No specialisation constant can choose these modes, and six copies of each surface's shader would be a waste.
pub(super) fn evaluation_code(shape: &Shape, triangles: bool, spacing: Spacing) -> Result<Vec<u32>> {
    let mut code = shape.code("tessellator/hardware/tile.tese")?;
    let spacing = match spacing {
        Spacing::Equal => SPACING_EQUAL,
        Spacing::FractionalOdd => SPACING_FRACTIONAL_ODD,
        Spacing::FractionalEven => SPACING_FRACTIONAL_EVEN,
    };
    spirv::replace_execution_mode(&mut code, SPACING_EQUAL, spacing);
    spirv::replace_execution_mode(&mut code, QUADS, if triangles { TRIANGLES } else { QUADS });
    Ok(code)
}

/// Runs the same shaders as a draw does, with a geometry shader that stores the triangles and nothing rasterised.
pub(super) fn capture(Recorder { job, kernels, commands }: Recorder) -> Result<()> {
    let (shape, constants) = (job.shape(), Constants { variant: 1, ..job.constants() });
    let begin = vk::RenderPassBeginInfo::default()
        .render_pass(*kernels.empty_pass)
        .framebuffer(*kernels.empty_framebuffer)
        .render_area(vk::Extent2D { width: 1, height: 1 }.into());
    for style in DrawStyle::of(job) {
        let name = if style == DrawStyle::HardwareTriangles { "capture triangles" } else { "capture quads" };
        let pipeline = kernels.cached((name, shape.clone(), constants), || {
            let mut code = style.code(job)?;
            code.push((vk::ShaderStageFlags::GEOMETRY, shape.code("tessellator/hardware/capture.geom")?));
            let stages: Vec<_> =
                code.iter().map(|(kind, code)| Stage { kind: *kind, code, constants: constants.words() }).collect();
            let target = Target {
                color_formats: Vec::new(),
                depth_format: vk::Format::UNDEFINED,
                stencil_format: vk::Format::UNDEFINED,
                samples: vk::SampleCountFlags::TYPE_1,
                render_pass: Some((*kernels.empty_pass, 0)),
            };
            let state = GraphicsState {
                stages: &stages,
                attributes: &[],
                topology: style.topology(),
                rasterization: vk::PipelineRasterizationStateCreateInfo::default()
                    .rasterizer_discard_enable(true)
                    .line_width(1.0),
                depth_compare: vk::CompareOp::ALWAYS,
                written_colors: 0,
                target: &target,
            };
            kernels.gpu.graphics_pipeline(&format!("vktess {name}"), *kernels.layout, &state)
        })?;
        commands.full_barrier();
        commands.in_render_pass(&begin, || {
            commands.bind_pipeline(vk::PipelineBindPoint::GRAPHICS, pipeline);
            commands.set_viewport([1, 1]);
            style.draw(commands, job, *kernels.layout, <ViewBlock as bytemuck::Zeroable>::zeroed());
        });
    }
    Ok(())
}
