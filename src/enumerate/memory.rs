//! An enumerator's memory: its claim on the solve's cap, and pages from the arena.

use crate::run::Task;
use bumpalo::Bump;
use std::alloc::Layout;

const PAGE_WORDS: usize = 4096;
const HUGE_PAGE_BYTES: usize = 2 << 20;

/// The cap is reached, or the system has no more.
#[derive(Debug)]
pub struct Full;

pub struct Memory<'a> {
    task: Task,
    claimed: usize,
    arena: &'a Bump,
    /// What is left of the last piece taken from the arena.
    slab: &'a mut [u64],
    /// Pages that were given back.
    spare: Vec<&'a mut [u64]>,
}

impl Drop for Memory<'_> {
    fn drop(&mut self) {
        self.task.release_banks(self.claimed);
    }
}

impl<'a> Memory<'a> {
    pub fn new(arena: &'a Bump, task: &Task) -> Memory<'a> {
        Memory { task: task.clone(), claimed: 0, arena, slab: &mut [], spare: Vec::new() }
    }

    pub fn claim(&mut self, bytes: usize) -> Result<(), Full> {
        if !self.task.reserve(bytes) {
            return Err(Full);
        }
        self.claimed += bytes;
        Ok(())
    }

    pub fn release(&mut self, bytes: usize) {
        self.claimed -= bytes;
        self.task.release(bytes);
    }

    /// Makes room for `more` items.
    pub fn reserve(&mut self, items: &mut Vec<u32>, more: usize) -> Result<(), Full> {
        if items.capacity() - items.len() >= more {
            return Ok(());
        }
        let extra = more.max(items.len() / 2).max(64);
        let added = items.len() + extra - items.capacity();
        self.claim(added * size_of::<u32>())?;
        items.try_reserve_exact(extra).map_err(|_| Full)
    }

    /// How many vectors of this length a page holds.
    pub fn vectors_a_page(words: usize) -> usize {
        (PAGE_WORDS / words).max(1)
    }

    /// A page for vectors of this length.
    pub fn page(&mut self, words: usize) -> Result<&'a mut [u64], Full> {
        let length = words.max(PAGE_WORDS);
        if let Some(page) = self.spare.pop_if(|page| page.len() >= length) {
            return Ok(page);
        }
        self.claim(length * size_of::<u64>())?;
        if self.slab.len() < length {
            self.slab = self.new_slab(length)?;
        }
        self.slab.split_off_mut(..length).ok_or(Full)
    }

    pub fn give_back(&mut self, pages: Vec<&'a mut [u64]>) {
        self.spare.extend(pages);
    }

    /// A small search pays for single pages, and a large one takes a huge page at a time.
    fn new_slab(&self, least_words: usize) -> Result<&'a mut [u64], Full> {
        let bytes = least_words * size_of::<u64>();
        if self.claimed < HUGE_PAGE_BYTES / 2 {
            return self.arena.try_alloc_slice_fill_copy(least_words, 0).map_err(|_| Full);
        }
        let bytes = bytes.next_multiple_of(HUGE_PAGE_BYTES);
        let layout = Layout::from_size_align(bytes, HUGE_PAGE_BYTES).map_err(|_| Full)?;
        let start = self.arena.try_alloc_layout(layout).map_err(|_| Full)?.as_ptr();
        advise_huge_pages(start, bytes);
        // SAFETY: the arena gave these aligned bytes to us alone for `'a`, and they are zeroed before any read.
        unsafe {
            start.write_bytes(0, bytes);
            Ok(std::slice::from_raw_parts_mut(start.cast(), bytes / size_of::<u64>()))
        }
    }
}

/// Asks for huge pages within memory that is not yet touched. Page faults and TLB misses would otherwise take more
/// time than the search.
pub fn advise_huge_pages(start: *mut u8, bytes: usize) {
    let skipped = start.align_offset(HUGE_PAGE_BYTES);
    let length = bytes.saturating_sub(skipped) / HUGE_PAGE_BYTES * HUGE_PAGE_BYTES;
    #[cfg(target_os = "linux")]
    if length > 0 {
        // SAFETY: the advice changes no content, and a refusal does no harm.
        let _ = unsafe {
            rustix::mm::madvise(start.wrapping_add(skipped).cast(), length, rustix::mm::Advice::LinuxHugepage)
        };
    }
    #[cfg(not(target_os = "linux"))]
    let _ = length;
}
