//! Each kernel, on each SIMD path, against a naive oracle.

use std::sync::Arc;

use super::any_sum::for_each_sum;
use super::exchanges::Exchanges;
use super::k_sum::{Split, for_each_split_subset};
use super::overlaps::Overlaps;
use super::position::Position;
use super::simd::Simd;
use super::sum::{Sum, Term, Window};
use super::windows::{Half, Meeting, Scratch};
use crate::model::limits::Ticker;
use crate::model::random::Random;

/// Most draws fit 64 bits, and some need 128.
const UNITS: [i128; 3] = [1, 1, 1 << 90];

/// How many copies a subset takes of each term.
type Copies = Vec<u32>;

/// Ascending terms in multiples of `unit`, with repeats and zeros.
fn draw_terms(random: &mut Random, most: usize, unit: i128) -> Vec<Term> {
    let bound = [3, 40, 5000][random.below(3)];
    let quarter_copies = [3, 9][random.below(2)];
    let mut terms: Vec<Term> = (0..random.below(most + 1))
        .map(|_| Term {
            value: i128::from(random.between(-bound, bound)) * unit,
            count: 1 + (random.below(quarter_copies) / 4) as u32,
        })
        .collect();
    terms.sort_by_key(|term| term.value);
    terms
}

fn draw_window(random: &mut Random, unit: i128) -> Window {
    let low = i128::from(random.between(-30, 30)) * unit;
    Window { low, high: low + [0, 0, 1, 7, 300][random.below(5)] * unit }
}

/// Every multiset, with its sum.
fn all_subsets(terms: &[Term]) -> Vec<(i128, Copies)> {
    let mut subsets = vec![(0, Copies::new())];
    for term in terms {
        let mut longer = Vec::new();
        for (sum, copies) in &subsets {
            for count in 0..=term.count {
                longer
                    .push((sum + term.value * i128::from(count), [copies, &[count][..]].concat()));
            }
        }
        subsets = longer;
    }
    subsets
}

/// Sorted.
fn subsets_within(terms: &[Term], window: Window) -> Vec<Copies> {
    let within = all_subsets(terms).into_iter().filter(|(sum, _)| window.contains(*sum));
    let mut subsets: Vec<Copies> = within.map(|(_, copies)| copies).collect();
    subsets.sort();
    subsets
}

fn copies_of(subset: &[Position], terms: &[Term]) -> Copies {
    assert!(subset.is_sorted());
    let mut copies = vec![0; terms.len()];
    for &position in subset {
        copies[position] += 1;
    }
    copies
}

#[test]
fn k_sum_visits_each_subset_once() {
    let mut total = 0;
    for seed in 0..600 {
        let mut random = Random::new(seed);
        let unit = UNITS[random.below(UNITS.len())];
        let terms = draw_terms(&mut random, 10, unit);
        let window = draw_window(&mut random, unit);
        let memory = [0, 1 << 20][random.below(2)];
        let len: usize = terms.iter().map(|term| term.count as usize).sum();
        let mut found = Vec::new();
        for size in 0..=len + 1 {
            let mut collect = |subset: &[Position], _: &mut Ticker| {
                assert_eq!(subset.len(), size);
                found.push(copies_of(subset, &terms));
                Ok(())
            };
            let uneven = 1 + random.below(size.max(2) - 1);
            let lower_len = [size / 2, uneven][random.below(2)];
            // Two slices together are the whole.
            let cut = unit * i128::from(random.between(-60, 20));
            let slices = [(i128::MIN / 2, cut), (cut + 1, i128::MAX / 2)]
                .map(|(low, high)| Some(Window { low, high }));
            let is_sliceed = size >= 2 && random.below(2) == 0;
            let ticker = &mut Ticker::unlimited();
            for &lower_sums in if is_sliceed { &slices[..] } else { &[None] } {
                let split = Split { size, lower_len, lower_sums };
                for_each_split_subset(&terms, split, window, memory, ticker, &mut collect).unwrap();
            }
        }
        found.sort();
        assert_eq!(found, subsets_within(&terms, window), "seed {seed}");
        total += found.len();
    }
    assert!(total > 10_000);
}

/// Returns the number of pairs that meet.
fn check_windows<S: Sum>(seed: u64, unit: i128) -> usize {
    let mut random = Random::new(seed);
    let left = draw_terms(&mut random, 9, unit);
    let right = draw_terms(&mut random, 7, unit);
    let window = draw_window(&mut random, unit);
    let right_subsets = all_subsets(&right);
    let mut expected = Vec::new();
    for (probe_sum, probe) in all_subsets(&left) {
        for (entry_sum, entry) in &right_subsets {
            if window.contains(probe_sum - entry_sum) {
                expected.push([&probe[..], entry].concat());
            }
        }
    }
    expected.sort();
    let ticker = &mut Ticker::unlimited();
    let probes = Arc::new(Half::<S>::new(&left, 1 << 20, ticker).unwrap());
    let table = Arc::new(Half::new(&right, 1 << 20, ticker).unwrap());
    let meeting = Meeting::new(probes.clone(), table.clone(), window);
    for simd in Simd::available() {
        let mut scratch = Scratch::with_batch([3, 1000][random.below(2)]);
        let mut found = Vec::new();
        let mut copies = vec![0; left.len() + right.len()];
        for slice in 0..meeting.slices().len() {
            let flow =
                meeting.search(slice, simd, &mut scratch, ticker, &mut |probe, entries, _| {
                    probes.decode(probe, &mut copies[..left.len()]);
                    for &entry in entries {
                        table.decode(entry, &mut copies[left.len()..]);
                        found.push(copies.clone());
                    }
                    Ok(())
                });
            flow.unwrap();
        }
        found.sort();
        let counts = format!("{} pairs of {}", found.len(), expected.len());
        assert!(found == expected, "seed {seed}, {}: {counts}", simd.name());
    }
    expected.len()
}

#[test]
fn windows_report_each_pair_once() {
    let narrow: usize = (0..150).map(|seed| check_windows::<i64>(seed, 1)).sum();
    let wide: usize = (150..200).map(|seed| check_windows::<i128>(seed, 3 << 90)).sum();
    assert!(narrow > 10_000 && wide > 1000);
}

/// Sorted.
fn found_by_any_sum(terms: &[Term], window: Window, simd: Simd) -> Vec<Copies> {
    let mut found = Vec::new();
    let mut collect = |subset: &[Position], _: &mut Ticker| {
        found.push(copies_of(subset, terms));
        Ok(())
    };
    for_each_sum(terms, window, 1 << 24, simd, &mut Ticker::unlimited(), &mut collect).unwrap();
    found.sort();
    found
}

#[test]
fn any_sum_visits_each_subset_once() {
    for seed in 0..300 {
        let mut random = Random::new(seed);
        let unit = UNITS[random.below(UNITS.len())];
        let terms = draw_terms(&mut random, 10, unit);
        let window = draw_window(&mut random, unit);
        let found = found_by_any_sum(&terms, window, Simd::best());
        assert_eq!(found, subsets_within(&terms, window), "seed {seed}");
    }
    // Enough terms for the sieve. With powers of two, a sum's bits are its one subset.
    let powers: Vec<Term> = (0..26).map(|bit| Term { value: 1 << bit, count: 1 }).collect();
    let window = Window::around(20_000_000, 700);
    let bits_of = |sum: i128| (0..26).map(|bit| (sum >> bit & 1) as u32).collect();
    let mut expected: Vec<Copies> = (window.low..=window.high).map(bits_of).collect();
    expected.sort();
    for simd in Simd::available() {
        assert!(found_by_any_sum(&powers, window, simd) == expected, "{}", simd.name());
    }
}

#[test]
fn exchanges_find_the_lightest_subset_from_any_weight_on() {
    let paths = Simd::available();
    let mut found = 0;
    for seed in 0..1500 {
        let mut random = Random::new(seed);
        let unit = [1, 1, 25, 1 << 90][random.below(4)];
        let terms = draw_terms(&mut random, 9, unit);
        let heaviest = 1 + random.below(2);
        let weights: Vec<u8> = terms.iter().map(|_| 1 + random.below(heaviest) as u8).collect();
        let weight_of = |copies: &Copies| {
            copies.iter().zip(&weights).map(|(&n, &w)| n as usize * w as usize).sum::<usize>()
        };
        let subsets = all_subsets(&terms);
        let sums = draw_window(&mut random, unit).less(-subsets[random.below(subsets.len())].0);
        let within = subsets_within(&terms, sums);
        let simd = paths[seed as usize % paths.len()];
        let exchanges = Exchanges { terms: &terms, weights: &weights, memory: 1 << 30, simd };
        for from in 0..20 {
            let case = format!("seed {seed}, from weight {from}");
            let mut weight = from;
            let subset = exchanges.lightest(&mut weight, sums, &mut Ticker::unlimited()).unwrap();
            let least = within.iter().map(weight_of).filter(|&weight| weight >= from).min();
            assert_eq!(subset.is_some().then_some(weight), least, "{case}");
            if let Some(copies) = subset.map(|subset| copies_of(&subset, &terms)) {
                assert!(within.contains(&copies) && weight_of(&copies) == weight, "{case}");
                found += 1;
            }
        }
    }
    assert!(found > 2000, "{found}");
}

#[test]
fn overlaps_equal_a_recount() {
    const ELEMENTS: usize = 90;
    const SETS: u32 = 1100;
    let overlap = |x: &[u32], y: &[u32]| x.iter().any(|element| y.contains(element));
    for simd in Simd::available() {
        let mut random = Random::new(1);
        let mut draw_set = |_| -> Vec<u32> {
            (0..2 + random.below(9)).map(|_| random.below(ELEMENTS) as u32).collect()
        };
        let sets: Vec<Vec<u32>> = (0..SETS).map(&mut draw_set).collect();
        let mut overlaps = Overlaps::new(ELEMENTS, sets.iter().map(Vec::as_slice), simd);
        let mut chosen: Vec<&Vec<u32>> = Vec::new();
        for _ in 0..100 {
            let set = &sets[random.below(sets.len())];
            for displaced in chosen.extract_if(.., |other| overlap(set, other)) {
                overlaps.update(displaced, false);
            }
            overlaps.update(set, true);
            chosen.push(set);
            let count = |set: &[u32]| chosen.iter().filter(|other| overlap(set, other)).count();
            let overlapping = |wanted: usize| -> Vec<u32> {
                (0..SETS).filter(|&index| count(&sets[index as usize]) == wanted).collect()
            };
            let mut lists = Default::default();
            overlaps.list(&mut lists);
            assert_eq!(lists, [overlapping(0), overlapping(1)]);
        }
    }
}
