//! The matcher against brute force.

use super::book::{Book, Entry};
use super::{Matching, find};
use crate::Options;
use crate::model::random::Random;
use crate::solver::context::Context;

fn entry(amount: i64, day: i64, key: usize, is_b: bool) -> Entry {
    Entry {
        value: if is_b { -amount } else { amount }.into(),
        key: key as u32,
        day: day as i32,
        is_b,
        index: 0,
    }
}

fn run(book: &Book, max_size: usize) -> Matching {
    find(book, max_size, &Context::new(&Options::default()))
}

fn draw(seed: u64) -> Book {
    let mut random = Random::new(seed);
    let (bound, keys) = ([4, 30][random.below(2)], 1 + random.below(2));
    let entries = (0..4 + random.below(9)).map(|_| {
        entry(
            random.between(-bound / 3, bound),
            random.between(0, 6),
            random.below(keys),
            random.below(2) == 0,
        )
    });
    let (entries, (absolute, millionths)) =
        (entries.collect(), [(0, 0), (1, 0), (0, 150_000)][seed as usize % 3]);
    Book::new(entries, [None, Some(0), Some(2)][random.below(3)], absolute, millionths)
}

fn all_matches(book: &Book, max_size: usize) -> Vec<Vec<u32>> {
    let sets = (1u32..1 << book.entries.len())
        .map(|set| (0..32).filter(|id| set >> id & 1 == 1).collect::<Vec<u32>>());
    let shares_key =
        |ids: &[u32]| ids.iter().all(|&id| book.entry(id).key == book.entry(ids[0]).key);
    sets.filter(|ids| {
        ids.len() <= max_size && shares_key(ids) && book.may_match(ids) && book.balances(ids)
    })
    .collect()
}

/// The most pairs, and the fewest squared days that so many can span.
fn best_pairing(book: &Book, pairs: &[Vec<u32>]) -> (usize, i32) {
    let Some((first, rest)) = pairs.split_first() else { return (0, 0) };
    let others: Vec<_> =
        rest.iter().filter(|pair| pair.iter().all(|id| !first.contains(id))).cloned().collect();
    let (count, closeness) = best_pairing(book, &others);
    best_pairing(book, rest).max((count + 1, closeness - book.span(first) * (book.span(first) + 1)))
}

#[test]
fn pairs_are_most_and_closest_and_no_match_is_left() {
    let mut longer = 0;
    for seed in 0..1500 {
        let (book, max_size) = (draw(seed), 3 + seed as usize % 4);
        let (all, Matching { found, gaps }) = (all_matches(&book, max_size), run(&book, max_size));
        let mut used: Vec<u32> = found.iter().flat_map(|found| found.ids.clone()).collect();
        assert!(
            gaps.is_empty() && all.iter().all(|ids| ids.iter().any(|id| used.contains(id))),
            "seed {seed}: a match is left"
        );
        assert!(
            found
                .iter()
                .all(|found| all.iter().any(|ids| ids.len() == found.ids.len()
                    && ids.iter().all(|id| found.ids.contains(id)))),
            "seed {seed}"
        );
        used.sort_unstable();
        assert!(used.windows(2).all(|pair| pair[0] != pair[1]), "seed {seed}");

        let possible: Vec<_> = all.into_iter().filter(|ids| ids.len() == 2).collect();
        let (best, pairs) =
            (best_pairing(&book, &possible), found.iter().filter(|found| found.ids.len() == 2));
        assert_eq!(pairs.clone().count(), best.0, "seed {seed}");
        if seed % 3 == 0 {
            assert_eq!(
                pairs
                    .clone()
                    .map(|pair| book.span(&pair.ids))
                    .map(|days| -days * (days + 1))
                    .sum::<i32>(),
                best.1,
                "seed {seed}"
            );
        }
        for pair in pairs {
            assert_eq!(
                pair.ambiguous,
                possible.iter().filter(|ids| ids.iter().any(|id| pair.ids.contains(id))).count()
                    > 1,
                "seed {seed}"
            );
        }
        longer += found.len() - best.0;
    }
    assert!(longer > 150, "{longer}");
}

#[test]
fn thousands_of_equal_amounts_are_still_all_paired() {
    // The first day of `a` can use either day of `b`, the second only the first.
    let entries = [(10, 1, false), (11, 0, true), (9, 0, true), (8, 1, false)]
        .into_iter()
        .flat_map(|(amount, day, is_b)| vec![entry(amount, day, 0, is_b); 4000]);
    assert_eq!(run(&Book::new(entries.collect(), Some(1), 1, 0), 2).found.len(), 8000);
}

#[test]
fn the_shortest_and_closest_match_wins_and_an_alternative_is_flagged() {
    let invoices =
        [(40_017, 1), (60_006, 1), (30_011, 8), (70_012, 9), (20_001, 9), (25_002, 9), (55_020, 9)];
    let entries = invoices
        .map(|(amount, day)| entry(amount, day, 0, true))
        .into_iter()
        .chain([entry(100_023, 9, 0, false)]);
    let book = Book::new(entries.collect(), None, 0, 0);
    let [found] = &run(&book, 6).found[..] else { panic!("expected one match") };
    assert_eq!((found.ids.len(), book.span(&found.ids), found.ambiguous), (3, 1, true));
}

#[test]
fn the_chances_add_up_to_about_the_coincidences_among_unrelated_amounts() {
    let mut random = Random::new(3);
    let entries =
        (0..6000).map(|index| entry(random.between(1000, 40_000), index / 30, 0, index % 2 == 0));
    let found = run(&Book::new(entries.collect(), Some(1), 0, 0), 3).found;
    let chances: Vec<f64> = found
        .iter()
        .filter(|found| found.ids.len() == 3)
        .filter_map(|found| found.chance)
        .collect();
    // Anchors with a higher chance are likelier to have a match, so their mean is a little above that of all.
    let ratio = chances.iter().sum::<f64>() / chances.len() as f64 * 6000.0 / chances.len() as f64;
    assert!((0.8..2.5).contains(&ratio), "{ratio}");
}

#[test]
fn repeated_amounts_all_get_their_shortest_matches() {
    for count in [3, 100, 2000] {
        let entries = [(9800, false, count), (4900, true, 2 * count)]
            .into_iter()
            .flat_map(|(amount, is_b, count)| vec![entry(amount, 0, 0, is_b); count]);
        let Matching { found, gaps } = run(&Book::new(entries.collect(), None, 0, 0), 6);
        assert!(
            gaps.is_empty()
                && found.len() == count
                && found.iter().all(|found| found.ids.len() == 3 && found.ambiguous)
        );
    }
}

#[test]
fn entries_that_cancel_within_each_file_are_no_match() {
    let entries = [(5510, false), (-5510, false), (2033, true), (-2033, true)]
        .map(|(amount, is_b)| entry(amount, 0, 0, is_b));
    assert!(run(&Book::new(entries.to_vec(), None, 0, 0), 6).found.is_empty());
}
