//! The models of a renderer: which store holds each, and which batch tessellates it.

use std::collections::BTreeMap;
use std::sync::{Arc, Weak};

use super::Config;
use super::instance::Model;
use crate::error::{Error, Result};
use crate::scene::{Geometry, Pose, Store, Transfers};
use crate::tessellator::{Batch, Claim, Deformer, Fixtures, Kernels, ModelOptions, Provision, Recipe, SHARED_BUDGET};

/// The scene's budget, unless the host gives one: what two models had when each reserved its own.
const DEFAULT_BUDGET: u32 = 2 * SHARED_BUDGET;
/// The room that a batch starts with when it grows on demand: a small picture's worth, or a few triangles for each patch.
const FIRST_CEILING: u64 = 1 << 15;
const FIRST_TRIANGLES_PER_PATCH: u64 = 8;

/// Where a new model's geometry comes from.
#[derive(Clone, Copy)]
pub(crate) enum Source<'a> {
    Geometry(&'a Geometry),
    PoseOf(Model),
    /// Of the model with this index among those that are added with it.
    PoseOfEarlier(usize),
}

pub(super) struct Resident {
    pub handle: Model,
    pub pose: Pose,
    pub options: ModelOptions,
    pub claim: Claim,
    pub store: u32,
    pub batch: u32,
}

pub(super) struct StoreEntry {
    pub store: Store,
    pub deformer: Option<Deformer>,
}

pub(super) struct BatchEntry {
    pub batch: Batch,
    pub store: u32,
    /// The only model that may join, if the host gets that model's triangles in buffers of their own.
    owner: Option<Model>,
    /// Where batches grow on demand, the room that this one has been given so far.
    ceiling: Option<u32>,
}

pub(super) struct Models {
    /// By the places in their handles.
    pub residents: Vec<Option<Resident>>,
    free_places: Vec<usize>,
    /// By numbers that are never reused.
    pub stores: BTreeMap<u32, StoreEntry>,
    pub batches: BTreeMap<u32, BatchEntry>,
    next_number: u32,
    /// For the next frame.
    pub transfers: Transfers,
    /// The sets keep them, so a renderer without models holds no memory.
    fixtures: Weak<Fixtures>,
    budget: Option<u32>,
    pub grows_on_demand: bool,
    frames: u32,
    pub kernels: Arc<Kernels>,
}

pub(super) fn stale_model() -> Error {
    Error::StaleHandle("the model has been removed, or belongs to another renderer")
}

impl Models {
    pub fn new(kernels: Arc<Kernels>, config: &Config) -> Self {
        Self {
            residents: Vec::new(),
            free_places: Vec::new(),
            stores: BTreeMap::new(),
            batches: BTreeMap::new(),
            next_number: 0,
            transfers: Transfers::default(),
            fixtures: Weak::new(),
            budget: config.budget,
            grows_on_demand: false,
            frames: config.frames_in_flight,
            kernels,
        }
    }

    pub fn get(&self, model: Model) -> Result<&Resident> {
        let resident = self.residents.get(model.place()).and_then(Option::as_ref);
        resident.filter(|resident| resident.handle == model).ok_or_else(stale_model)
    }

    pub fn get_mut(&mut self, model: Model) -> Result<&mut Resident> {
        let resident = self.residents.get_mut(model.place()).and_then(Option::as_mut);
        resident.filter(|resident| resident.handle == model).ok_or_else(stale_model)
    }

    pub fn scene_budget(&self) -> u32 {
        self.budget.unwrap_or(DEFAULT_BUDGET)
    }

    /// What the shared account of a batch with these claims may have at most.
    pub fn budget_for(&self, claim: &Claim) -> u32 {
        let alone = claim.models - claim.own_accounts == 1;
        self.budget.unwrap_or(if alone { SHARED_BUDGET } else { DEFAULT_BUDGET })
    }

    /// Adds them all, or none.
    pub fn add(&mut self, requests: &[(Source, &ModelOptions)]) -> Result<Vec<Model>> {
        let mut added = Vec::new();
        let result = self.try_add(requests, &mut added);
        if result.is_err() {
            added.iter().for_each(|&model| self.remove(model));
        }
        self.drop_empty();
        result.map(|()| added)
    }

    fn try_add(&mut self, requests: &[(Source, &ModelOptions)], added: &mut Vec<Model>) -> Result<()> {
        for &(source, options) in requests {
            let source = if let Source::PoseOfEarlier(index) = source { Source::PoseOf(added[index]) } else { source };
            added.push(self.book(source, options)?);
        }
        let mut batches = added.iter().map(|&model| Ok(self.get(model)?.batch)).collect::<Result<Vec<_>>>()?;
        batches.sort_unstable();
        batches.dedup();
        batches.into_iter().try_for_each(|batch| self.provide(batch))?;

        for (&model, (source, _)) in added.iter().zip(requests) {
            let resident = self.residents[model.place()].as_ref().ok_or_else(stale_model)?;
            let store = &self.stores[&resident.store].store;
            let room = &resident.pose.geometry;
            if let Source::Geometry(geometry) = source {
                store.fill(&self.kernels.gpu, geometry, room, &mut self.transfers)?;
            }
            let batch = &mut self.batches.get_mut(&resident.batch).expect("a model's batch exists").batch;
            batch.set(&self.kernels, store, room.colors.get().map(|(image, _)| image))?;
        }
        Ok(())
    }

    /// Finds a model its ranges and its batch, without allocating any memory.
    fn book(&mut self, source: Source, options: &ModelOptions) -> Result<Model> {
        let place = self.free_places.last().copied().unwrap_or(self.residents.len());
        if place == Model::MOST {
            return Err(Error::Unsupported(format!("a renderer holds at most {} models", Model::MOST)));
        }
        let traits = match source {
            Source::Geometry(geometry) => &geometry.traits,
            Source::PoseOf(model) => &self.get(model)?.pose.geometry.traits,
            Source::PoseOfEarlier(_) => unreachable!("the caller has resolved it"),
        };
        let recipe = Recipe::new(&self.kernels.gpu, traits, options)?;
        let claim = Claim::new(&self.kernels.gpu, &recipe, traits, options);
        let (store, pose) = self.find_ranges(source, options.motion)?;
        let handle = Model::new(place);
        let batch = match self.join_batch(handle, store, recipe, claim, options) {
            Ok(batch) => batch,
            Err(error) => {
                self.stores.get_mut(&store).expect("it was just found").store.remove(pose, &mut self.transfers);
                return Err(error);
            }
        };
        if self.free_places.pop().is_none() {
            self.residents.push(None);
        }
        self.residents[place] = Some(Resident { handle, pose, options: options.clone(), claim, store, batch });
        Ok(handle)
    }

    /// A geometry goes into the first store of its kind that has room, or opens another. A pose must join its geometry.
    fn find_ranges(&mut self, source: Source, motion: bool) -> Result<(u32, Pose)> {
        if let Source::PoseOf(model) = source {
            let Resident { store, pose, .. } = self.get(model)?;
            let (number, geometry) = (*store, Arc::clone(&pose.geometry));
            let store = &mut self.stores.get_mut(&number).expect("a model's store exists").store;
            return Ok((number, store.add_pose(geometry, motion)?));
        }
        let Source::Geometry(geometry) = source else { unreachable!("the caller has resolved it") };
        let kind = geometry.traits.kind;
        for (&number, entry) in self.stores.iter_mut().filter(|(_, entry)| entry.store.kind == kind) {
            if let Ok(pose) = entry.store.add(geometry, motion) {
                return Ok((number, pose));
            }
        }
        let mut store = Store::new(&self.kernels.gpu, kind);
        let pose = store.add(geometry, motion)?;
        self.next_number += 1;
        self.stores.insert(self.next_number, StoreEntry { store, deformer: None });
        Ok((self.next_number, pose))
    }

    /// The batch that has this recipe and room for one more claim, if there is one.
    fn find_batch(&self, store: u32, owner: Option<Model>, recipe: &Recipe, more: Claim) -> Option<u32> {
        let suits = |entry: &BatchEntry| {
            let claim = entry.batch.claim + more;
            (entry.store, entry.owner) == (store, owner)
                && entry.batch.recipe == *recipe
                && entry.batch.check_room(&self.kernels.gpu, &claim, self.budget_for(&claim)).is_ok()
        };
        self.batches.iter().find(|(_, entry)| suits(entry)).map(|(&number, _)| number)
    }

    fn join_batch(
        &mut self,
        model: Model,
        store: u32,
        recipe: Recipe,
        claim: Claim,
        options: &ModelOptions,
    ) -> Result<u32> {
        let owner = (options.keep_triangles && !options.pools_triangles).then_some(model);
        let number = match self.find_batch(store, owner, &recipe, claim) {
            Some(number) => number,
            None => {
                let batch = Batch::new(recipe);
                batch.check_room(&self.kernels.gpu, &claim, self.budget_for(&claim))?;
                self.next_number += 1;
                self.batches.insert(self.next_number, BatchEntry { batch, store, owner, ceiling: None });
                self.next_number
            }
        };
        self.batch_mut(number).claim += claim;
        Ok(number)
    }

    fn batch_mut(&mut self, number: u32) -> &mut Batch {
        &mut self.batches.get_mut(&number).expect("a model's batch exists").batch
    }

    /// Allocates what a batch and its store need for their models as they are now.
    fn provide(&mut self, number: u32) -> Result<()> {
        let gpu = &self.kernels.gpu;
        let fixtures = match self.fixtures.upgrade() {
            Some(fixtures) => fixtures,
            None => Arc::new(Fixtures::new(gpu, &mut self.transfers)?),
        };
        self.fixtures = Arc::downgrade(&fixtures);
        let most = self.budget_for(&self.batches[&number].batch.claim);
        let entry = self.batches.get_mut(&number).expect("a model's batch exists");
        if self.grows_on_demand && entry.ceiling.is_none() {
            let first = FIRST_CEILING.max(FIRST_TRIANGLES_PER_PATCH * entry.batch.claim.shared_items.all);
            entry.ceiling = Some(first.min(most.into()) as u32);
        }
        let budget = entry.ceiling.map_or(most, |ceiling| ceiling.min(most));

        let store_number = entry.store;
        let StoreEntry { store, deformer } = self.stores.get_mut(&store_number).expect("a batch's store exists");
        store.provide(gpu, &mut self.transfers)?;
        let provision = Provision { kernels: &self.kernels, store, fixtures: &fixtures, frames: self.frames };
        Deformer::provide(deformer, provision)?;
        entry.batch.provide(provision, budget, &mut self.transfers)?;
        let mut neighbours = self.batches.values_mut().filter(|entry| entry.store == store_number);
        neighbours.try_for_each(|entry| entry.batch.follow(&self.kernels, store))
    }

    /// A failure leaves the model as it was.
    pub fn reconfigure(&mut self, model: Model, options: &ModelOptions) -> Result<()> {
        let resident = self.get(model)?;
        let recipe = Recipe::new(&self.kernels.gpu, &resident.pose.geometry.traits, options)?;
        let claim = Claim::new(&self.kernels.gpu, &recipe, &resident.pose.geometry.traits, options);
        let Resident { store, batch: old_batch, claim: old_claim, .. } = *resident;
        if options.motion {
            let pose = &mut self.residents[model.place()].as_mut().ok_or_else(stale_model)?.pose;
            self.stores.get_mut(&store).expect("a model's store exists").store.keep_past(pose)?;
        }

        self.batch_mut(old_batch).claim -= old_claim;
        let moved = self.join_batch(model, store, recipe, claim, options).and_then(|batch| {
            self.provide(batch).inspect_err(|_| self.batch_mut(batch).claim -= claim)?;
            Ok(batch)
        });
        match moved {
            Ok(batch) => {
                self.forget_set(model);
                self.batch_mut(batch).history = None;
                let resident = self.get_mut(model)?;
                resident.options = options.clone();
                resident.claim = claim;
                resident.batch = batch;
                resident.pose.state.measured = None;
            }
            Err(_) => self.batch_mut(old_batch).claim += old_claim,
        }
        self.drop_empty();
        moved.map(drop)
    }

    pub fn set_budget(&mut self, budget: Option<u32>) -> Result<()> {
        self.budget = budget;
        let numbers: Vec<_> = self.batches.keys().copied().collect();
        numbers.into_iter().try_for_each(|number| self.provide(number))
    }

    /// Lets a batch that grows on demand have room for so many triangles. Says whether it has more than before.
    pub fn raise_ceiling(&mut self, number: u32, triangles: u32) -> Result<bool> {
        let Some(entry) = self.batches.get_mut(&number) else { return Ok(false) };
        let before = entry.batch.shared_room;
        entry.ceiling = entry.ceiling.max(Some(triangles));
        self.provide(number)?;
        Ok(self.batches[&number].batch.shared_room != before)
    }

    /// Lets the model's batch drop its textures. If other poses still use them, the next frame binds them again.
    fn forget_set(&mut self, model: Model) {
        let Some(resident) = &self.residents[model.place()] else { return };
        if let (Some((image, _)), Some(entry)) =
            (resident.pose.geometry.colors.get(), self.batches.get_mut(&resident.batch))
        {
            entry.batch.forget_set(image);
        }
    }

    pub fn remove(&mut self, model: Model) {
        if self.get(model).is_err() {
            return;
        }
        self.forget_set(model);
        let Some(Resident { pose, claim, store, batch, .. }) = self.residents[model.place()].take() else { return };
        self.free_places.push(model.place());
        self.batch_mut(batch).claim -= claim;
        self.stores.get_mut(&store).expect("a model's store exists").store.remove(pose, &mut self.transfers);
        self.drop_empty();
    }

    fn drop_empty(&mut self) {
        self.batches.retain(|_, entry| entry.batch.claim.models > 0);
        self.stores.retain(|_, entry| entry.store.poses > 0);
    }

    /// What a store takes, with its means to deform its poses.
    pub fn store_bytes(&self, entry: &StoreEntry) -> u64 {
        entry.store.bytes() + entry.deformer.as_ref().map_or(0, |deformer| deformer.bytes(self.frames))
    }

    pub fn fixture_bytes(&self) -> u64 {
        self.fixtures.upgrade().map_or(0, |fixtures| fixtures.bytes)
    }

    /// Goes the way of [`Models::add`] with a copy of the store.
    pub fn bytes_to_add(&self, geometry: &Geometry, options: &ModelOptions) -> Result<u64> {
        let gpu = &self.kernels.gpu;
        let recipe = Recipe::new(gpu, &geometry.traits, options)?;
        let more = Claim::new(gpu, &recipe, &geometry.traits, options);
        let with_geometry = |mut store: Store| store.add(geometry, options.motion).map(|_| store);
        let mut same_kind = self.stores.iter().filter(|(_, entry)| entry.store.kind == geometry.traits.kind);
        let found = same_kind.find_map(|(&number, entry)| Some((number, with_geometry(entry.store.clone()).ok()?)));
        let (number, store) = match found {
            Some((number, store)) => (Some(number), store),
            None => (None, with_geometry(Store::new(gpu, geometry.traits.kind))?),
        };
        let old_store = number.map(|number| &self.stores[&number]);

        let shares = !options.keep_triangles || options.pools_triangles;
        let joined = number.filter(|_| shares).and_then(|number| self.find_batch(number, None, &recipe, more));
        let new_batch = Batch::new(recipe);
        let batch = joined.map_or(&new_batch, |number| &self.batches[&number].batch);
        let claim = batch.claim + more;

        let before = old_store.map_or(0, |entry| self.store_bytes(entry)) + batch.bytes() + self.fixture_bytes();
        let after = store.bytes_needed()
            + Deformer::bytes_needed(old_store.and_then(|entry| entry.deformer.as_ref()), &store, self.frames)
            + batch.bytes_for(gpu, &claim, self.budget_for(&claim), self.frames)?
            + Fixtures::bytes_needed(gpu)?
            + Store::color_bytes(gpu, geometry)?;
        Ok(after.saturating_sub(before))
    }
}
