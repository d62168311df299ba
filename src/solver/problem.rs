//! An instance as the solvers see it.
//!
//! `b` is negated beside `a`, so that a match is a set from both sides whose sum is within epsilon
//! of zero. Equal amounts of one side are one class with a count, and all values are divided by
//! their greatest common divisor.

use std::collections::VecDeque;

use super::Outcome;
use super::context::{Context, Counter};
use super::elements::{ClassId, Elements, Group, gcd};
use super::greedy::{FindMatch, Finding, Free, run_greedy};
use super::scoring::Scoring;
use crate::kernel::position::Position;
use crate::kernel::sum::{Sum, Term, Window};
use crate::model::instance::Instance;
use crate::model::limits::Flow;
use crate::model::side::Side;
use crate::model::solution::Match;

pub struct Problem<'a> {
    pub instance: &'a Instance,
    /// All elements. Here, and only here, a class's position and its id have the same number.
    pub elements: Elements,
    /// The instance's units in one unit of `elements`.
    pub unit: i128,
    /// Each element's index in its own list, grouped by class.
    members: Vec<u32>,
    /// Where each class starts in `members`.
    class_starts: Vec<u32>,
}

/// One amount of the instance.
struct Element<S> {
    value: S,
    side: Side,
    index: u32,
}

/// The largest unit that divides every value.
fn common_unit<S: Sum>(elements: &[Element<S>]) -> i128 {
    let mut unit = 0;
    for element in elements {
        unit = gcd(element.value.into(), unit);
        if unit == 1 {
            break;
        }
    }
    unit.max(1)
}

impl<'a> Problem<'a> {
    pub fn new(instance: &'a Instance) -> Self {
        let magnitudes = instance.a.iter().chain(&instance.b).map(|units| units.abs()).sum();
        // A tolerance beyond all sums changes nothing, and capping it keeps the integers narrow.
        let epsilon = instance.epsilon.min(magnitudes);
        if (Window { low: 0, high: magnitudes }).is_narrow() {
            Self::sorted_as::<i64>(instance, epsilon)
        } else {
            Self::sorted_as::<i128>(instance, epsilon)
        }
    }

    fn sorted_as<S: Sum>(instance: &'a Instance, epsilon: i128) -> Self {
        let of_side = |side: Side| {
            let values = instance.units(side).iter().map(move |&units| side.signed(units));
            let indexed = values.map(S::narrow).zip(0..);
            indexed.map(move |(value, index)| Element { value, side, index })
        };
        let mut sorted: Vec<Element<S>> = of_side(Side::A).chain(of_side(Side::B)).collect();
        // Stable, so that each class keeps the order of its list, and `a` comes before `b`.
        sorted.sort_by_key(|element| element.value);
        let unit = common_unit(&sorted);
        let in_units = |value: i128| if unit == 1 { value } else { value / unit };
        let classes = sorted.chunk_by(|x, y| x.value == y.value && x.side == y.side);
        let class_count = classes.clone().count();
        let mut elements =
            Elements::with_capacity(in_units(epsilon), Scoring::new(instance), class_count);
        let mut class_starts = Vec::with_capacity(class_count);
        let mut start = 0;
        for class in classes {
            let term = Term { value: in_units(class[0].value.into()), count: class.len() as u32 };
            elements.push(term, class[0].side, ClassId::new(class_starts.len()));
            class_starts.push(start);
            start += term.count;
        }
        let members = sorted.iter().map(|element| element.index).collect();
        Self { instance, elements, unit, members, class_starts }
    }

    fn side_of(&self, class: ClassId) -> Side {
        self.elements.sides[class.index()]
    }

    /// The indices of the class's elements in their own list.
    fn members(&self, class: ClassId) -> &[u32] {
        let start = self.class_starts[class.index()] as usize;
        &self.members[start..][..self.elements.terms[class.index()].count as usize]
    }

    /// The disjoint `groups` as matches of the instance.
    pub fn matches<'g>(&self, groups: impl IntoIterator<Item = &'g Group>) -> Vec<Match> {
        self.assign(groups, |_, _| true)
    }

    /// The classes of matches of the instance, each given as its indices into `a` and `b`.
    pub fn groups_of<'m>(&self, matches: impl IntoIterator<Item = [&'m [usize]; 2]>) -> Vec<Group> {
        let mut classes =
            Side::BOTH.map(|side| vec![ClassId::new(0); self.instance.units(side).len()]);
        for &class in &self.elements.ids {
            let of_side = &mut classes[self.side_of(class) as usize];
            self.members(class).iter().for_each(|&index| of_side[index as usize] = class);
        }
        let group = |indices: [&[usize]; 2]| {
            let of_side = |side: Side| indices[side].iter().map(move |&index| (side, index));
            Side::BOTH.into_iter().flat_map(of_side).map(|(side, at)| classes[side][at]).collect()
        };
        matches.into_iter().map(group).collect()
    }

    /// The `listed` matches of the instance, as subsets of those `elements` that can be matched.
    pub fn subsets_of<'m>(
        &self,
        listed: impl IntoIterator<Item = &'m [Vec<usize>; 2]>,
        elements: &Elements,
    ) -> Vec<Vec<Position>> {
        let groups = self.groups_of(listed.into_iter().map(|[a, b]| [&a[..], b]));
        groups.iter().filter_map(|group| elements.subset_of(group)).collect()
    }

    /// Gives each of the disjoint `groups` elements of its own, the first that are free.
    fn assign<'g>(
        &self,
        groups: impl IntoIterator<Item = &'g Group>,
        is_free: impl Fn(Side, usize) -> bool,
    ) -> Vec<Match> {
        let mut members_passed = vec![0; self.elements.class_count()];
        let assign_group = |group: &Group| {
            let of_a = group.iter().filter(|&&class| self.side_of(class) == Side::A).count();
            let mut found =
                Match::new(Vec::with_capacity(of_a), Vec::with_capacity(group.len() - of_a));
            for &class in group {
                let side = self.side_of(class);
                let passed = &mut members_passed[class.index()];
                let rest = &self.members(class)[*passed..];
                let first_free = rest.iter().position(|&index| is_free(side, index as usize));
                let first_free = first_free.expect("groups are disjoint sets of free elements");
                found.side_mut(side).push(rest[first_free] as usize);
                *passed += first_free + 1;
            }
            found
        };
        groups.into_iter().map(assign_group).collect()
    }

    /// Algorithm 1 over `find`, which returns disjoint matches: none only if there is none.
    pub fn greedy(
        &self,
        context: &Context,
        find: impl FnMut(&Elements) -> Flow<Vec<Group>>,
    ) -> Outcome {
        let mut finder = ClassFinder { problem: self, context, find, waiting: VecDeque::new() };
        greedy_outcome(self.instance, context, &mut finder)
    }
}

pub fn greedy_outcome(
    instance: &Instance,
    context: &Context,
    finder: &mut impl FindMatch,
) -> Outcome {
    let (matches, status) =
        run_greedy(instance.a.len(), instance.b.len(), context.options.first, finder);
    Outcome { matches, status, upper_bound: None }
}

/// Lets a solver that works on classes serve Algorithm 1, which works on indices.
struct ClassFinder<'a, F> {
    problem: &'a Problem<'a>,
    context: &'a Context<'a>,
    find: F,
    /// `find` may return several matches at once, and Algorithm 1 takes one at a time.
    waiting: VecDeque<Match>,
}

impl<F: FnMut(&Elements) -> Flow<Vec<Group>>> FindMatch for ClassFinder<'_, F> {
    fn find(&mut self, free: &Free) -> Finding {
        if let Some(found) = self.waiting.pop_front() {
            return Finding::Match(found);
        }
        let problem = self.problem;
        let is_free = |side, index| free.contains(side, index);
        let free_copies = |position| {
            let class = problem.elements.ids[position];
            let side = problem.side_of(class);
            let members = problem.members(class).iter();
            members.filter(|&&index| is_free(side, index as usize)).count() as u32
        };
        let elements = problem.elements.with_counts(free_copies).matchable();
        if elements.is_empty() {
            return Finding::None;
        }
        self.context.count(Counter::Rounds, 1);
        match (self.find)(&elements) {
            Ok(groups) => self.waiting = problem.assign(&groups, is_free).into(),
            Err(cause) => return Finding::limit(cause),
        }
        self.waiting.pop_front().map_or(Finding::None, Finding::Match)
    }
}
