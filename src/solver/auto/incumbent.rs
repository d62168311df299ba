//! The best solution, in a form that many searches can change at once.
//!
//! Each search copies a part of it. Its change is made if all that it takes is still there, so the
//! gains of disjoint parts add up.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use crate::model::random::Random;
use crate::model::side::Side;
use crate::solver::elements::{ClassId, Elements, Group, take_copies};

/// A copy of some matches and some unmatched elements.
#[derive(Default)]
pub struct Part {
    /// Where each of the `matches` is in the solution.
    slots: Vec<usize>,
    pub matches: Vec<Group>,
    pub unmatched: Group,
    /// Whether those only seem unmatched, and are a sample of the first match.
    pub is_sample: bool,
}

/// How the matches of a part are to change.
pub struct Change {
    /// Ascending indices into the part's matches.
    removed: Vec<usize>,
    added: Vec<Group>,
    /// The elements that are unmatched only before, and only after.
    taken: Group,
    freed: Group,
}

/// `x` without `y` and `y` without `x`, as multisets. Both ascend.
fn differences<T: Copy, K: Ord>(x: &[T], y: &[T], key: impl Fn(T) -> K) -> [Vec<T>; 2] {
    let mut only = [Vec::new(), Vec::new()];
    let mut later = y.iter().copied().peekable();
    for &item in x {
        only[1].extend(std::iter::from_fn(|| later.next_if(|&other| key(other) < key(item))));
        if later.next_if(|&other| key(other) == key(item)).is_none() {
            only[0].push(item);
        }
    }
    only[1].extend(later);
    only
}

/// The elements of the `groups` and their number together, as a measure of work.
pub fn size<'g>(groups: impl IntoIterator<Item = &'g Group>) -> usize {
    groups.into_iter().map(|group| group.len() + 1).sum()
}

fn ascending<'g>(groups: impl IntoIterator<Item = &'g Group>) -> Group {
    let mut all: Group = groups.into_iter().flatten().copied().collect();
    all.sort_unstable();
    all
}

impl Part {
    /// The change that gives it these `matches`. Those that it has already are no part of it.
    pub fn change_to(&self, mut matches: Vec<Group>) -> Change {
        matches.iter_mut().for_each(|group| group.sort_unstable());
        let [old, new] = [&self.matches, &matches].map(|groups| {
            let mut numbered: Vec<(usize, &Group)> = groups.iter().enumerate().collect();
            numbered.sort_unstable_by_key(|&(_, group)| group);
            numbered
        });
        let [gone, come] = differences(&old, &new, |(_, group)| group);
        let mut removed: Vec<usize> = gone.iter().map(|&(index, _)| index).collect();
        removed.sort_unstable();
        let added: Vec<Group> = come.iter().map(|&(_, group)| group.clone()).collect();
        let before = ascending(gone.iter().map(|&(_, group)| group));
        let [freed, taken] = differences(&before, &ascending(&added), |id| id);
        Change { removed, added, taken, freed }
    }
}

pub struct Incumbent<'a> {
    elements: &'a Elements,
    shorter: Side,
    /// Each ascends, and some are empty. Those likeliest to fall into several come first, roughly.
    slots: Vec<Group>,
    /// For each slot, the parts that hold a copy of it.
    copies: Vec<u32>,
    /// The unmatched copies of each class, once they were needed.
    unmatched: Option<BTreeMap<ClassId, u32>>,
    pub score: usize,
    /// The [`size`] of its matches.
    size: usize,
}

impl<'a> Incumbent<'a> {
    pub fn new(elements: &'a Elements) -> Self {
        let shorter = elements.shorter_side();
        let (slots, copies) = Default::default();
        Self { elements, shorter, slots, copies, unmatched: None, score: 0, size: 0 }
    }

    pub fn matches(&self) -> impl Iterator<Item = &Group> {
        self.slots.iter().filter(|group| !group.is_empty())
    }

    /// Each element of the shorter list could have had a match of its own.
    fn most_wasteful_first(&self, groups: &mut [Group]) {
        let elements = self.elements;
        groups.sort_by_cached_key(|group| {
            let sides = group.iter().map(|&id| elements.sides[elements.position_of(id)]);
            Reverse((sides.filter(|&side| side == self.shorter).count() as u32, group.len() as u32))
        });
    }

    /// Takes the disjoint matches `groups` in place of all its own, if they score higher.
    pub fn offer(&mut self, mut groups: Vec<Group>) {
        let offered = self.elements.scoring.of_groups(&groups);
        if offered > self.score {
            groups.iter_mut().for_each(|group| group.sort_unstable());
            self.most_wasteful_first(&mut groups);
            self.copies.resize(groups.len().max(self.copies.len()), 0);
            self.size = size(&groups);
            self.slots = groups;
            self.unmatched = None;
            self.score = offered;
        }
    }

    fn unmatched_counts(&mut self) -> &mut BTreeMap<ClassId, u32> {
        self.unmatched.get_or_insert_with(|| {
            let rest = self.elements.without(&self.slots);
            rest.ids.into_iter().zip(rest.terms).map(|(id, term)| (id, term.count)).collect()
        })
    }

    /// Up to so many unmatched elements, around a random amount.
    pub fn unmatched(&mut self, most: usize, random: &mut Random) -> Group {
        let middle = self.elements.ids[random.below(self.elements.class_count())];
        let counts = self.unmatched_counts();
        let copies = |(&id, &count): (&ClassId, &u32)| std::iter::repeat_n(id, count as usize);
        let mut below = counts.range(..middle).rev().flat_map(copies);
        let mut group: Group = below.by_ref().take(most / 2).collect();
        group.extend(counts.range(middle..).flat_map(copies).take(most - group.len()));
        group.extend(below.take(most - group.len()));
        group
    }

    /// Three times in four, so many elements of the first match if it has more. Matches among them
    /// can be [cut](Self::cut) off, which takes a pass over all of it, so no sample is tiny.
    pub fn sample(&self, size: usize, random: &mut Random) -> Option<Part> {
        let long = self.slots.first().filter(|long| long.len() > size && 32 * size > long.len())?;
        (random.below(4) > 0).then_some(())?;
        let stride = long.len().div_ceil(size);
        let unmatched = long.chunks(stride).map(|own| own[random.below(own.len())]).collect();
        Some(Part { unmatched, is_sample: true, ..Part::default() })
    }

    /// Copies matches of about so many elements in all: wasteful ones, and others from all over.
    /// The part must be given back by [`Self::release`].
    pub fn part(&mut self, size: usize, unmatched: Group, random: &mut Random) -> Part {
        let mut part = Part { unmatched, ..Part::default() };
        let mean_len = (self.size / self.slots.len().max(1)).saturating_sub(1).max(1);
        let first_stride = if size >= self.size { 1 } else { 1 + random.below(4) };
        let mut room = size;
        let mut slot = random.below(first_stride);
        while let Some(group) = self.slots.get(slot) {
            if (1..=room).contains(&group.len()) {
                room -= group.len();
                self.copies[slot] += 1;
                part.slots.push(slot);
                part.matches.push(group.clone());
            }
            let to_spread = 2 * (self.slots.len() - slot) * mean_len / (room + 1);
            let is_at_front = 2 * room > size && slot < size;
            let stride = if is_at_front { first_stride } else { to_spread.saturating_sub(1) };
            slot += 1 + random.below(stride);
        }
        part
    }

    /// Cuts those of the disjoint `pieces` off the match in a `slot` that are there, and leave a
    /// match behind. Returns their number.
    pub fn cut(&mut self, slot: usize, pieces: &[Group]) -> usize {
        let Some(long) = self.slots.get(slot).filter(|_| !pieces.is_empty()) else { return 0 };
        let whole = self.elements.only([long]);
        let mut counts = whole.counts();
        let mut total = whole.total();
        let mut lens = whole.side_lens();
        let mut subsets: Vec<_> =
            pieces.iter().filter_map(|piece| whole.subset_of(piece)).collect();
        let slots_before = self.slots.len();
        // A piece that would tip the rest out of tolerance may fit once others have tipped it back.
        let mut waiting = usize::MAX;
        while subsets.len() < std::mem::replace(&mut waiting, subsets.len()) {
            subsets.retain(|subset| {
                let sum = whole.sum_at(subset);
                let taken = whole.side_lens_at(subset);
                let fits = whole.tolerance().contains(total - sum)
                    && Side::BOTH.into_iter().all(|side| taken[side] < lens[side]);
                if fits && take_copies(&mut counts, subset) {
                    total -= sum;
                    lens = Side::BOTH.map(|side| lens[side] - taken[side]);
                    self.slots.push(whole.group_at(subset));
                }
                !fits
            });
        }
        self.slots[slot] = whole.with_counts(|position| counts[position]).group();
        self.copies.resize(self.copies.len().max(self.slots.len()), 0);
        let cuts = self.slots.len() - slots_before;
        self.score += self.elements.scoring.of(0, cuts);
        self.size += cuts;
        cuts
    }

    pub fn release(&mut self, part: &Part) {
        part.slots.iter().for_each(|&slot| self.copies[slot] -= 1);
    }

    /// Makes the `change` to the solution and to the `part`, unless another has come between.
    /// Returns whether it did. One without a gain must not spoil another search's part.
    pub fn apply(&mut self, part: &mut Part, change: Change) -> bool {
        let Change { removed, mut added, taken, freed } = change;
        let old = removed.iter().map(|&index| &part.matches[index]);
        let lost = self.elements.scoring.of_groups(old.clone());
        let gained = self.elements.scoring.of_groups(&added);
        let can_remove = |&index: &usize| {
            let slot = part.slots[index];
            self.slots.get(slot) == Some(&part.matches[index])
                && (gained > lost || self.copies[slot] == 1)
        };
        if gained < lost || !removed.iter().all(can_remove) {
            // Pieces of one long match may still be there after others have been cut off.
            if let [index] = removed[..]
                && gained > lost
            {
                added.sort_by_key(Vec::len);
                self.cut(part.slots[index], &added[..added.len() - 1]);
            }
            return false;
        }
        let counts = self.unmatched_counts();
        let is_free = |copies: &[ClassId]| counts.get(&copies[0]) >= Some(&(copies.len() as u32));
        if !taken.chunk_by(ClassId::eq).all(is_free) {
            return false;
        }
        freed.iter().for_each(|&id| *counts.entry(id).or_default() += 1);
        for id in taken {
            if *counts.entry(id).and_modify(|count| *count -= 1).or_default() == 0 {
                counts.remove(&id);
            }
        }
        self.score += gained - lost;
        self.size = self.size + size(&added) - size(old);
        let mut vacant: Vec<usize> = removed.iter().map(|&index| part.slots[index]).collect();
        vacant.sort_unstable();
        for index in removed.into_iter().rev() {
            let slot = part.slots.swap_remove(index);
            part.matches.swap_remove(index);
            self.copies[slot] -= 1;
            self.slots[slot] = Group::new();
        }
        self.most_wasteful_first(&mut added);
        // A long match of elements that were unmatched belongs in front too.
        if let Some((new, first)) = added.first().zip(self.slots.first())
            && !vacant.contains(&0)
            && new.len() > 2 * first.len()
        {
            let moved = std::mem::take(&mut self.slots[0]);
            self.slots.push(moved);
            self.copies.resize(self.copies.len().max(self.slots.len()), 0);
            vacant.insert(0, 0);
        }
        for (group, slot) in added.into_iter().zip(vacant.into_iter().chain(self.slots.len()..)) {
            self.slots.resize(self.slots.len().max(slot + 1), Group::new());
            self.copies.resize(self.copies.len().max(slot + 1), 0);
            self.copies[slot] += 1;
            self.slots[slot] = group.clone();
            part.slots.push(slot);
            part.matches.push(group);
        }
        true
    }
}
