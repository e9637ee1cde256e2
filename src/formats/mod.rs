//! Readers and writers of model and image files.
#![forbid(unsafe_code)]
