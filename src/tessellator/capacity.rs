//! How large a batch's working buffers are. They never grow during a frame.

use std::ops::{Add, AddAssign, SubAssign};

use ash::vk::{self, BufferUsageFlags as Usage};

use super::bindings::most_bytes;
use super::layout::{BatchOutcome, DRAW_BYTES, FrameBlock, State};
use super::options::ModelOptions;
use super::recipe::Recipe;
use crate::constants::*;
use crate::error::{Error, Result};
use crate::scene::{TEXEL_BYTES, Traits, resized};
use crate::vk::Gpu;

const TILE_BYTES: u64 = 32;
/// Leaves the vertices of `hardware`, three for each triangle, well below the counters' saturation.
pub(super) const MOST_TRIANGLES: u64 = SATURATION as u64 / 8;
/// The ranges that a batch has for drawing its runs of models bit by bit. Its tiles times this fit in a word.
pub(crate) const MOST_SLICES: u32 = 16;

/// A number of patches, or of tiles, and how many of them are triangles.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Tiles {
    pub all: u64,
    pub triangles: u64,
}

impl Tiles {
    pub fn of(traits: &Traits, instances: u64) -> Self {
        Self { all: u64::from(traits.patches) * instances, triangles: u64::from(traits.triangle_patches) * instances }
    }
}

/// What an account may spend: `Room` in `shaders/tessellator/budget.glsl`.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Room {
    pub triangles: u64,
    /// 0 if the triangles go into no buffer.
    pub vertices: u64,
    pub tiles: u64,
}

/// Adds and subtracts a structure of counts field by field.
macro_rules! counts {
    ($type:ty: $($field:ident)+) => {
        impl AddAssign for $type {
            fn add_assign(&mut self, other: Self) {
                $(self.$field += other.$field;)+
            }
        }

        impl SubAssign for $type {
            fn sub_assign(&mut self, other: Self) {
                $(self.$field -= other.$field;)+
            }
        }
    };
}

counts!(Tiles: all triangles);
counts!(Room: triangles vertices tiles);
counts!(Claim: models instances items shared_items own_accounts own_room);

impl Add for Claim {
    type Output = Self;

    fn add(mut self, other: Self) -> Self {
        self += other;
        self
    }
}

impl Room {
    /// The most that one batch's buffers can hold on this device.
    fn most(gpu: &Gpu, recipe: &Recipe) -> Self {
        let limits = gpu.limits();
        let method = recipe.method();
        let tiles = most_bytes(BINDING_TILES, limits) / (TILE_BYTES * method.finder.tile_lists());
        let mut most = Self { triangles: MOST_TRIANGLES, vertices: 0, tiles: tiles.min(MOST_ITEMS.into()) };
        most.tiles = most.tiles.min(method.filler.most_tiles(gpu));
        if recipe.fills_buffers() {
            let full_indices = gpu.features.full_draw_index_uint32 == vk::TRUE;
            let last_index =
                limits.max_draw_indexed_index_value.min(if full_indices { u32::MAX } else { (1 << 24) - 1 });
            most.triangles = most.triangles.min(most_bytes(BINDING_INDICES, limits) / 12);
            let widest = u64::from(recipe.attribute_stride()).max(16);
            most.vertices =
                (most_bytes(BINDING_POSITIONS, limits) / widest).min(last_index.into()).min(3 * MOST_TRIANGLES);
        }
        most
    }

    /// For a budget over these items: no more than `most`, and no less than their coarsest mesh needs.
    fn new(recipe: &Recipe, items: Tiles, budget: u64, most: Self) -> Self {
        let method = recipe.method();
        let roots = method.finder.roots(items);
        let coarsest = method.filler.coarsest(recipe, roots);
        let triangles = budget.min(most.triangles).max(coarsest.triangles);
        let vertices =
            method.filler.vertices_for(recipe, triangles, roots.all).min(most.vertices).max(coarsest.vertices);

        // However the tiles turn out, they must fit at the lowest rate.
        let worst_shape = Tiles { all: 1, triangles: method.finder.makes_only_triangles().into() };
        let each = method.filler.coarsest(recipe, worst_shape);
        let mut tiles = roots.all + method.finder.spare_tiles(recipe, triangles);
        tiles = tiles.min(most.tiles).min(triangles / each.triangles);
        if recipe.fills_buffers() {
            tiles = tiles.min(vertices / each.vertices);
        }
        Self { triangles, vertices: if recipe.fills_buffers() { vertices } else { 0 }, tiles: tiles.max(roots.all) }
    }

    /// The room of an account whose models may have the items `most`, and have `present` in this frame. A finder that
    /// keeps its tiles must leave places for the roots of the instances that may yet come.
    pub(super) fn less_absent_roots(mut self, recipe: &Recipe, most: Tiles, present: Tiles) -> Self {
        let finder = recipe.method().finder;
        if finder.keeps_tiles() {
            self.tiles = self.tiles.saturating_sub(finder.roots(most).all - finder.roots(present).all);
        }
        self
    }

    fn fits_in(self, other: Self) -> bool {
        self.triangles <= other.triangles && self.vertices <= other.vertices && self.tiles <= other.tiles
    }

    /// As the shaders read it.
    pub fn texel(self) -> [u32; 4] {
        let vertices = if self.vertices == 0 { u32::MAX } else { self.vertices as u32 };
        [self.triangles as u32, vertices, self.tiles as u32, 0]
    }
}

/// What one model asks of its batch, or the sum of that over the batch's models.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Claim {
    pub models: u64,
    instances: u64,
    pub(super) items: Tiles,
    /// Of the models without a budget of their own.
    pub shared_items: Tiles,
    pub own_accounts: u64,
    pub own_room: Room,
}

impl Claim {
    pub fn new(gpu: &Gpu, recipe: &Recipe, traits: &Traits, options: &ModelOptions) -> Self {
        let instances = u64::from(options.max_instances);
        let items = Tiles::of(traits, instances);
        let claim = Self { models: 1, instances, items, ..Self::default() };
        match options.own_budget() {
            Some(budget) => {
                let own_room = Room::new(recipe, items, budget.into(), Room::most(gpu, recipe));
                Self { own_accounts: 1, own_room, ..claim }
            }
            None => Self { shared_items: items, ..claim },
        }
    }

    /// The room of the shared account under the scene's `budget`: at most what the models' own accounts leave.
    pub(super) fn shared_room(&self, gpu: &Gpu, recipe: &Recipe, budget: u32) -> Room {
        if self.shared_items.all == 0 {
            return Room::default();
        }
        let most = Room::most(gpu, recipe);
        let left = Room {
            triangles: most.triangles.saturating_sub(self.own_room.triangles),
            vertices: most.vertices.saturating_sub(self.own_room.vertices),
            tiles: most.tiles.saturating_sub(self.own_room.tiles),
        };
        Room::new(recipe, self.shared_items, budget.into(), left)
    }
}

/// What a workspace has room for.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Capacity {
    models: u64,
    instances: u64,
    items: u64,
    accounts: u64,
    pub room: Room,
}

pub(crate) struct BufferSpec {
    pub binding: u32,
    pub name: &'static str,
    pub bytes: u64,
    /// Besides what the shaders need.
    pub usage: Usage,
}

impl BufferSpec {
    pub fn new(binding: u32, name: &'static str, bytes: u64) -> Self {
        Self { binding, name, bytes, usage: Usage::empty() }
    }

    fn also(self, usage: Usage) -> Self {
        Self { usage, ..self }
    }
}

/// Where things lie within a workspace's buffers. `shaders/common/frame.glsl` has most of the same names.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Layout {
    pub tile_capacity: u32,
    pub block_capacity: u32,
    pub first_running_sum: u32,
    pub first_tally_word: u32,
    pub first_account_word: u32,
    pub first_finder_word: u32,
}

impl Capacity {
    /// Just enough for a batch's claims. It fails if that is more than the device's buffers can hold.
    pub fn new(gpu: &Gpu, recipe: &Recipe, claim: &Claim, shared_room: Room) -> Result<Self> {
        let mut room = claim.own_room;
        room += shared_room;
        let capacity = Self {
            models: claim.models,
            instances: claim.instances,
            items: claim.items.all,
            accounts: 1 + claim.own_accounts,
            room,
        };
        capacity.check(gpu, recipe)?;
        Ok(capacity)
    }

    fn check(&self, gpu: &Gpu, recipe: &Recipe) -> Result<()> {
        let too_large = |buffer: &BufferSpec| buffer.bytes > most_bytes(buffer.binding, gpu.limits());
        if let Some(BufferSpec { binding, name, bytes, .. }) = self.buffers(recipe).into_iter().find(too_large) {
            return Err(Error::Unsupported(format!(
                "the model's {name} need {} MiB, past this device's limit of {} MiB for a buffer; use fewer faces or instances",
                bytes.div_ceil(1 << 20),
                most_bytes(binding, gpu.limits()) >> 20
            )));
        }
        if !self.room.fits_in(Room::most(gpu, recipe)) {
            return Err(Error::Unsupported(format!(
                "{} patches over all instances are too many for one model on this device; split it",
                self.items
            )));
        }
        Ok(())
    }

    /// The capacity to have in place of this one, so that `needed` fits. Where models keep coming it looks ahead, as a
    /// pool does, if the device allows.
    pub fn resized_for(self, needed: Self, gpu: &Gpu, recipe: &Recipe) -> Self {
        // A budget that changes for the same models is meant as it is.
        let same_models = needed.models == 1 || (needed.models, needed.items) == (self.models, self.items);
        let room = |now: u64, needed: u64| if same_models && needed != now { needed } else { resized(now, needed) };
        let ahead = Self {
            models: resized(self.models, needed.models),
            instances: resized(self.instances, needed.instances),
            items: resized(self.items, needed.items),
            accounts: resized(self.accounts, needed.accounts),
            room: Room {
                triangles: room(self.room.triangles, needed.room.triangles),
                vertices: room(self.room.vertices, needed.room.vertices),
                tiles: room(self.room.tiles, needed.room.tiles),
            },
        };
        if ahead.check(gpu, recipe).is_ok() { ahead } else { needed }
    }

    /// One for each model, one for each run of models with the same textures, one for the whole batch, and the slices.
    fn ranges(&self) -> u64 {
        2 * self.models + 1 + u64::from(MOST_SLICES)
    }

    /// The layers of the pyramid's upper level.
    fn layers(recipe: &Recipe) -> u64 {
        u64::from(LAYER_QUEUES + recipe.method().filler.queue_count().div_ceil(4))
    }

    /// A layer has a running sum after its last block too.
    fn blocks(&self) -> u64 {
        self.room.tiles.div_ceil(PYRAMID_BLOCK.into()) + 1
    }

    pub fn layout(&self, recipe: &Recipe) -> Layout {
        let first_tally_word = 4 * Self::layers(recipe) * self.blocks();
        let first_account_word = first_tally_word + u64::from(TALLY_WORDS) * self.models;
        Layout {
            tile_capacity: self.room.tiles as u32,
            block_capacity: self.blocks() as u32,
            first_running_sum: (recipe.method().finder.tile_lists() * self.room.tiles) as u32,
            first_tally_word: first_tally_word as u32,
            first_account_word: first_account_word as u32,
            first_finder_word: (first_account_word + u64::from(ACCOUNT_WORDS) * self.accounts) as u32,
        }
    }

    /// The most that a frame sends: each instance's job and record, each model's record, job and parameters, the accounts
    /// and the ranges. A model whose instances are in a host's buffer sends as much as for one instance more.
    pub fn input_bytes(&self, recipe: &Recipe) -> u64 {
        let each_instance = 1 + INSTANCE_TEXELS + if recipe.motion { TRANSFORM_TEXELS } else { 0 };
        let each_model = 1 + MODEL_TEXELS + if recipe.shape.custom.is_some() { 2 * CUSTOM_PARAMETERS } else { 0 };
        let records = u64::from(each_instance) * (self.instances + self.models) + u64::from(each_model) * self.models;
        TEXEL_BYTES * (records + self.accounts + self.ranges())
    }

    /// Of one frame.
    pub fn outcome_bytes(&self) -> u64 {
        size_of::<BatchOutcome>() as u64 + TEXEL_BYTES * self.models
    }

    /// Those in the device's own memory.
    pub fn buffers(&self, recipe: &Recipe) -> Vec<BufferSpec> {
        let method = recipe.method();
        let Room { triangles, vertices, tiles } = self.room;
        let cells = method.finder.tile_lists() * tiles;
        let counters = u64::from(self.layout(recipe).first_finder_word) + method.finder.cleared_words(tiles);
        let draws = self.ranges() * u64::from(method.filler.draws_per_range());
        let mut buffers = vec![
            BufferSpec::new(BINDING_FRAME, "frame", size_of::<FrameBlock>() as u64),
            BufferSpec::new(BINDING_INPUTS, "instances", self.input_bytes(recipe)).also(Usage::STORAGE_BUFFER),
            BufferSpec::new(BINDING_ITEMS, "items", 4 * self.items),
            BufferSpec::new(BINDING_DEMANDS, "demands", TEXEL_BYTES * self.items),
            BufferSpec::new(BINDING_TILES, "tiles", TILE_BYTES * cells),
            BufferSpec::new(BINDING_PYRAMID, "pyramid", TEXEL_BYTES * (cells + Self::layers(recipe) * self.blocks())),
            BufferSpec::new(BINDING_DRAWS, "draws", DRAW_BYTES * draws).also(Usage::INDIRECT_BUFFER),
            BufferSpec::new(BINDING_STATE, "state", size_of::<State>() as u64 + 4 * counters)
                .also(Usage::INDIRECT_BUFFER | recipe.triangle_usage),
        ];
        buffers.extend(method.finder.buffer(tiles));
        if method.filler.queue_count() > 0 {
            buffers.push(BufferSpec::new(BINDING_QUEUES, "queues", 4 * tiles));
        }
        if recipe.fills_buffers() {
            let streams = [
                (BINDING_POSITIONS, "positions", 16, true),
                (BINDING_NORMALS, "normals", 8, true),
                (BINDING_UVS, "uvs", 8, true),
                (BINDING_MOTIONS, "motions", 16, recipe.motion),
                (BINDING_DISPLACED_NORMALS, "displaced normals", 8, recipe.kept && recipe.displaced),
                (BINDING_IDENTITIES, "identities", 16, recipe.keeps_identities),
                (BINDING_ATTRIBUTES, "attributes", recipe.attribute_stride().into(), recipe.attributes != 0),
            ];
            for (binding, name, stride, _) in streams.into_iter().filter(|&(.., wanted)| wanted) {
                let usage = Usage::VERTEX_BUFFER | recipe.triangle_usage;
                buffers.push(BufferSpec::new(binding, name, stride * vertices).also(usage));
            }
            let usage = Usage::INDEX_BUFFER | recipe.triangle_usage;
            buffers.push(BufferSpec::new(BINDING_INDICES, "indices", 12 * triangles).also(usage));
        }
        buffers
    }
}
