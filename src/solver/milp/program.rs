//! The paper's integer program: a slot for each possible match, and binaries that fill the slots.
//!
//! In the paper's letters, `w_i_k` says that `a[i]` is in slot `k`, `v_j_k` that `b[j]` is, and
//! `m_k` that the slot is used. The score is the sum of them all. Here the *elements* of both lists
//! are numbered together, `a` first.

use std::ops::Range;

use crate::model::instance::Instance;
use crate::model::side::Side;
use crate::model::solution::Match;

/// At least this much for each variable, in the back ends' copies of its rows.
const BYTES_PER_VARIABLE: usize = 2000;
/// Back ends return floats near 0 or 1. Above this, one counts as 1.
const SET_ABOVE: f64 = 0.5;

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
/// Variables are numbered slot by slot. Each slot has its w, then its v, then its m.
#[derive(Clone)]
pub struct Program {
    /// `a`, then `b` negated.
    values: Vec<i128>,
    a_len: usize,
    epsilon: i128,
    /// The most matches that a solution may have.
    pub slots: usize,
}

impl Program {
    pub fn new(instance: &Instance) -> Self {
        let signed = |side: Side| instance.units(side).iter().map(move |&units| side.signed(units));
        Self {
            values: signed(Side::A).chain(signed(Side::B)).collect(),
            a_len: instance.a.len(),
            epsilon: instance.epsilon,
            // Each match takes an element of each list.
            slots: instance.a.len().min(instance.b.len()),
        }
    }

    /// How many variables there are.
    pub fn variables(&self) -> usize {
        self.slots * self.variables_per_slot()
    }

    /// A low estimate of the memory that a back end takes.
    pub fn bytes_needed(&self) -> usize {
        self.variables().saturating_mul(BYTES_PER_VARIABLE)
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

    /// The paper's name for `variable`, such as `w_3_0`.
    pub fn name(&self, variable: usize) -> String {
        let slot = variable / self.variables_per_slot();
        if variable == self.is_used(slot) {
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

    /// Rows that save a back end from trying the same matches in many orders.
    ///
    /// Any solution can be arranged with its used slots first, ordered by their first element of
    /// `a`. Slot k then holds none of the first k elements. So these rows lose no score.
    pub fn symmetry_rows(&self) -> impl Iterator<Item = Row> + '_ {
        (1..self.slots).flat_map(|slot| {
            let after_a_used_slot =
                [Term::plus(self.is_used(slot)), Term::minus(self.is_used(slot - 1))];
            let first_elements = (0..slot).map(|element| Term::plus(self.holds(slot, element)));
            [
                Row::counting(after_a_used_slot, Relation::AtMost, 0),
                Row::counting(first_elements, Relation::AtMost, 0),
            ]
        })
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
    pub fn is_match(&self, found: &Match) -> bool {
        let takes_from_both = !found.a.is_empty() && !found.b.is_empty();
        let sum: i128 = self.elements_in(found).map(|element| self.values[element]).sum();
        takes_from_both && sum.abs() <= self.epsilon
    }

    /// The variables' values for `matches`, in the order that the symmetry rows ask for.
    pub fn encode(&self, matches: &[Match]) -> Vec<f64> {
        let mut ordered: Vec<_> = matches.iter().collect();
        ordered.sort_by_key(|found| found.a.iter().min());
        let mut values = vec![0.0; self.variables()];
        for (slot, found) in ordered.into_iter().enumerate() {
            for element in self.elements_in(found) {
                values[self.holds(slot, element)] = 1.0;
            }
            values[self.is_used(slot)] = 1.0;
        }
        values
    }

    /// What the slots hold, disjoint whatever the back end returned.
    pub fn decode(&self, values: &[f64]) -> Vec<Match> {
        let mut is_taken = vec![false; self.values.len()];
        let mut candidates = Vec::new();
        for of_slot in values.chunks_exact(self.variables_per_slot()) {
            let mut found = Match::new(Vec::new(), Vec::new());
            for element in self.elements() {
                if of_slot[element] > SET_ABOVE && !is_taken[element] {
                    is_taken[element] = true;
                    let (side, index) = self.locate(element);
                    found.side_mut(side).push(index);
                }
            }
            let is_empty = found.a.is_empty() && found.b.is_empty();
            if !is_empty {
                candidates.push(found);
            }
        }
        candidates
    }
}
