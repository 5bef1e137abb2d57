//! The process's memory: how much there is, and a clear refusal when it runs out.

use mimalloc::MiMalloc;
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

// SAFETY: every call goes to `MiMalloc` with its arguments unchanged.
unsafe impl GlobalAlloc for Allocator {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        advised(unsafe { MiMalloc.alloc(layout) }, layout.size())
    }

    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        checked(unsafe { MiMalloc.alloc_zeroed(layout) })
    }

    unsafe fn realloc(&self, block: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        checked(unsafe { MiMalloc.realloc(block, layout, size) })
    }

    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        unsafe { MiMalloc.dealloc(block, layout) }
    }
}
