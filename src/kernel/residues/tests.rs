//! Every SIMD path against a list of all subsets.

use std::collections::BTreeMap;

use super::entry::HASH_MODULUS;
use super::{Half, Plan, Sieve};
use crate::kernel::simd::Simd;
use crate::kernel::sum::{Term, log_subsets, total};
use crate::model::limits::{Flow, Halt, Ticker};
use crate::model::random::Random;

/// The copies taken of each term, of the probes and of the table.
type Pair = [Vec<u32>; 2];

fn subsets_by_sum(terms: &[Term]) -> BTreeMap<i128, Vec<Vec<u32>>> {
    let mut subsets = vec![(0, Vec::new())];
    for term in terms {
        let extended = |(sum, copies): (i128, Vec<u32>)| {
            (0..=term.count).map(move |taken| {
                (sum + term.value * i128::from(taken), [&copies[..], &[taken]].concat())
            })
        };
        subsets = subsets.into_iter().flat_map(extended).collect();
    }
    let mut by_sum: BTreeMap<_, Vec<_>> = BTreeMap::new();
    for (sum, copies) in subsets {
        by_sum.entry(sum).or_default().push(copies);
    }
    by_sum
}

fn naive_pairs([probes, table]: &[Vec<Term>; 2]) -> Vec<Pair> {
    let entries = subsets_by_sum(table);
    let mut pairs = Vec::new();
    for (sum, probes) in subsets_by_sum(probes) {
        for entry in entries.get(&sum).into_iter().flatten() {
            pairs.extend(probes.iter().map(|probe| [probe.clone(), entry.clone()]));
        }
    }
    pairs.sort();
    pairs
}

fn sieved_pairs(terms: &[Vec<Term>; 2], memory: usize, simd: Simd) -> Flow<Vec<Pair>> {
    let ticker = &mut Ticker::unlimited();
    let plan = Plan::new(terms, memory).unwrap();
    let halves = terms.each_ref().map(|terms| Half::new(terms, plan, ticker).unwrap());
    let mut sieve = Sieve::default();
    let mut pairs = Vec::new();
    for class in 0..plan.class_count() {
        sieve.search(&halves, plan, class, simd, ticker, &mut |probe, entry, _| {
            pairs.push([probe.to_vec(), entry.to_vec()]);
            Ok(())
        })?;
    }
    pairs.sort();
    Ok(pairs)
}

/// With at least 2^`log_len` subsets, and amounts that are multiples of `factor`.
fn draw_terms(log_len: usize, high: i64, factor: i128, random: &mut Random) -> Vec<Term> {
    let mut terms = Vec::new();
    while log_subsets(&terms) < log_len as f64 {
        let value = i128::from(random.between(-high, high)) * factor;
        terms.push(Term { value, count: [1, 1, 1, 2, 3][random.below(5)] });
    }
    terms
}

/// That of halves with so many distinct `terms`.
fn modulus_for(terms: usize) -> i128 {
    let half = vec![Term { value: 1, count: 1 }; terms];
    Plan::new(&[half.clone(), half], 1 << 20).unwrap().coding.modulus.into()
}

#[test]
fn every_path_reports_each_pair_of_equal_sums_once() {
    let mut all_pairs = 0;
    for seed in 0..60 {
        let mut random = Random::new(seed);
        let log_lens = [random.below(14), 6 + random.below(8)];
        // About a dozen pairs, and common factors that a hash modulo 2^32 would not survive.
        let high = 1 << (log_lens[0] + log_lens[1]).saturating_sub(6).max(8);
        let factor = [1, 1 << 32, 10i128.pow(25)][random.below(3)];
        let terms = log_lens.map(|log_len| draw_terms(log_len, high, factor, &mut random));
        let memory = [4 << 10, 1 << 20][random.below(2)];
        let expected = naive_pairs(&terms);
        all_pairs += expected.len();
        for simd in Simd::available() {
            let found = sieved_pairs(&terms, memory, simd);

            assert_eq!(found.as_ref(), Ok(&expected), "seed {seed}, {}", simd.name());
        }
    }
    assert!(all_pairs > 500, "{all_pairs} pairs show too little");
}

#[test]
fn sums_that_agree_in_residue_and_hash_only_are_no_pair() {
    let both_moduli = modulus_for(1) * i128::from(HASH_MODULUS);
    let term = |value| Term { value, count: 1 };
    let terms = [vec![term(5), term(1000)], vec![term(5 + both_moduli)]];

    assert_eq!(sieved_pairs(&terms, 1 << 20, Simd::best()), Ok(vec![[vec![0, 0], vec![0]]]));
}

#[test]
fn a_surplus_of_zero_or_of_a_multiple_of_the_usual_prime_loses_no_pair() {
    for seed in 0..20 {
        let mut random = Random::new(seed);
        let mut terms = [8, 8].map(|log_len| draw_terms(log_len, 4000, 1, &mut random));
        let surplus = modulus_for(1) * i128::from(seed % 3);
        let value = total(&terms[1]) - total(&terms[0]) + surplus;
        terms[0].push(Term { value, count: 1 });

        assert_eq!(sieved_pairs(&terms, 1 << 20, Simd::best()), Ok(naive_pairs(&terms)));
    }
}

#[test]
fn a_crowded_class_is_refused_and_not_cut_short() {
    let modulus = modulus_for(12);
    let in_one_class = (0..12).map(|bit| Term { value: modulus << bit, count: 1 });
    let with_equal_sums = (1..=12).map(|value| Term { value, count: 1 });
    for terms in [in_one_class.collect::<Vec<_>>(), with_equal_sums.collect()] {
        let found = sieved_pairs(&[terms.clone(), terms], 1 << 20, Simd::best());

        assert_eq!(found, Err(Halt::TooLarge));
    }
}
