//! For each entry, the things that it has, all in one allocation.

use super::timeline::EntryId;

pub struct ByEntry<T> {
    /// Each entry's part runs from its start to the next entry's.
    things: Vec<T>,
    starts: Vec<u32>,
}

impl<T: Copy + Default> ByEntry<T> {
    /// Each entry lists the last of its things first.
    pub fn new(entries: usize, all: impl Iterator<Item = (EntryId, T)> + Clone) -> Self {
        let mut starts = vec![0u32; entries + 1];
        all.clone().for_each(|(id, _)| starts[id as usize] += 1);
        let mut end = 0;
        for start in &mut starts {
            end += *start;
            *start = end;
        }
        // Each entry's part fills from its end, which leaves its start behind.
        let mut things = vec![T::default(); end as usize];
        all.for_each(|(id, thing)| {
            starts[id as usize] -= 1;
            things[starts[id as usize] as usize] = thing;
        });
        Self { things, starts }
    }

    pub fn of(&self, id: EntryId) -> &[T] {
        &self.things[self.starts[id as usize] as usize..self.starts[id as usize + 1] as usize]
    }
}
