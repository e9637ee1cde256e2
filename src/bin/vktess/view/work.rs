//! Work that would freeze the window, on other threads. Each job wakes the event loop with its result.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::PathBuf;
use std::thread::Scope;

use anyhow::{Result, anyhow};
use winit::event_loop::EventLoopProxy;

use super::model::Model;
use super::stage::Stage;

pub enum Done {
    Built(Result<Box<Model>>),
    Uploaded(Result<Stage>),
    Saved(Result<PathBuf>),
}

pub struct Workers<'scope, 'env> {
    scope: &'scope Scope<'scope, 'env>,
    events: EventLoopProxy<Done>,
}

impl<'scope, 'env> Workers<'scope, 'env> {
    pub fn new(scope: &'scope Scope<'scope, 'env>, events: EventLoopProxy<Done>) -> Self {
        Self { scope, events }
    }

    /// For a job that uses the device or writes a file. Quitting waits for it.
    pub fn start<T: 'scope>(&self, job: impl FnOnce() -> Result<T> + Send + 'scope, done: fn(Result<T>) -> Done) {
        let events = self.events.clone();
        self.scope.spawn(move || report(&events, job, done));
    }

    /// For a job that only reads. Quitting abandons it.
    pub fn start_detached<T: 'static>(
        &self,
        job: impl FnOnce() -> Result<T> + Send + 'static,
        done: fn(Result<T>) -> Done,
    ) {
        let events = self.events.clone();
        std::thread::spawn(move || report(&events, job, done));
    }
}

fn report<T>(events: &EventLoopProxy<Done>, job: impl FnOnce() -> Result<T>, done: fn(Result<T>) -> Done) {
    let result = catch_unwind(AssertUnwindSafe(job)).unwrap_or_else(|_| Err(anyhow!("a bug stopped the work")));
    // If the window has closed, nobody is waiting.
    let _ = events.send_event(done(result));
}
