//! The pools of one kind of surface, and the geometries and poses in them.

use std::ops::Range;
use std::sync::{Arc, OnceLock};

use ash::vk;

use super::TEXEL_BYTES;
use super::geometry::{ColorMaps, Geometry, Traits};
use super::pool::Pool;
use super::pose::{NewPoints, Pose, PoseState};
use super::transfers::Transfers;
use crate::constants::*;
use crate::error::Result;
use crate::surface::SurfaceKind;
use crate::vk::{Buffer, Gpu, Image};

/// A geometry's place on the device. Only its poses hold it, and the last one to go frees the range.
pub(crate) struct StoredGeometry {
    pub traits: Arc<Traits>,
    pub texels: Range<u32>,
    /// Among the points: those of its smooth channels.
    pub channel_points: Range<u32>,
    /// Its textures and their bytes, once it has been filled, if it has any.
    pub colors: OnceLock<(StoredMaps, u64)>,
}

/// The image array that holds a geometry's textures.
#[derive(Clone)]
pub(crate) enum StoredMaps {
    Own(Arc<Image>),
    /// It has no normal maps.
    Hosts(vk::ImageView),
}

impl StoredMaps {
    pub fn color_view(&self) -> vk::ImageView {
        match self {
            Self::Own(image) => *image.view,
            Self::Hosts(view) => *view,
        }
    }

    pub fn normal_view(&self) -> vk::ImageView {
        match self {
            Self::Own(image) => image.second_view(),
            Self::Hosts(view) => *view,
        }
    }
}

/// A clone shares the buffers, and serves to try what a model would cost.
#[derive(Clone)]
pub(crate) struct Store {
    pub kind: SurfaceKind,
    geometry: Pool,
    points: Pool,
    warps: Pool,
    bounds: Pool,
    pub poses: u32,
    /// Over all poses: what one frame may have to send, and the jobs of its steps.
    pub control_points: u64,
    pub deform_jobs: u64,
}

impl Store {
    pub fn new(gpu: &Gpu, kind: SurfaceKind) -> Self {
        Self {
            kind,
            geometry: Pool::new(gpu, "tables and maps", false),
            points: Pool::new(gpu, "points", true),
            warps: Pool::new(gpu, "warps", true),
            bounds: Pool::new(gpu, "bounds", true),
            poses: 0,
            control_points: 0,
            deform_jobs: 0,
        }
    }

    /// Finds room for a geometry and its first pose. A failure changes nothing.
    pub fn add(&mut self, geometry: &Geometry, motion: bool) -> Result<Pose> {
        let texels = self.geometry.allocate(geometry.texels.len() as u64)?;
        let traits = Arc::clone(&geometry.traits);
        let channel_points = self.points.allocate(traits.attributes.point_count);
        let channel_points = channel_points.inspect_err(|_| self.geometry.free(texels.clone()))?;
        self.deform_jobs += traits.attributes.deform_jobs();
        let stored = Arc::new(StoredGeometry { traits, texels, channel_points, colors: OnceLock::new() });
        self.add_pose(Arc::clone(&stored), motion).inspect_err(|_| self.free_geometry(&stored))
    }

    fn free_geometry(&mut self, geometry: &StoredGeometry) {
        self.geometry.free(geometry.texels.clone());
        self.points.free(geometry.channel_points.clone());
        self.deform_jobs -= geometry.traits.attributes.deform_jobs();
    }

    /// Finds room for a pose, which starts at rest. A failure changes nothing.
    pub fn add_pose(&mut self, geometry: Arc<StoredGeometry>, motion: bool) -> Result<Pose> {
        let traits = Arc::clone(&geometry.traits);
        let state = PoseState {
            new_points: Some(NewPoints::Values(Arc::clone(&traits.rest_points))),
            is_built: false,
            measured: None,
            flipped: false,
            drawn_parameters: None,
        };
        let parameters = Arc::default();
        let mut pose = Pose { geometry, points: [0..0, 0..0], warps: 0..0, bounds: 0..0, parameters, state };
        self.allocate_ranges(&mut pose, motion).inspect_err(|_| self.free_ranges(&pose))?;
        self.poses += 1;
        self.control_points += traits.rest_points.len() as u64;
        self.deform_jobs += traits.deform_steps.len() as u64;
        Ok(pose)
    }

    fn allocate_ranges(&mut self, pose: &mut Pose, motion: bool) -> Result<()> {
        let Traits { point_count, patches, has_features, .. } = *pose.geometry.traits;
        pose.points[0] = self.points.allocate(point_count.into())?;
        pose.warps = self.warps.allocate(if has_features { patches.into() } else { 0 })?;
        let each_patch = BOUNDS_TEXELS + if pose.geometry.traits.has_uv_bounds() { UV_BOUNDS_TEXELS } else { 0 };
        pose.bounds = self.bounds.allocate(u64::from(patches) * u64::from(each_patch))?;
        if motion { self.keep_past(pose) } else { Ok(()) }
    }

    /// Gives a pose the second range of points that motion needs, unless it has one.
    pub fn keep_past(&mut self, pose: &mut Pose) -> Result<()> {
        if !pose.keeps_past() {
            pose.points[1] = self.points.allocate(pose.geometry.traits.point_count.into())?;
        }
        Ok(())
    }

    fn free_ranges(&mut self, pose: &Pose) {
        pose.points.iter().for_each(|points| self.points.free(points.clone()));
        self.warps.free(pose.warps.clone());
        self.bounds.free(pose.bounds.clone());
    }

    pub fn remove(&mut self, pose: Pose, transfers: &mut Transfers) {
        self.free_ranges(&pose);
        self.poses -= 1;
        self.control_points -= pose.geometry.traits.rest_points.len() as u64;
        self.deform_jobs -= pose.geometry.traits.deform_steps.len() as u64;
        if let Some(geometry) = Arc::into_inner(pose.geometry) {
            self.free_geometry(&geometry);
            // The copy into that range may still be waiting.
            transfers.barrier();
        }
    }

    /// Makes the buffers hold all ranges.
    pub fn provide(&mut self, gpu: &Arc<Gpu>, transfers: &mut Transfers) -> Result<()> {
        let pools = [&mut self.geometry, &mut self.points, &mut self.warps, &mut self.bounds];
        pools.into_iter().try_for_each(|pool| pool.provide(gpu, transfers))
    }

    /// Stages a geometry for the room that it was given. The store must have been provided for.
    pub fn fill(
        &self,
        gpu: &Arc<Gpu>,
        geometry: &Geometry,
        room: &StoredGeometry,
        transfers: &mut Transfers,
    ) -> Result<()> {
        let offset = u64::from(room.texels.start) * TEXEL_BYTES;
        transfers.write(gpu, self.geometry.buffer(), offset, bytemuck::cast_slice(&geometry.texels))?;
        for (channel, points) in room.traits.attributes.smooth.iter().zip(&geometry.channel_points) {
            let offset = u64::from(room.channel_points.start + channel.first_point) * TEXEL_BYTES;
            transfers.write(gpu, self.points.buffer(), offset, bytemuck::cast_slice(points))?;
        }
        if let Some(maps) = &geometry.colors {
            let bytes = Self::color_bytes(gpu, geometry)?;
            let image = transfers.upload_colors(gpu, maps)?;
            room.colors.get_or_init(|| (StoredMaps::Own(image), bytes));
        }
        if let Some(view) = geometry.hosts_colors {
            room.colors.get_or_init(|| (StoredMaps::Hosts(view), 0));
        }
        Ok(())
    }

    /// What a geometry's textures take.
    pub fn color_bytes(gpu: &Arc<Gpu>, geometry: &Geometry) -> Result<u64> {
        let bytes = |maps: &ColorMaps| Image::bytes_needed(gpu, "colours", maps.shape(), ColorMaps::USAGE);
        geometry.colors.as_ref().map_or(Ok(0), bytes)
    }

    fn pools(&self) -> [(u32, &Pool); 4] {
        [
            (BINDING_GEOMETRY, &self.geometry),
            (BINDING_POINTS, &self.points),
            (BINDING_WARPS, &self.warps),
            (BINDING_BOUNDS, &self.bounds),
        ]
    }

    /// By their bindings.
    pub fn buffers(&self) -> [(u32, &Arc<Buffer>); 4] {
        self.pools().map(|(binding, pool)| (binding, pool.buffer()))
    }

    pub fn bytes(&self) -> u64 {
        self.pools().iter().map(|(_, pool)| pool.bytes()).sum()
    }

    /// What [`Store::bytes`] will be once it has been provided for.
    pub fn bytes_needed(&self) -> u64 {
        self.pools().iter().map(|(_, pool)| pool.bytes_needed()).sum()
    }
}
