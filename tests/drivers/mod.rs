//! Witnesses for real hardware that need no GPU.

mod assisted;
mod child;
mod dry;
pub mod faults;
mod metal;
mod radeon;
