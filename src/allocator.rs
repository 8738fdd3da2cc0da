//! Steering glibc's allocator, whose defaults do not suit a daemon with a cache. With any other C
//! library this does nothing.

#![allow(
    unsafe_code,
    reason = "`mallopt` and `malloc_trim` have no safe wrappers"
)]

/// By default a band's memory goes back to the kernel when it is freed and is faulted in again for
/// the next, and each worker may keep a heap as large as the whole cache.
///
/// Call this before starting threads.
pub(crate) fn tune() {
    #[cfg(target_env = "gnu")]
    for (parameter, value) in [
        (libc::M_ARENA_MAX, 2),
        (libc::M_MMAP_THRESHOLD, 2 << 20),
        (libc::M_TRIM_THRESHOLD, 4 << 20),
    ] {
        // SAFETY: the arguments are plain numbers, and the call takes the allocator's own lock.
        unsafe { libc::mallopt(parameter, value) };
    }
}

/// Gives back free pages from the middle of the heap, which freeing alone never does.
pub(crate) fn trim() {
    #[cfg(target_env = "gnu")]
    // SAFETY: the argument is a plain number, and the call is safe from any thread.
    unsafe {
        libc::malloc_trim(0)
    };
}
