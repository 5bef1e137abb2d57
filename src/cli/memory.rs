//! The process's memory: how much there is, and a clear refusal when it runs out.

use libmimalloc_sys as mimalloc;
use std::{
    alloc::{GlobalAlloc, Layout},
    io::Write,
    sync::atomic::{AtomicBool, Ordering::Relaxed},
    time::Duration,
};

/// The wanted cap on the banks, lowered to fit under `ulimit -v`: arenas double, and the rest needs room too.
pub fn bank_bytes(wanted: u64) -> usize {
    usize::try_from(wanted.min(address_space() / 6)).unwrap_or(usize::MAX / 2)
}

fn address_space() -> u64 {
    #[cfg(unix)]
    if let Some(limit) = rustix::process::getrlimit(rustix::process::Resource::As).current {
        return limit;
    }
    u64::MAX
}

/// Under `ulimit -v`, stops glibc from reserving 64 MiB for each thread.
pub fn fit_address_space() {
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    if address_space() < 8 << 30 {
        // SAFETY: it only sets a parameter of the allocator.
        unsafe { libc::mallopt(libc::M_ARENA_MAX, 1) };
    }
}

/// mimalloc, for the many small blocks of terms. Running out of memory is a clear refusal and not an abort.
pub struct Allocator;

/// Large blocks are the enumerator's banks, whose random probes miss the TLB far less on huge pages.
fn advised(block: *mut u8, size: usize) -> *mut u8 {
    #[cfg(target_os = "linux")]
    if size >= 4 << 20 && !block.is_null() {
        let skipped = block.align_offset(rustix::param::page_size());
        // SAFETY: the range lies within the block, and the advice changes no content.
        let _ = unsafe {
            rustix::mm::madvise(block.add(skipped).cast(), size - skipped, rustix::mm::Advice::LinuxHugepage)
        };
    }
    checked(block)
}

fn checked(block: *mut u8) -> *mut u8 {
    static IS_REPORTED: AtomicBool = AtomicBool::new(false);
    if block.is_null() {
        if !IS_REPORTED.swap(true, Relaxed) {
            let message = b"error: out of memory: the problem is too large for this process's memory limit\n";
            // Stderr has no buffer, so this allocates nothing.
            let _ = std::io::stderr().write_all(message);
            // SAFETY: it takes no pointers. Unlike `exit`, it runs no handler that could ask for memory.
            unsafe { libc::_exit(1) }
        }
        loop {
            std::thread::sleep(Duration::from_secs(1));
        }
    }
    block
}

/// Whether any block of mimalloc's is aligned well enough. Its calls that take an alignment pad each size that is no
/// power of two into the next size class, and are slower.
fn is_word_aligned(layout: Layout) -> bool {
    layout.align() <= align_of::<usize>()
}

// SAFETY: every call goes to mimalloc, which gives a block of the size and the alignment that are asked for, or null.
unsafe impl GlobalAlloc for Allocator {
    #[inline]
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        let block = match is_word_aligned(layout) {
            true => unsafe { mimalloc::mi_malloc(layout.size()) },
            false => unsafe { mimalloc::mi_malloc_aligned(layout.size(), layout.align()) },
        };
        advised(block.cast(), layout.size())
    }

    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        let block = match is_word_aligned(layout) {
            true => unsafe { mimalloc::mi_zalloc(layout.size()) },
            false => unsafe { mimalloc::mi_zalloc_aligned(layout.size(), layout.align()) },
        };
        checked(block.cast())
    }

    unsafe fn realloc(&self, block: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        let block = match is_word_aligned(layout) {
            true => unsafe { mimalloc::mi_realloc(block.cast(), size) },
            false => unsafe { mimalloc::mi_realloc_aligned(block.cast(), size, layout.align()) },
        };
        checked(block.cast())
    }

    #[inline]
    unsafe fn dealloc(&self, block: *mut u8, _: Layout) {
        unsafe { mimalloc::mi_free(block.cast()) }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_block_of_any_size_keeps_its_alignment_and_its_content_as_it_grows() {
        for (size, align) in (1..200).flat_map(|size| [1, 8, 16, 64].map(|align| (size, align))) {
            let layout = Layout::from_size_align(size, align).unwrap();
            // SAFETY: the sizes are not zero, and each block is used only within its size and freed once.
            unsafe {
                let block = Allocator.alloc_zeroed(layout);
                assert!(block.addr().is_multiple_of(align) && *block.add(size - 1) == 0);
                *block = 7;
                let grown = Allocator.realloc(block, layout, 3 * size);
                assert!(grown.addr().is_multiple_of(align) && *grown == 7);
                Allocator.dealloc(grown, Layout::from_size_align(3 * size, align).unwrap());
            }
        }
    }
}
