//! Disjoint matches that change one at a time, and the free elements that they leave.

use crate::kernel::draws::{Pool, Supply};
use crate::kernel::position::Position;
use crate::model::limits::{Flow, Ticker};
use crate::model::random::Random;
use crate::model::side::Side;
use crate::solver::auto::method::STEPS_PER_ELEMENT;
use crate::solver::elements::{Elements, Group};

enum Change {
    Added(u32),
    Removed(Vec<Position>),
}

pub struct Packing {
    pub elements: Elements,
    pub len: usize,
    /// For each side, its classes with a free copy.
    free_pools: [Pool; 2],
    /// All classes with all their copies, once those are needed.
    all: Option<([Pool; 2], Vec<u32>)>,
    /// For each class, its free copies.
    pub free: Vec<u32>,
    pub free_lens: [usize; 2],
    pub free_sum: i128,
    /// By their numbers. The `vacant` ones are empty.
    matches: Vec<Vec<Position>>,
    vacant: Vec<u32>,
    /// For each class from its start on, the matches that hold a copy.
    owners: Vec<u32>,
    starts: Vec<u32>,
    /// What has changed since the last [`Self::mark`].
    changes: Option<Vec<Change>>,
    /// The steps that classes without a free copy have cost since they were last dropped.
    waste: usize,
    /// Spent here, and not yet counted.
    pub steps: usize,
}

fn pools(elements: &Elements) -> [Pool; 2] {
    Side::BOTH.map(|side| {
        let own = Position::all(elements.class_count())
            .filter(|&position| elements.sides[position] == side);
        Pool::new(own.map(|position| (elements.value_at(position), position)), 2 * elements.epsilon)
    })
}

impl Packing {
    /// With all `elements` free.
    pub fn new(elements: Elements) -> Self {
        let free = elements.counts();
        let mut len = 0;
        let starts = free
            .iter()
            .map(|count| {
                len += count;
                len - count
            })
            .collect();
        Self {
            free_pools: pools(&elements),
            all: None,
            len: len as usize,
            free,
            free_lens: elements.side_lens(),
            free_sum: elements.total(),
            matches: Vec::new(),
            vacant: Vec::new(),
            owners: vec![0; len as usize],
            starts,
            changes: None,
            waste: 0,
            steps: 0,
            elements,
        }
    }

    /// The free elements, or `all` if [`Self::tidy`] has been told of that.
    pub fn supply(&self, all: bool) -> Supply<'_> {
        let all = self.all.as_ref().filter(|_| all);
        let (pools, copies) =
            all.map_or((&self.free_pools, &self.free), |(pools, copies)| (pools, copies));
        Supply { pools, copies }
    }

    pub fn match_count(&self) -> usize {
        self.matches.len() - self.vacant.len()
    }

    pub fn members(&self, number: u32) -> &[Position] {
        &self.matches[number as usize]
    }

    /// Whether the free elements are one more match.
    pub fn is_rest_a_match(&self) -> bool {
        !self.free_lens.contains(&0) && self.elements.tolerance().contains(self.free_sum)
    }

    pub fn groups(&self) -> Vec<Group> {
        let matches = self.matches.iter().filter(|subset| !subset.is_empty());
        matches.map(|subset| self.elements.group_at(subset)).collect()
    }

    pub fn rest(&self) -> Elements {
        self.elements.with_counts(|position| self.free[position])
    }

    /// Prepares for a draw, which may need `all` elements. Drops the classes without a free copy
    /// from the pools, if that pays after so much more `waste`.
    pub fn tidy(&mut self, waste: usize, all: bool, ticker: &mut Ticker) -> Flow {
        if all && self.all.is_none() {
            self.all = Some((pools(&self.elements), self.elements.counts()));
            self.steps += STEPS_PER_ELEMENT * self.free.len();
        }
        self.waste += waste;
        let listed: usize = self.free_pools.iter().map(|pool| pool.items.len()).sum();
        if self.waste > listed {
            self.free_pools
                .iter_mut()
                .for_each(|pool| pool.retain(|position| self.free[position] > 0));
            self.steps += 2 * listed;
            self.waste = 0;
        }
        ticker.spend(std::mem::take(&mut self.steps))
    }

    fn owners_of(&mut self, position: Position) -> &mut [u32] {
        let owned = self.elements.terms[position].count - self.free[position];
        &mut self.owners[self.starts[position] as usize..][..owned as usize]
    }

    /// One of the matches that hold a copy of the class, which must have one.
    pub fn some_owner(&self, position: Position, random: &mut Random) -> u32 {
        let owned = self.elements.terms[position].count - self.free[position];
        self.owners[self.starts[position] as usize + random.below(owned as usize)]
    }

    /// Makes a match of the free elements `subset`.
    pub fn add(&mut self, subset: Vec<Position>) {
        let number = self.vacant.pop().unwrap_or(self.matches.len() as u32);
        for &position in &subset {
            self.free[position] -= 1;
            self.free_lens[self.elements.sides[position]] -= 1;
            self.free_sum -= self.elements.value_at(position);
            self.waste += 4 * usize::from(self.free[position] == 0);
            *self.owners_of(position).last_mut().expect("a copy was just taken") = number;
        }
        self.steps += STEPS_PER_ELEMENT / 2 * subset.len();
        self.matches.resize(self.matches.len().max(number as usize + 1), Vec::new());
        self.matches[number as usize] = subset;
        self.changes.iter_mut().for_each(|changes| changes.push(Change::Added(number)));
    }

    /// Frees the elements of a match, and returns them.
    pub fn remove(&mut self, number: u32) -> Vec<Position> {
        let subset = std::mem::take(&mut self.matches[number as usize]);
        for &position in &subset {
            let owners = self.owners_of(position);
            let place = owners.iter().rposition(|&owner| owner == number).expect("it is an owner");
            let read = owners.len() - place;
            owners[place] = owners[owners.len() - 1];
            let side = self.elements.sides[position];
            let amount = self.elements.value_at(position);
            self.free[position] += 1;
            self.free_lens[side] += 1;
            self.free_sum += amount;
            self.steps +=
                STEPS_PER_ELEMENT + (read + self.free_pools[side].insert(amount, position)) / 4;
        }
        self.vacant.push(number);
        self.changes.iter_mut().for_each(|changes| changes.push(Change::Removed(subset.clone())));
        subset
    }

    /// Records the changes from now on.
    pub fn mark(&mut self) {
        self.changes = Some(Vec::new());
    }

    /// Ends the recording, and takes its changes back unless they are to be kept.
    pub fn conclude(&mut self, is_kept: bool) {
        for change in self.changes.take().filter(|_| !is_kept).into_iter().flatten().rev() {
            match change {
                Change::Added(number) => drop(self.remove(number)),
                Change::Removed(subset) => self.add(subset),
            }
        }
    }
}
