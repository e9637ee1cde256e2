//! Models that need the same pipelines, and the workspace that they share.

use std::sync::Arc;

use ash::vk;
use rustc_hash::FxHashMap;

use super::bindings::{BindingSet, Fixtures, Provision};
use super::capacity::{Capacity, Claim, Room, Tiles};
use super::inputs::Seen;
use super::kernel::Kernels;
use super::recipe::Recipe;
use super::workspace::Workspace;
use crate::error::Result;
use crate::scene::{Store, StoredMaps, Transfers};
use crate::vk::Gpu;

/// Claims are booked first, and memory follows in [`Batch::provide`], so many models can cost one allocation.
pub(crate) struct Batch {
    pub recipe: Recipe,
    /// The sum over its models.
    pub claim: Claim,
    /// What its shared account may spend, as of the latest [`Batch::provide`].
    pub shared_room: Room,
    /// The items that this room was made for.
    pub(super) shared_items: Tiles,
    /// The models of its latest frame, if its finder has kept the tiles of that frame.
    pub history: Option<Arc<[Seen]>>,
    provided: Option<Provided>,
}

struct Provided {
    workspace: Arc<Workspace>,
    /// For the compute shaders, and for drawing models without textures.
    plain_set: Arc<BindingSet>,
    /// For drawing the models that have these textures, by the view of their colours.
    textured_sets: FxHashMap<vk::ImageView, Arc<BindingSet>>,
}

impl Batch {
    pub fn new(recipe: Recipe) -> Self {
        Self {
            recipe,
            claim: Claim::default(),
            shared_room: Room::default(),
            shared_items: Tiles::default(),
            history: None,
            provided: None,
        }
    }

    /// What the workspace must become for these claims, when the scene's shared budget is `budget`.
    fn capacity_for(&self, gpu: &Gpu, claim: &Claim, budget: u32) -> Result<Capacity> {
        let needed = Capacity::new(gpu, &self.recipe, claim, claim.shared_room(gpu, &self.recipe, budget))?;
        let now = self.provided.as_ref().map(|provided| provided.workspace.capacity);
        Ok(now.map_or(needed, |now| now.resized_for(needed, gpu, &self.recipe)))
    }

    /// Fails if the device's buffers could not hold these claims.
    pub fn check_room(&self, gpu: &Gpu, claim: &Claim, budget: u32) -> Result<()> {
        Capacity::new(gpu, &self.recipe, claim, claim.shared_room(gpu, &self.recipe, budget)).map(drop)
    }

    /// The bytes that it would have with these claims.
    pub fn bytes_for(&self, gpu: &Gpu, claim: &Claim, budget: u32, frames: u32) -> Result<u64> {
        Ok(Workspace::bytes_needed(&self.recipe, &self.capacity_for(gpu, claim, budget)?, frames))
    }

    pub fn bytes(&self) -> u64 {
        self.provided.as_ref().map_or(0, |provided| provided.workspace.bytes)
    }

    /// Makes the workspace suit the claims. Frames in flight keep the one that they were recorded with.
    pub fn provide(
        &mut self,
        Provision { kernels, store, fixtures, frames }: Provision,
        budget: u32,
        transfers: &mut Transfers,
    ) -> Result<()> {
        let gpu = &kernels.gpu;
        let capacity = self.capacity_for(gpu, &self.claim, budget)?;
        if self.provided.as_ref().is_none_or(|provided| provided.workspace.capacity != capacity) {
            let workspace = Arc::new(Workspace::new(gpu, &self.recipe, capacity, frames, transfers)?);
            let before = self.provided.replace(Provided::new(kernels, store, fixtures, Arc::clone(&workspace))?);
            if self.history.is_some() && !before.is_some_and(|before| workspace.inherit(&before.workspace, transfers)) {
                self.history = None;
            }
        }
        let spare_before = self.spare_tiles();
        self.shared_room = self.claim.shared_room(gpu, &self.recipe, budget);
        self.shared_items = self.claim.shared_items;
        // Tiles that are kept from frame to frame might no longer fit.
        if self.spare_tiles() < spare_before {
            self.history = None;
        }
        self.follow(kernels, store)
    }

    /// Of the shared account, beyond the roots of all instances that its models may have.
    fn spare_tiles(&self) -> u64 {
        self.shared_room.tiles - self.recipe.method().finder.roots(self.shared_items).all
    }

    /// Makes new sets if the store has replaced a buffer.
    pub fn follow(&mut self, kernels: &Kernels, store: &Store) -> Result<()> {
        if let Some(provided) =
            self.provided.as_mut().filter(|known| !known.plain_set.holds(store.buffers().into_iter()))
        {
            *provided = Provided::new(kernels, store, &provided.plain_set.fixtures, Arc::clone(&provided.workspace))?;
        }
        Ok(())
    }

    fn provided(&self) -> &Provided {
        self.provided.as_ref().expect("a batch is provided for before it is used")
    }

    pub fn workspace(&self) -> &Arc<Workspace> {
        &self.provided().workspace
    }

    /// The set for models with these textures, which is made when it is first asked for.
    pub fn set(&mut self, kernels: &Kernels, store: &Store, colors: Option<&StoredMaps>) -> Result<Arc<BindingSet>> {
        let provided = self.provided.as_mut().expect("a batch is provided for before it is used");
        let Some(colors) = colors else { return Ok(Arc::clone(&provided.plain_set)) };
        let key = colors.color_view();
        if let Some(known) = provided.textured_sets.get(&key) {
            return Ok(Arc::clone(known));
        }
        let set = make_set(kernels, store, &provided.plain_set.fixtures, &provided.workspace, Some(colors))?;
        provided.textured_sets.insert(key, Arc::clone(&set));
        Ok(set)
    }

    /// Lets go of the set for these textures, and so of the image, unless another model asks for it again.
    pub fn forget_set(&mut self, colors: &StoredMaps) {
        if let Some(provided) = &mut self.provided {
            provided.textured_sets.remove(&colors.color_view());
        }
    }
}

impl Provided {
    fn new(kernels: &Kernels, store: &Store, fixtures: &Arc<Fixtures>, workspace: Arc<Workspace>) -> Result<Self> {
        let plain_set = make_set(kernels, store, fixtures, &workspace, None)?;
        Ok(Self { workspace, plain_set, textured_sets: FxHashMap::default() })
    }
}

fn make_set(
    kernels: &Kernels,
    store: &Store,
    fixtures: &Arc<Fixtures>,
    workspace: &Workspace,
    colors: Option<&StoredMaps>,
) -> Result<Arc<BindingSet>> {
    let own = workspace.buffers.iter().map(|(binding, buffer)| (*binding, buffer));
    BindingSet::new(kernels, fixtures, store.buffers().into_iter().chain(own), colors).map(Arc::new)
}
