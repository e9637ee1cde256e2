//! What the tests share: one cube and one camera in both languages, and a renderer of each on the example's device.

use std::ffi::CStr;
use std::mem::MaybeUninit;

use vktess::ash::{self, vk};
use vktess::glam::{DAffine3, DMat4, DVec3, Mat4};
use vktess::{Config, Mesh, Renderer, View};
use vktess_c::*;

use crate::frames::{Commands, Frames, Pass};
use crate::gpu::{Gpu, Image};

pub const SIZE: [u32; 2] = [256, 256];
pub const COLOR: vk::Format = vk::Format::R8G8B8A8_SRGB;
pub const DEPTH: vk::Format = vk::Format::D32_SFLOAT;
pub const BUDGET: u32 = 50_000;
pub static FACES: [[u32; 4]; 6] = [[0, 2, 3, 1], [4, 5, 7, 6], [0, 1, 5, 4], [2, 6, 7, 3], [0, 4, 6, 2], [1, 3, 7, 5]];

pub type Picture = Vec<[u8; 4]>;

/// `pose` of `example/cage.cpp`: a cube, whose top is turned by `twist` radians.
pub fn cube(twist: f32) -> [DVec3; 8] {
    std::array::from_fn(|vertex| {
        let [x, y, z] = [1, 2, 4].map(|bit| if vertex & bit == 0 { -1.0 } else { 1.0 });
        let (sin, cos) = if y > 0.0 { twist } else { 0.0 }.sin_cos();
        [x * cos + z * sin, y, z * cos - x * sin].map(f64::from).into()
    })
}

pub fn cube_mesh() -> Mesh {
    Mesh::new(cube(0.0).to_vec(), FACES).unwrap()
}

pub fn points_of(points: &[DVec3]) -> VktessPoints {
    VktessPoints { data: points.as_ptr().cast(), count: points.len(), stride: 0, doubles: true }
}

pub fn cube_desc(points: &[DVec3; 8]) -> VktessSurfaceDesc {
    static SIZES: [u32; 6] = [4; 6];
    VktessSurfaceDesc {
        points: points_of(points),
        face_count: FACES.len(),
        face_sizes: SIZES.as_ptr(),
        face_vertices: FACES.as_ptr().cast(),
        ..defaults()
    }
}

/// `make_camera` of `example/cage.cpp`.
pub fn camera() -> View {
    let pose = [[1.0, 0.0, 0.0], [0.0, 0.96, 0.28], [0.0, -0.28, 0.96], [0.0, 0.0, -5.0]];
    let projection = [[3.0, 0.0, 0.0, 0.0], [0.0, -3.0, 0.0, 0.0], [0.0, 0.0, -1.0, -1.0], [0.0, 0.0, -0.1, 0.0]];
    View::new(DAffine3::from_cols_array_2d(&pose), Mat4::from_cols_array_2d(&projection), SIZE)
}

pub fn c_camera() -> VktessView {
    VktessView {
        view_from_world: DMat4::from(camera().view_from_world).to_cols_array(),
        projection: camera().projection.to_cols_array(),
        width: SIZE[0],
        height: SIZE[1],
        ..defaults()
    }
}

pub fn c_detail(view: &VktessView) -> VktessDetail {
    VktessDetail { views: view, view_count: 1, ..defaults() }
}

pub fn c_instance(model: VktessModel, transform: DAffine3) -> VktessInstance {
    VktessInstance { model, transform: DMat4::from(transform).to_cols_array(), ..defaults() }
}

pub fn c_targets() -> VktessPipelineDesc {
    VktessPipelineDesc { color_formats: &COLOR, color_format_count: 1, depth_format: DEPTH, ..defaults() }
}

/// `vktess_defaults` of the header.
pub fn defaults<T: Copy>() -> T {
    let mut value = MaybeUninit::<T>::zeroed();
    unsafe {
        value.as_mut_ptr().cast::<usize>().write(size_of::<T>());
        value.assume_init()
    }
}

pub fn last_error() -> String {
    unsafe { CStr::from_ptr(vktess_last_error()) }.to_str().unwrap().to_owned()
}

#[track_caller]
pub fn ok(result: VktessResult) {
    assert_eq!(result, VktessResult::VktessSuccess, "{}", last_error());
}

/// What a call that must succeed leaves in its last argument.
#[track_caller]
pub fn made<T>(call: impl FnOnce(Option<&mut MaybeUninit<T>>) -> VktessResult) -> T {
    let mut value = MaybeUninit::uninit();
    ok(call(Some(&mut value)));
    unsafe { value.assume_init() }
}

pub fn c_geometry(desc: &VktessSurfaceDesc) -> VktessGeometry {
    let surface = made(|out| unsafe { vktess_surface_create(desc, out) });
    let geometry = made(|out| unsafe { vktess_geometry_create(surface, std::ptr::null(), out) });
    ok(vktess_surface_destroy(surface));
    geometry
}

pub struct Stage<'a> {
    pub gpu: &'a Gpu,
    pub frames: Frames<'a>,
    color: Image,
    depth: Image,
    entry: ash::Entry,
}

/// Fails on any message of the validation layer, and so on any leak.
pub fn with_stage(test: impl FnOnce(&mut Stage)) {
    let gpu = Gpu::new(true).unwrap();
    let image = |format, usage| gpu.image(format, SIZE, vk::SampleCountFlags::TYPE_1, usage).unwrap();
    test(&mut Stage {
        gpu: &gpu,
        frames: Frames::new(&gpu, 2).unwrap(),
        color: image(COLOR, vk::ImageUsageFlags::COLOR_ATTACHMENT | vk::ImageUsageFlags::TRANSFER_SRC),
        depth: image(DEPTH, vk::ImageUsageFlags::DEPTH_STENCIL_ATTACHMENT),
        entry: unsafe { ash::Entry::load() }.unwrap(),
    });
    gpu.close().unwrap();
}

impl Stage<'_> {
    pub fn rust_renderer(&self) -> Renderer {
        let mut config = Config::default();
        config.budget = Some(BUDGET);
        unsafe { Renderer::new(&self.gpu.host(), &config) }.unwrap()
    }

    pub fn renderer_desc(&self) -> VktessRendererDesc {
        let host = self.gpu.host();
        VktessRendererDesc {
            get_instance_proc_addr: Some(self.entry.static_fn().get_instance_proc_addr),
            instance: host.instance.handle(),
            physical_device: host.physical_device,
            device: host.device.handle(),
            pipeline_cache: host.pipeline_cache,
            queue_family: host.queue_family,
            budget: BUDGET,
            debug_utils: true,
            timestamps: true,
            ..defaults()
        }
    }

    pub fn c_renderer(&self) -> VktessRenderer {
        made(|out| unsafe { vktess_renderer_create(&self.renderer_desc(), out) })
    }

    /// Runs one frame to its end. `draw` is inside a pass, and gets what `tessellate` returned.
    pub fn picture<T>(
        &mut self,
        tessellate: impl FnOnce(vk::CommandBuffer) -> T,
        draw: impl FnOnce(vk::CommandBuffer, T),
    ) -> Picture {
        let pass = Pass { colors: &[self.color], resolves: &[], depth: &self.depth, far: 1.0, background: [0.0; 4] };
        let record = |commands: Commands| {
            let frame = tessellate(commands.handle);
            commands.pass(&pass, || draw(commands.handle, frame));
            Ok(())
        };
        self.frames.record(record).unwrap();
        self.frames.read_image(&self.color).unwrap()
    }

    /// Of all instances, with the default shading.
    pub fn c_picture(&mut self, renderer: VktessRenderer, instances: &[VktessInstance]) -> Picture {
        let view = c_camera();
        let (first, count) = (instances.as_ptr(), instances.len());
        unsafe {
            let lit = made(|out| vktess_pipeline_get(renderer, &c_targets(), out));
            self.picture(
                |commands| made(|out| vktess_tessellate(renderer, commands, &c_detail(&view), first, count, out)),
                |commands, frame| ok(vktess_frame_draw(frame, commands, lit, &view)),
            )
        }
    }
}

/// How many texels were drawn.
pub fn covered(picture: &Picture) -> usize {
    picture.iter().filter(|texel| texel[3] > 0).count()
}
