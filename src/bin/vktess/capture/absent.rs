//! RenderDoc does not run on Apple's systems, and its crate does not compile there.

use super::Captured;

/// # Safety
/// Nothing is asked here. The signature is that of the other systems.
pub unsafe fn enable() {}

/// There is never one.
pub enum Capture {}

impl Capture {
    pub fn new() -> anyhow::Result<Self> {
        anyhow::bail!("--capture needs RenderDoc, which does not run on macOS; use Xcode's Metal debugger")
    }

    pub fn record<T>(&mut self, _frame: impl FnOnce() -> T) -> T {
        match *self {}
    }

    pub fn finish(self) -> anyhow::Result<Captured> {
        match self {}
    }
}
