//! Handles are numbers that are never used twice, and not addresses. So one that is stale can be told from all others.

use std::mem::MaybeUninit;
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{PoisonError, RwLock};

use rustc_hash::{FxBuildHasher, FxHashMap};

use crate::arguments::output;
use crate::error::{Failure, Result, VktessResult, guard};

/// Colours, which any number of materials may share.
#[repr(C)]
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct VktessTexture {
    pub id: u64,
}

/// Heights, which any number of materials may share.
#[repr(C)]
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct VktessHeightMap {
    pub id: u64,
}

/// A mesh with the tables that make it a curved surface.
#[repr(C)]
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct VktessSurface {
    pub id: u64,
}

/// A shader of yours that moves each point of a surface.
#[repr(C)]
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct VktessCustomSurface {
    pub id: u64,
}

/// A surface with all the CPU's share of an upload done.
#[repr(C)]
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct VktessGeometry {
    pub id: u64,
}

/// Tessellates and draws on your device.
#[repr(C)]
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct VktessRenderer {
    pub id: u64,
}

/// A geometry on a renderer's device, in one pose.
#[repr(C)]
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct VktessModel {
    pub id: u64,
}

/// A way to draw frames. It lives as long as its renderer.
#[repr(C)]
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct VktessPipeline {
    pub id: u64,
}

/// The triangles of one call to `vktess_tessellate`. It lives until its renderer's next frame.
#[repr(C)]
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct VktessFrame {
    pub id: u64,
}

/// Over all tables, so that no handle passes for one of another type.
static NEXT_ID: AtomicU64 = AtomicU64::new(1);

/// The live objects of one type. A call takes its own clone of each, so no lock is held while it works, and another
/// thread that destroys the handle meanwhile does no harm.
pub(crate) struct Table<T> {
    /// What messages call them.
    name: &'static str,
    objects: RwLock<FxHashMap<u64, T>>,
}

impl<T: Clone> Table<T> {
    pub const fn new(name: &'static str) -> Self {
        Self { name, objects: RwLock::new(FxHashMap::with_hasher(FxBuildHasher)) }
    }

    pub fn insert(&self, object: T) -> u64 {
        let id = NEXT_ID.fetch_add(1, Ordering::Relaxed);
        self.objects.write().unwrap_or_else(PoisonError::into_inner).insert(id, object);
        id
    }

    pub fn get(&self, id: u64) -> Result<T> {
        self.optional(id)?
            .ok_or_else(|| Failure::new(VktessResult::VktessErrorNull, format!("the {} is null", self.name)))
    }

    /// `None` for the null handle.
    pub fn optional(&self, id: u64) -> Result<Option<T>> {
        let found = self.objects.read().unwrap_or_else(PoisonError::into_inner).get(&id).cloned();
        self.null_or_found(id, found)
    }

    /// `None` for the null handle.
    pub fn remove(&self, id: u64) -> Result<Option<T>> {
        let found = self.objects.write().unwrap_or_else(PoisonError::into_inner).remove(&id);
        self.null_or_found(id, found)
    }

    /// The whole of a function that destroys an object on which no other handle depends.
    pub fn destroy(&self, id: u64) -> VktessResult {
        guard(|| self.remove(id).map(drop))
    }

    fn null_or_found(&self, id: u64, found: Option<T>) -> Result<Option<T>> {
        if found.is_none() && id != 0 {
            return Err(Failure::new(
                VktessResult::VktessErrorStaleHandle,
                format!("the {} no longer exists", self.name),
            ));
        }
        Ok(found)
    }
}

/// The whole of a function that makes a handle. Nothing is made if there is nowhere to put it, and a failure leaves null.
pub(crate) fn create<Handle: Default>(
    target: Option<&mut MaybeUninit<Handle>>,
    name: &str,
    make: impl FnOnce() -> Result<Handle>,
) -> VktessResult {
    guard(|| {
        let target = output(target, name)?.write(Handle::default());
        *target = make()?;
        Ok(())
    })
}
