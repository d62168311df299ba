//! Each kernel, on each SIMD path, against a naive oracle.

use super::any_sum::for_each_sum;
use super::bit_rows::{BitRows, Row};
use super::k_sum::for_each_subset;
use super::longest_sum::LongestSum;
use super::overlaps::Overlaps;
use super::simd::Simd;
use super::sum::{Sum, Term, Window};
use super::windows::{Half, Meeting, Scratch};
use crate::model::limits::Ticker;
use crate::model::random::Random;

/// Ascending terms: small or huge, with repeats and zeros.
fn draw_terms(random: &mut Random, most: usize, unit: i128) -> Vec<Term> {
    let bound = [3, 40, 5000][random.below(3)];
    let copies = 1 + random.below(2) * 2;
    let mut terms: Vec<Term> = (0..random.below(most + 1))
        .map(|_| Term {
            value: i128::from(random.between(-bound, bound)) * unit,
            count: 1 + (random.below(3 * copies) / 4) as u32,
        })
        .collect();
    terms.sort_by_key(|term| term.value);
    terms
}

fn draw_window(random: &mut Random, unit: i128) -> Window {
    let low = i128::from(random.between(-30, 30)) * unit;
    Window { low, high: low + [0, 0, 1, 7, 300][random.below(5)] * unit }
}

/// Every multiset, as its sum and the copies taken of each term.
fn all_subsets(terms: &[Term]) -> Vec<(i128, Vec<u32>)> {
    terms.iter().fold(vec![(0, vec![])], |subsets, term| {
        let extend = |(sum, taken): &(i128, Vec<u32>), n: u32| {
            (sum + term.value * i128::from(n), [&taken[..], &[n]].concat())
        };
        subsets.iter().flat_map(|subset| (0..=term.count).map(move |n| extend(subset, n))).collect()
    })
}

#[test]
fn k_sum_visits_each_subset_once() {
    let mut total = 0;
    for seed in 0..600 {
        let mut random = Random::new(seed);
        let unit = [1, 1, 1 << 90][random.below(3)];
        let (terms, window) = (draw_terms(&mut random, 10, unit), draw_window(&mut random, unit));
        let memory = [0, 1 << 20][random.below(2)];
        let mut expected: Vec<_> =
            all_subsets(&terms).into_iter().filter(|s| window.contains(s.0)).map(|s| s.1).collect();
        let mut found = Vec::new();
        for size in 0..=terms.iter().map(|term| term.count as usize).sum::<usize>() + 1 {
            for_each_subset(
                &terms,
                size,
                window,
                memory,
                &mut Ticker::unlimited(),
                &mut |subset, _| {
                    assert!(subset.len() == size && subset.is_sorted());
                    found.push(
                        (0..terms.len() as u32)
                            .map(|t| subset.iter().filter(|&&s| s == t).count() as u32)
                            .collect::<Vec<_>>(),
                    );
                    Ok(())
                },
            )
            .unwrap();
        }
        found.sort();
        expected.sort();
        assert_eq!(found, expected, "seed {seed}");
        total += found.len();
    }
    assert!(total > 10_000);
}

fn check_windows<S: Sum>(seed: u64, unit: i128) -> usize {
    let mut random = Random::new(seed);
    let (left, right) = (draw_terms(&mut random, 9, unit), draw_terms(&mut random, 7, unit));
    let window = draw_window(&mut random, unit);
    let right_subsets = all_subsets(&right);
    let mut expected = Vec::new();
    for (x, probe) in all_subsets(&left) {
        expected.extend(
            right_subsets
                .iter()
                .filter(|(y, _)| window.contains(x - y))
                .map(|(_, entry)| [&probe[..], entry].concat()),
        );
    }
    expected.sort();
    let ticker = &mut Ticker::unlimited();
    let (probes, table) = (
        Half::<S>::new(&left, 1 << 20, ticker).unwrap(),
        Half::new(&right, 1 << 20, ticker).unwrap(),
    );
    let meeting = Meeting::new(&probes, &table, window);
    for simd in Simd::available() {
        let mut scratch = Scratch::with_batch([3, 1000][random.below(2)]);
        let (mut found, mut taken) = (Vec::new(), vec![0; left.len() + right.len()]);
        for shard in 0..meeting.shard_count() {
            let flow =
                meeting.search(shard, simd, &mut scratch, ticker, &mut |probe, entries, _| {
                    probes.decode(probe, &mut taken[..left.len()]);
                    for &entry in entries {
                        table.decode(entry, &mut taken[left.len()..]);
                        found.push(taken.clone());
                    }
                    Ok(())
                });
            flow.unwrap();
        }
        found.sort();
        assert!(
            found == expected,
            "seed {seed}, {}: {} pairs of {}",
            simd.name(),
            found.len(),
            expected.len()
        );
    }
    expected.len()
}

#[test]
fn windows_report_each_pair_once() {
    let narrow: usize = (0..150).map(|seed| check_windows::<i64>(seed, 1)).sum();
    let wide: usize = (150..200).map(|seed| check_windows::<i128>(seed, 3 << 90)).sum();
    assert!(narrow > 10_000 && wide > 1000);
}

#[test]
fn bit_rows_equal_the_recurrence() {
    let mut rows = BitRows::default();
    for (seed, simd) in
        (0..150).flat_map(|seed| Simd::available().into_iter().map(move |simd| (seed, simd)))
    {
        let mut random = Random::new(seed);
        let width = 1 + random.below(6000);
        let weights: Vec<usize> = (0..random.below(12))
            .map(|_| random.below(40) * [1, 32, 67][random.below(3)])
            .collect();
        rows.build(&weights, width, simd, &mut Ticker::unlimited()).unwrap();
        let mut reachable = vec![false; width];
        reachable[0] = true;
        for k in 0..=weights.len() {
            let row: Vec<bool> = (0..width).map(|i| rows.row(k).bits(i as i64) & 1 == 1).collect();
            assert_eq!(row, reachable, "seed {seed}, {}, row {k}", simd.name());
            if let Some(&weight) = weights.get(k) {
                (weight..width).rev().for_each(|i| reachable[i] |= reachable[i - weight]);
            }
        }
    }
}

#[test]
fn spread_bits_cover_exactly_their_columns() {
    let words = [1 << 3, 0, 1 << 63, 0, 1];
    let set = [3, 191, 256];
    for (column, spread) in
        (-140..340).flat_map(|column| [0, 1, 2, 5, 63, 64].map(|spread| (column, spread)))
    {
        let covers = |i: &i64| {
            set.iter().any(|bit| (column + i..=column + i + i64::from(spread)).contains(bit))
        };
        assert_eq!(
            Row(&words).bits_spread(column, spread),
            (0..64).filter(covers).map(|i| 1 << i).sum::<u64>()
        );
    }
}

#[test]
fn any_sum_visits_each_subset_once() {
    for seed in 0..300 {
        let mut random = Random::new(seed);
        let unit = [1, 1, 1 << 90][random.below(3)];
        let (terms, window) = (draw_terms(&mut random, 10, unit), draw_window(&mut random, unit));
        let expected =
            all_subsets(&terms).iter().filter(|subset| window.contains(subset.0)).count();
        assert_eq!(distinct_sums(&terms, window).len(), expected, "seed {seed}");
    }
    // Enough terms for the sieve; powers of two reach every sum exactly once.
    let powers: Vec<Term> = (0..26).map(|bit| Term { value: 1 << bit, count: 1 }).collect();
    assert_eq!(distinct_sums(&powers, Window::around(20_000_000, 700)).len(), 1401);
}

fn distinct_sums(terms: &[Term], window: Window) -> std::collections::BTreeSet<Vec<u32>> {
    let mut found = std::collections::BTreeSet::new();
    let flow = for_each_sum(
        terms,
        window,
        1 << 24,
        Simd::best(),
        &mut Ticker::unlimited(),
        &mut |subset, _| {
            assert!(
                window
                    .contains(subset.iter().map(|&position| terms[position as usize].value).sum())
            );
            assert!(found.insert(subset.to_vec()));
            Ok(())
        },
    );
    flow.map(|()| found).unwrap()
}

#[test]
fn longest_sum_is_the_longest() {
    for (seed, simd) in
        (0..300).flat_map(|seed| Simd::available().into_iter().map(move |simd| (seed, simd)))
    {
        let mut random = Random::new(seed);
        let (terms, radius) = (draw_terms(&mut random, 9, 1), [0, 1, 30][random.below(3)]);
        let within = all_subsets(&terms).into_iter().filter(|subset| subset.0.abs() <= radius);
        let longest = within.map(|subset| subset.1.iter().sum::<u32>() as usize).max();
        let subset = LongestSum::new(&terms, radius, 1 << 30)
            .unwrap()
            .solve(simd, &mut Ticker::unlimited())
            .unwrap();
        assert_eq!(Some(subset.len()), longest, "seed {seed}, {}", simd.name());
        assert!(
            subset.iter().map(|&position| terms[position as usize].value).sum::<i128>().abs()
                <= radius
        );
        assert!(
            subset
                .chunk_by(u32::eq)
                .all(|copies| copies.len() <= terms[copies[0] as usize].count as usize)
        );
    }
}

#[test]
fn overlaps_equal_a_recount() {
    let overlap = |x: &[u32], y: &[u32]| x.iter().any(|element| y.contains(element));
    for simd in Simd::available() {
        let mut random = Random::new(1);
        let sets: Vec<Vec<u32>> = (0..1100)
            .map(|_| (0..2 + random.below(9)).map(|_| random.below(90) as u32).collect())
            .collect();
        let (mut overlaps, mut chosen) =
            (Overlaps::new(90, sets.iter().map(Vec::as_slice), simd), Vec::<&Vec<u32>>::new());
        for _ in 0..100 {
            let set = &sets[random.below(sets.len())];
            chosen
                .extract_if(.., |other| overlap(set, other))
                .for_each(|other| overlaps.update(other, false));
            overlaps.update(set, true);
            chosen.push(set);
            let count = |index: u32| {
                chosen.iter().filter(|other| overlap(&sets[index as usize], other)).count()
            };
            let mut lists = Default::default();
            overlaps.list(&mut lists);
            assert_eq!(
                lists,
                [0, 1].map(|wanted| (0..1100)
                    .filter(|&index| count(index) == wanted)
                    .collect::<Vec<_>>())
            );
        }
    }
}
