//! Witnesses for real hardware that need no GPU.

mod child;
pub mod faults;
mod metal;
