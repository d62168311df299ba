//! The place of a term in a list of terms.

use std::ops::{Index, IndexMut};

/// The place of a term in the list at hand. It indexes that list, and any with one entry a term.
///
/// A subset is a list of positions, with one for each copy of a term that it takes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Position(u32);

impl Position {
    #[inline(always)]
    pub fn new(index: usize) -> Self {
        Self(index as u32)
    }

    #[inline(always)]
    pub fn index(self) -> usize {
        self.0 as usize
    }

    /// The positions of a list of `len` terms, ascending.
    #[inline(always)]
    pub fn all(len: usize) -> impl DoubleEndedIterator<Item = Self> + ExactSizeIterator + Clone {
        (0..len as u32).map(Self)
    }
}

/// Each position of the ascending `subset` once, with the copies that the subset takes of it.
#[inline]
pub fn copies_by_position(subset: &[Position]) -> impl Iterator<Item = (Position, u32)> + Clone {
    subset.chunk_by(Position::eq).map(|copies| (copies[0], copies.len() as u32))
}

/// The subset that takes so many `copies` of each term, ascending.
#[inline]
pub fn subset_with(copies: impl IntoIterator<Item = u32>) -> impl Iterator<Item = Position> {
    let repeated =
        |(count, index): (u32, u32)| std::iter::repeat_n(Position(index), count as usize);
    copies.into_iter().zip(0..).flat_map(repeated)
}

impl<T> Index<Position> for [T] {
    type Output = T;

    #[inline(always)]
    fn index(&self, position: Position) -> &T {
        &self[position.index()]
    }
}

impl<T> Index<Position> for Vec<T> {
    type Output = T;

    #[inline(always)]
    fn index(&self, position: Position) -> &T {
        &self[position.index()]
    }
}

impl<T> IndexMut<Position> for [T] {
    #[inline(always)]
    fn index_mut(&mut self, position: Position) -> &mut T {
        &mut self[position.index()]
    }
}

impl<T> IndexMut<Position> for Vec<T> {
    #[inline(always)]
    fn index_mut(&mut self, position: Position) -> &mut T {
        &mut self[position.index()]
    }
}
