//! The paper's integer program: a slot for each possible match, and binaries that fill the slots.
//!
//! In the paper's letters, `w_i_k` says that `a[i]` is in slot `k`, `v_j_k` that `b[j]` is, and
//! `m_k` that the slot is used. The score is the sum of them all, with the weight on each `m_k`.
//! Here the *elements* of both lists are numbered together, `a` first.

use std::ops::Range;

use crate::model::instance::Instance;
use crate::model::side::Side;
use crate::model::solution::Match;
use crate::solver::scoring::Scoring;

/// What Pumpkin takes for each variable and its rows, as measured on large programs.
const BYTES_PER_VARIABLE: usize = 3000;

/// How a row's sum must compare with its limit.
#[derive(Clone, Copy)]
pub enum Relation {
    AtMost,
    AtLeast,
}

/// What the numbers of a row are.
#[derive(Clone, Copy)]
pub enum Measure {
    /// Amounts, in the instance's units.
    Amounts,
    /// Numbers of elements and of slots.
    Counts,
}

/// A variable times a factor.
#[derive(Clone, Copy)]
pub struct Term {
    pub variable: usize,
    pub factor: i128,
}

impl Term {
    fn plus(variable: usize) -> Self {
        Self { variable, factor: 1 }
    }

    fn minus(variable: usize) -> Self {
        Self { variable, factor: -1 }
    }
}

/// An exact linear constraint: the sum of the terms, a relation and a limit.
#[derive(Clone)]
pub struct Row {
    pub terms: Vec<Term>,
    pub relation: Relation,
    pub limit: i128,
    pub measure: Measure,
}

impl Row {
    fn counting(terms: impl IntoIterator<Item = Term>, relation: Relation, limit: i128) -> Self {
        Self { terms: terms.into_iter().collect(), relation, limit, measure: Measure::Counts }
    }
}

/// The program for one instance. Its rows are made on demand, since they are many.
///
/// Variables are numbered slot by slot. Each slot has its w, then its v, then its m. For solving,
/// one for each element follows, which says whether it is matched.
#[derive(Clone)]
pub struct Program {
    /// `a`, then `b` negated.
    values: Vec<i128>,
    a_len: usize,
    epsilon: i128,
    pub scoring: Scoring,
    /// The most matches that a solution may have.
    slots: usize,
    /// The shorter list, unless the slots are limited. Its elements give the slots their order.
    leading_side: Option<Side>,
}

/// What the slots of a back end's solution hold.
#[derive(Default)]
pub struct Decoded {
    pub matches: Vec<Match>,
    /// These balance only in the relaxed rows.
    pub false_matches: Vec<Match>,
}

impl Program {
    pub fn new(instance: &Instance) -> Self {
        let signed = |side: Side| instance.units(side).iter().map(move |&units| side.signed(units));
        let shorter = if instance.a.len() <= instance.b.len() { Side::A } else { Side::B };
        Self {
            values: signed(Side::A).chain(signed(Side::B)).collect(),
            a_len: instance.a.len(),
            epsilon: instance.epsilon,
            scoring: Scoring::new(instance),
            // Each match takes an element of each list.
            slots: instance.units(shorter).len(),
            leading_side: Some(shorter),
        }
    }

    /// Allows only solutions of up to `most` matches.
    pub fn limit_slots(&mut self, most: usize) {
        if most < self.slots {
            self.slots = most;
            self.leading_side = None;
        }
    }

    /// With every element matched, and every slot used.
    pub fn highest_score(&self) -> usize {
        if self.slots == 0 { 0 } else { self.scoring.of(self.values.len(), self.slots) }
    }

    /// The points of disjoint `matches`.
    pub fn score(&self, matches: &[Match]) -> usize {
        self.scoring.of(matches.iter().map(Match::len).sum(), matches.len())
    }

    /// How many variables the paper's program has.
    pub fn variables(&self) -> usize {
        self.slots * self.variables_per_slot()
    }

    /// With those of [`Self::strengthened_rows`].
    pub fn all_variables(&self) -> usize {
        self.variables() + self.values.len()
    }

    /// The variables that earn points under [`Self::strengthened_rows`], each with its points.
    pub fn scoring_variables(&self) -> impl Iterator<Item = (usize, usize)> {
        let Scoring { per_element, per_match, .. } = self.scoring;
        let matched = self.elements().map(move |element| (self.is_matched(element), per_element));
        let used = (0..self.slots).map(move |slot| (self.is_used(slot), per_match));
        matched.chain(used).filter(|&(_, points)| points > 0)
    }

    /// All variables that decide a solution, in a good order to branch on. First comes which
    /// elements are matched, and then each slot in turn; large amounts go first, since they leave
    /// the least room.
    pub fn branching_order(&self) -> Vec<usize> {
        let mut by_size: Vec<usize> = self.elements().collect();
        by_size.sort_by_key(|&element| std::cmp::Reverse(self.values[element].abs()));
        let mut order: Vec<usize> =
            by_size.iter().map(|&element| self.is_matched(element)).collect();
        for slot in 0..self.slots {
            order.push(self.is_used(slot));
            order.extend(by_size.iter().map(|&element| self.holds(slot, element)));
        }
        order
    }

    /// An estimate of the memory that a back end takes before it starts to search.
    pub fn bytes_needed(&self) -> usize {
        self.all_variables().saturating_mul(BYTES_PER_VARIABLE)
    }

    fn variables_per_slot(&self) -> usize {
        self.values.len() + 1
    }

    /// The variable that says whether `slot` holds `element`.
    fn holds(&self, slot: usize, element: usize) -> usize {
        slot * self.variables_per_slot() + element
    }

    /// The variable that says whether `slot` is a match.
    fn is_used(&self, slot: usize) -> usize {
        self.holds(slot, self.values.len())
    }

    /// The variable that says whether any slot holds `element`.
    fn is_matched(&self, element: usize) -> usize {
        self.variables() + element
    }

    fn elements(&self) -> Range<usize> {
        0..self.values.len()
    }

    fn elements_on(&self, side: Side) -> Range<usize> {
        match side {
            Side::A => 0..self.a_len,
            Side::B => self.a_len..self.values.len(),
        }
    }

    fn elements_in(&self, found: &Match) -> impl Iterator<Item = usize> {
        Side::BOTH.into_iter().flat_map(move |side| {
            let first = self.elements_on(side).start;
            found.side(side).iter().map(move |index| first + index)
        })
    }

    /// The list that `element` is from, and its index there.
    fn locate(&self, element: usize) -> (Side, usize) {
        if element < self.a_len { (Side::A, element) } else { (Side::B, element - self.a_len) }
    }

    /// Whether one of the paper's variables says that its slot is used.
    pub fn is_of_slot(&self, variable: usize) -> bool {
        variable == self.is_used(variable / self.variables_per_slot())
    }

    /// The paper's name for `variable`, such as `w_3_0`.
    pub fn name(&self, variable: usize) -> String {
        let slot = variable / self.variables_per_slot();
        if self.is_of_slot(variable) {
            return format!("m_{slot}");
        }
        match self.locate(variable % self.variables_per_slot()) {
            (Side::A, index) => format!("w_{index}_{slot}"),
            (Side::B, index) => format!("v_{index}_{slot}"),
        }
    }

    /// The paper's constraints.
    pub fn rows(&self) -> impl Iterator<Item = Row> + '_ {
        let of_slots = (0..self.slots).flat_map(|slot| self.rows_of_slot(slot));
        let of_elements = self.elements().map(|element| self.in_one_slot_at_most(element));
        of_slots.chain(of_elements).filter(|row| !row.terms.is_empty())
    }

    /// The rows that make `slot` a match if it is used, and empty if it is not.
    fn rows_of_slot(&self, slot: usize) -> impl Iterator<Item = Row> + '_ {
        let balanced = [
            self.sum_of_slot(slot, Relation::AtMost, self.epsilon),
            self.sum_of_slot(slot, Relation::AtLeast, -self.epsilon),
        ];
        let from_each_list = Side::BOTH.map(|side| self.takes_from_if_used(slot, side));
        let only_if_used = self.elements().map(move |element| self.used_if_holding(slot, element));
        balanced.into_iter().chain(from_each_list).chain(only_if_used)
    }

    fn sum_of_slot(&self, slot: usize, relation: Relation, limit: i128) -> Row {
        let term =
            |element| Term { variable: self.holds(slot, element), factor: self.values[element] };
        let terms = self.elements().map(term).collect();
        Row { terms, relation, limit, measure: Measure::Amounts }
    }

    fn takes_from_if_used(&self, slot: usize, side: Side) -> Row {
        let held = self.elements_on(side).map(|element| Term::plus(self.holds(slot, element)));
        Row::counting(held.chain([Term::minus(self.is_used(slot))]), Relation::AtLeast, 0)
    }

    fn used_if_holding(&self, slot: usize, element: usize) -> Row {
        let terms = [Term::plus(self.holds(slot, element)), Term::minus(self.is_used(slot))];
        Row::counting(terms, Relation::AtMost, 0)
    }

    fn in_one_slot_at_most(&self, element: usize) -> Row {
        let terms = (0..self.slots).map(|slot| Term::plus(self.holds(slot, element)));
        Row::counting(terms, Relation::AtMost, 1)
    }

    /// The paper's constraints, and others that lose no score but save a back end much work.
    pub fn strengthened_rows(&self) -> impl Iterator<Item = Row> + '_ {
        let matched = self.elements().flat_map(|element| self.matched_if_held(element));
        let in_order = (0..self.slots).flat_map(|slot| self.symmetry_rows(slot));
        in_order.chain(self.rows()).chain(matched).chain(self.all_matched_balance())
    }

    /// An element is matched exactly if a slot holds it.
    fn matched_if_held(&self, element: usize) -> impl Iterator<Item = Row> {
        let held = move |slot| Term::plus(self.holds(slot, element));
        let matched = Term::minus(self.is_matched(element));
        let only_if =
            Row::counting((0..self.slots).map(held).chain([matched]), Relation::AtLeast, 0);
        let if_held = move |slot| Row::counting([held(slot), matched], Relation::AtMost, 0);
        (0..self.slots).map(if_held).chain([only_if])
    }

    /// The sum of all slots' rows: the matched amounts are within epsilon for each used slot. It
    /// lets a back end refute a choice of unmatched elements without trying any way to fill the
    /// slots.
    fn all_matched_balance(&self) -> [Row; 2] {
        [(Relation::AtMost, -self.epsilon), (Relation::AtLeast, self.epsilon)].map(
            |(relation, factor)| {
                let amount = |element| Term {
                    variable: self.is_matched(element),
                    factor: self.values[element],
                };
                let tolerance = |slot| Term { variable: self.is_used(slot), factor };
                let terms = self.elements().map(amount).chain((0..self.slots).map(tolerance));
                Row { terms: terms.collect(), relation, limit: 0, measure: Measure::Amounts }
            },
        )
    }

    /// Slot k is for the match whose first element of the leading side is the kth. Every solution
    /// can be arranged that way, and in that way only, so no back end tries it in many orders.
    fn symmetry_rows(&self, slot: usize) -> Vec<Row> {
        let Some(side) = self.leading_side else { return Vec::new() };
        let first = self.elements_on(side).start;
        let held = |element| Term::plus(self.holds(slot, element));
        let no_earlier = Row::counting((first..first + slot).map(held), Relation::AtMost, 0);
        let own = [held(first + slot), Term::minus(self.is_used(slot))];
        vec![no_earlier, Row::counting(own, Relation::AtLeast, 0)]
    }

    /// Rows that keep exactly this pair of subsets out of every slot (no-good cuts).
    ///
    /// Its n elements count 1 and all others -1, so only the pair itself brings a slot above n - 1.
    pub fn rows_against<'a>(&'a self, false_match: &'a Match) -> impl Iterator<Item = Row> + 'a {
        let size = false_match.a.len() + false_match.b.len();
        (0..self.slots).map(move |slot| {
            let mut terms: Vec<Term> =
                self.elements().map(|element| Term::minus(self.holds(slot, element))).collect();
            for element in self.elements_in(false_match) {
                terms[element].factor = 1;
            }
            Row::counting(terms, Relation::AtMost, size as i128 - 1)
        })
    }

    /// Whether `found` is a match on the exact amounts.
    fn is_match(&self, found: &Match) -> bool {
        let takes_from_both = !found.a.is_empty() && !found.b.is_empty();
        let sum: i128 = self.elements_in(found).map(|element| self.values[element]).sum();
        takes_from_both && sum.abs() <= self.epsilon
    }

    /// The variables that are 1 in the solution `matches`.
    #[cfg(any(test, feature = "highs"))]
    pub fn encode(&self, matches: &[Match]) -> Vec<usize> {
        let mut set = Vec::new();
        for found in matches {
            let leader = self.leading_side.and_then(|side| found.side(side).iter().min());
            let slot = leader.copied().unwrap_or(0);
            set.push(self.is_used(slot));
            for element in self.elements_in(found) {
                set.extend([self.holds(slot, element), self.is_matched(element)]);
            }
        }
        set
    }

    /// What the slots hold, checked exactly, and disjoint whatever the back end returned.
    pub fn decode(&self, is_set: impl Fn(usize) -> bool) -> Decoded {
        let mut is_taken = vec![false; self.values.len()];
        let mut decoded = Decoded::default();
        for slot in 0..self.slots {
            let mut found = Match::new(Vec::new(), Vec::new());
            for element in self.elements() {
                if is_set(self.holds(slot, element)) && !is_taken[element] {
                    is_taken[element] = true;
                    let (side, index) = self.locate(element);
                    found.side_mut(side).push(index);
                }
            }
            if self.is_match(&found) {
                decoded.matches.push(found);
            } else if !found.a.is_empty() || !found.b.is_empty() {
                decoded.false_matches.push(found);
            }
        }
        decoded
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::solver::tests::oracle::draw_with_matches;
    use crate::{Options, solve};

    #[test]
    fn the_strengthened_rows_admit_an_optimal_solution_at_its_score() {
        for instance in (0..100).map(draw_with_matches) {
            let solution = solve(&instance, &Options::default()).unwrap();
            let program = Program::new(&instance);
            let set = program.encode(&solution.matches);
            for row in program.strengthened_rows() {
                let taken = row.terms.iter().filter(|term| set.contains(&term.variable));
                let sum: i128 = taken.map(|term| term.factor).sum();
                match row.relation {
                    Relation::AtMost => assert!(sum <= row.limit),
                    Relation::AtLeast => assert!(sum >= row.limit),
                }
            }
            let score = program.scoring_variables().filter(|(variable, _)| set.contains(variable));
            assert_eq!(score.map(|(_, points)| points as u64).sum::<u64>(), solution.score());
            let mut decoded = program.decode(|variable| set.contains(&variable)).matches;
            decoded.sort();
            assert_eq!(decoded, solution.matches);
        }
    }
}
