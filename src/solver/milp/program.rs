//! The paper's integer program: a slot for each possible match, and a binary for each element and slot.

use crate::model::instance::Instance;
use crate::model::solution::Match;

/// At least this much for each variable, in the back ends' copies of its rows.
const BYTES_PER_VARIABLE: usize = 2000;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Relation {
    AtMost,
    AtLeast,
}

#[derive(Clone)]
pub struct Row {
    pub terms: Vec<(usize, i128)>,
    pub relation: Relation,
    pub limit: i128,
    /// Whether the numbers are amounts, in the instance's units, rather than counts.
    pub in_units: bool,
}

impl Row {
    fn counting(
        terms: impl IntoIterator<Item = (usize, i128)>,
        relation: Relation,
        limit: i128,
    ) -> Self {
        Self { terms: terms.into_iter().collect(), relation, limit, in_units: false }
    }
}

/// All variables are binary, and the objective is their sum. Each slot has its w, then its v, then its m.
#[derive(Clone)]
pub struct Program {
    /// `a`, then `b` negated.
    values: Vec<i128>,
    a_len: usize,
    epsilon: i128,
    pub slots: usize,
}

impl Program {
    pub fn new(instance: &Instance) -> Self {
        let values =
            instance.a.iter().copied().chain(instance.b.iter().map(|value| -value)).collect();
        Self {
            values,
            a_len: instance.a.len(),
            epsilon: instance.epsilon,
            slots: instance.a.len().min(instance.b.len()),
        }
    }

    pub fn variables(&self) -> usize {
        self.slots * (self.values.len() + 1)
    }

    pub fn bytes_needed(&self) -> usize {
        self.variables().saturating_mul(BYTES_PER_VARIABLE)
    }

    fn holds(&self, slot: usize, element: usize) -> usize {
        slot * (self.values.len() + 1) + element
    }

    fn is_used(&self, slot: usize) -> usize {
        self.holds(slot, self.values.len())
    }

    pub fn name(&self, variable: usize) -> String {
        match (variable / (self.values.len() + 1), variable % (self.values.len() + 1)) {
            (slot, element) if element < self.a_len => format!("w_{element}_{slot}"),
            (slot, element) if element < self.values.len() => {
                format!("v_{}_{slot}", element - self.a_len)
            }
            (slot, _) => format!("m_{slot}"),
        }
    }

    pub fn rows(&self) -> impl Iterator<Item = Row> + '_ {
        let elements = 0..self.values.len();
        let once = elements.clone().map(|element| {
            Row::counting(
                (0..self.slots).map(|slot| (self.holds(slot, element), 1)),
                Relation::AtMost,
                1,
            )
        });
        let of_slot = move |slot: usize| {
            let sum: Vec<_> = elements
                .clone()
                .map(|element| (self.holds(slot, element), self.values[element]))
                .collect();
            let balanced =
                [(Relation::AtMost, self.epsilon), (Relation::AtLeast, -self.epsilon)].map(
                    |(relation, limit)| Row { terms: sum.clone(), relation, limit, in_units: true },
                );
            let used = (self.is_used(slot), -1);
            let from_each_list = [0..self.a_len, self.a_len..self.values.len()].map(|list| {
                Row::counting(
                    list.map(|element| (self.holds(slot, element), 1)).chain([used]),
                    Relation::AtLeast,
                    0,
                )
            });
            let only_if_used = elements.clone().map(move |element| {
                Row::counting([(self.holds(slot, element), 1), used], Relation::AtMost, 0)
            });
            balanced.into_iter().chain(from_each_list).chain(only_if_used)
        };
        (0..self.slots).flat_map(of_slot).chain(once).filter(|row| !row.terms.is_empty())
    }

    /// Used slots come first, ordered by their first element of `a`; so slot k holds none of the first k.
    pub fn symmetry_rows(&self) -> impl Iterator<Item = Row> + '_ {
        (1..self.slots).flat_map(|slot| {
            let in_order = Row::counting(
                [(self.is_used(slot), 1), (self.is_used(slot - 1), -1)],
                Relation::AtMost,
                0,
            );
            [
                in_order,
                Row::counting(
                    (0..slot).map(|element| (self.holds(slot, element), 1)),
                    Relation::AtMost,
                    0,
                ),
            ]
        })
    }

    fn elements<'a>(&self, found: &'a Match) -> impl Iterator<Item = usize> + 'a {
        let a_len = self.a_len;
        found.a.iter().copied().chain(found.b.iter().map(move |j| a_len + j))
    }

    /// Rows that keep exactly this pair of subsets out of every slot.
    pub fn rows_against<'a>(&'a self, false_match: &'a Match) -> impl Iterator<Item = Row> + 'a {
        (0..self.slots).map(move |slot| {
            let mut terms: Vec<_> =
                (0..self.values.len()).map(|element| (self.holds(slot, element), -1)).collect();
            self.elements(false_match).for_each(|element| terms[element].1 = 1);
            Row::counting(terms, Relation::AtMost, self.elements(false_match).count() as i128 - 1)
        })
    }

    pub fn is_match(&self, found: &Match) -> bool {
        !found.a.is_empty()
            && !found.b.is_empty()
            && self.elements(found).map(|element| self.values[element]).sum::<i128>().abs()
                <= self.epsilon
    }

    /// The variables' values for `matches`, in the order that the symmetry rows ask for.
    pub fn encode(&self, matches: &[Match]) -> Vec<f64> {
        let mut ordered: Vec<_> = matches.iter().collect();
        ordered.sort_by_key(|found| found.a.iter().min());
        let mut values = vec![0.0; self.variables()];
        for (slot, found) in ordered.into_iter().enumerate() {
            self.elements(found)
                .chain([self.values.len()])
                .for_each(|element| values[self.holds(slot, element)] = 1.0);
        }
        values
    }

    /// What the slots hold, disjoint whatever the back end returned.
    pub fn decode(&self, values: &[f64]) -> Vec<Match> {
        let mut taken = vec![false; self.values.len()];
        let of_slot = |slot: &[f64]| {
            let held = (0..self.values.len()).filter(|&element| {
                slot[element] > 0.5 && !std::mem::replace(&mut taken[element], true)
            });
            let (a, b): (Vec<_>, Vec<_>) = held.partition(|&element| element < self.a_len);
            Match::new(a, b.into_iter().map(|element| element - self.a_len).collect())
        };
        values
            .chunks_exact(self.values.len() + 1)
            .map(of_slot)
            .filter(|found| found.a.len() + found.b.len() > 0)
            .collect()
    }
}
