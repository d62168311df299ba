//! For each entry, the numbers of the things that it is in, all in one allocation.

use super::timeline::EntryId;

#[derive(Default)]
pub struct ByEntry {
    /// Each entry's part runs from its start to the next entry's.
    numbers: Vec<u32>,
    starts: Vec<u32>,
}

impl ByEntry {
    /// Each of the `things` is its entries and its number. An entry lists the last thing first.
    pub fn new<'a>(
        entries: usize,
        things: impl Iterator<Item = (&'a [EntryId], u32)> + Clone,
    ) -> Self {
        let mut starts = vec![0u32; entries + 1];
        for &id in things.clone().flat_map(|(ids, _)| ids) {
            starts[id as usize] += 1;
        }
        let mut end = 0;
        for start in &mut starts {
            end += *start;
            *start = end;
        }
        // Each entry's part fills from its end, which leaves its start behind.
        let mut numbers = vec![0; end as usize];
        for (ids, number) in things {
            for &id in ids {
                starts[id as usize] -= 1;
                numbers[starts[id as usize] as usize] = number;
            }
        }
        Self { numbers, starts }
    }

    pub fn of(&self, id: EntryId) -> &[u32] {
        &self.numbers[self.starts[id as usize] as usize..self.starts[id as usize + 1] as usize]
    }
}
