//! The two ways to hold the tags of rows or columns.

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;
use std::hash::Hash;

/// Tags that are all different, and can be found again.
pub type Keyed<T> = IndexSet<T, FxBuildHasher>;

pub trait Tags: Default {
    type Tag;

    /// The tag's position, which is the last if it is new.
    fn place(&mut self, tag: Self::Tag) -> usize;

    fn at(&self, position: usize) -> &Self::Tag;

    /// Keeps those that are marked, in their order.
    fn keep(&mut self, stays: &[bool]);
}

impl<T> Tags for Vec<T> {
    type Tag = T;

    fn place(&mut self, tag: T) -> usize {
        self.push(tag);
        self.len() - 1
    }

    fn at(&self, position: usize) -> &T {
        &self[position]
    }

    fn keep(&mut self, stays: &[bool]) {
        let mut stays = stays.iter();
        self.retain(|_| stays.next() == Some(&true));
    }
}

impl<T: Hash + Eq> Tags for Keyed<T> {
    type Tag = T;

    fn place(&mut self, tag: T) -> usize {
        self.insert_full(tag).0
    }

    fn at(&self, position: usize) -> &T {
        &self[position]
    }

    fn keep(&mut self, stays: &[bool]) {
        let mut stays = stays.iter();
        self.retain(|_| stays.next() == Some(&true));
    }
}
