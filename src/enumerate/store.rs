//! The value vectors of one nonterminal's classes, in arena pages.

use super::{
    layout::Layout,
    memory::{Full, Memory},
    table::Fingerprinter,
};

pub struct Store<'a> {
    pub layout: Layout,
    pub words: usize,
    pub fingerprinter: Fingerprinter,
    a_page: u32,
    pages: Vec<&'a mut [u64]>,
    len: u32,
}

impl<'a> Store<'a> {
    pub fn new(layout: Layout, rows: usize) -> Store<'a> {
        let words = layout.words(rows);
        let (fingerprinter, a_page) = (Fingerprinter::new(words), Memory::vectors_a_page(words) as u32);
        Store { layout, words, fingerprinter, a_page, pages: Vec::new(), len: 0 }
    }

    /// How many classes have their values here; those of later ones were streamed.
    pub fn len(&self) -> u32 {
        self.len
    }

    #[inline]
    pub fn vector(&self, class: u32) -> &[u64] {
        &self.run(class)[..self.words]
    }

    /// The vectors from this class to the end of its page.
    #[inline]
    pub fn run(&self, class: u32) -> &[u64] {
        let page = &self.pages[(class / self.a_page) as usize];
        &page[(class % self.a_page) as usize * self.words..self.a_page as usize * self.words]
    }

    /// Each of these classes that is stored, with its vector.
    #[inline]
    pub fn vectors(&self, classes: std::ops::Range<u32>) -> impl Iterator<Item = (u32, &[u64])> {
        let mut run: &[u64] = &[];
        (classes.start..classes.end.min(self.len)).map(move |class| {
            let (vector, rest) = if run.is_empty() { self.run(class) } else { run }.split_at(self.words);
            run = rest;
            (class, vector)
        })
    }

    /// Makes room for `count` vectors in all.
    pub fn reserve(&mut self, count: usize, memory: &mut Memory<'a>) -> Result<(), Full> {
        while self.pages.len() * (self.a_page as usize) < count {
            self.pages.push(memory.page(self.words)?);
        }
        Ok(())
    }

    /// Appends vectors, for which there must be room.
    #[inline]
    pub fn extend(&mut self, mut vectors: &[u64]) {
        while !vectors.is_empty() {
            let (page, offset) = ((self.len / self.a_page) as usize, (self.len % self.a_page) as usize);
            let length = vectors.len().min((self.a_page as usize - offset) * self.words);
            self.pages[page][offset * self.words..][..length].copy_from_slice(&vectors[..length]);
            self.len += if length == self.words { 1 } else { (length / self.words) as u32 };
            vectors = &vectors[length..];
        }
    }

    pub fn free(self, memory: &mut Memory<'a>) {
        memory.give_back(self.pages);
    }
}
