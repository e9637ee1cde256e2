//! Tunes the C library's heap for software drivers, which share it with us.

/// Lavapipe allocates a frame's bins in blocks, and frees them when it is done. By default glibc then hands that memory back
/// to the kernel, and the next frame faults every page in again, on the one thread that all others wait for. That was a
/// quarter of a frame of 30,000 triangles.
#[cfg(all(target_os = "linux", target_env = "gnu"))]
pub fn keep_freed_memory() {
    use std::ffi::c_int;

    const M_TRIM_THRESHOLD: c_int = -1;
    const M_TOP_PAD: c_int = -2;
    const M_MMAP_THRESHOLD: c_int = -3;
    /// One of a thread's heaps, which is also more than lavapipe lets a frame's bins take.
    const KEPT_BYTES: c_int = 64 << 20;
    /// Setting either of the others stops this from adapting, and it would stay at 128 KiB. Larger blocks, such as images,
    /// still go back when they are freed.
    const LARGEST_KEPT_BLOCK: c_int = 4 << 20;

    unsafe extern "C" {
        /// Any values are allowed, and one that is refused changes nothing.
        safe fn mallopt(parameter: c_int, value: c_int) -> c_int;
    }
    mallopt(M_TRIM_THRESHOLD, KEPT_BYTES);
    mallopt(M_TOP_PAD, KEPT_BYTES);
    mallopt(M_MMAP_THRESHOLD, LARGEST_KEPT_BLOCK);
}

#[cfg(not(all(target_os = "linux", target_env = "gnu")))]
pub fn keep_freed_memory() {}
