//! The one error type of the library.

use std::path::PathBuf;

use ash::vk;

/// The result of anything in this library that can fail.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// Why a call failed. Every variant displays as one line.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A file could not be read, understood or written.
    #[error("{}: {cause}", path.display())]
    #[non_exhaustive]
    File {
        /// The file at fault.
        path: PathBuf,
        /// What is wrong, starting with the line or face where there is one.
        cause: String,
    },
    /// A mesh, an image or an argument is not valid.
    #[error("{0}")]
    Invalid(String),
    /// A handle names a model that has been removed, or something that another renderer made.
    #[error("{0}")]
    StaleHandle(&'static str),
    /// A model has more instances in a frame than it was given room for.
    #[error("instance {instance}: its model has room for {room}; raise `max_instances`")]
    #[non_exhaustive]
    TooManyInstances {
        /// The index of the first that did not fit.
        instance: usize,
        /// The model's `max_instances`.
        room: u32,
    },
    /// A buffer of the host's ends before all that is to be read from it.
    #[error("the buffer holds at most {size} bytes, and {needed} are needed")]
    #[non_exhaustive]
    BufferTooSmall {
        /// From the buffer's start.
        needed: u64,
        /// What it has at most.
        size: u64,
    },
    /// The request is valid, but this device or this model cannot serve it. The text says what to use instead.
    #[error("{0}")]
    Unsupported(String),
    /// There is no Vulkan loader, driver or matching device.
    #[error("{0}")]
    NoDevice(String),
    /// The host or the device ran out of memory.
    #[error("out of memory; lower the triangle budget or the image size")]
    OutOfMemory,
    /// The device was lost. Everything made from it must be dropped.
    #[error("the Vulkan device was lost")]
    DeviceLost,
    /// The validation layer, which was asked for, reported this.
    #[error("Vulkan validation failed: {0}")]
    Validation(String),
    /// Any other failure of a Vulkan call.
    #[error("a Vulkan call failed: {0}")]
    Vulkan(vk::Result),
}

impl Error {
    #[cfg(feature = "formats")]
    pub(crate) fn file(path: impl Into<PathBuf>, cause: impl ToString) -> Self {
        Self::File { path: path.into(), cause: cause.to_string() }
    }
}

impl From<vk::Result> for Error {
    fn from(result: vk::Result) -> Self {
        match result {
            vk::Result::ERROR_OUT_OF_HOST_MEMORY
            | vk::Result::ERROR_OUT_OF_DEVICE_MEMORY
            | vk::Result::ERROR_OUT_OF_POOL_MEMORY => Self::OutOfMemory,
            vk::Result::ERROR_DEVICE_LOST => Self::DeviceLost,
            other => Self::Vulkan(other),
        }
    }
}

impl From<gpu_allocator::AllocationError> for Error {
    fn from(error: gpu_allocator::AllocationError) -> Self {
        match error {
            gpu_allocator::AllocationError::OutOfMemory => Self::OutOfMemory,
            other => Self::Unsupported(format!("cannot allocate device memory: {other}")),
        }
    }
}
