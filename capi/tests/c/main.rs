//! The C API as C and C++ see it. Every test with a device runs under the validation layer.
#![allow(clippy::undocumented_unsafe_blocks, reason = "each test is a host that keeps to the header's contract")]

#[path = "../../../examples/engine/compile.rs"]
#[allow(dead_code, reason = "the example uses the rest")]
mod compile;
#[path = "../../../examples/engine/frames.rs"]
#[allow(dead_code, reason = "the example uses the rest")]
mod frames;
#[path = "../../../examples/engine/gpu.rs"]
#[allow(dead_code, reason = "the example uses the rest")]
mod gpu;

mod header;
mod host;
mod installed;
mod misuse;
mod scenes;
