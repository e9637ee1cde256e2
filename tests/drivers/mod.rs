//! Witnesses for real hardware that need no GPU.

mod assisted;
mod child;
pub mod faults;
mod metal;
