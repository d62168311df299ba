//! Each kernel alone, beside what it is measured against.
#![allow(missing_docs)]

use std::hint::black_box;

use criterion::{Criterion, Throughput, criterion_group, criterion_main};
use ssmp::internal::any_sum::for_each_sum;
use ssmp::internal::bit_rows::shift_or;
use ssmp::internal::k_sum::for_each_subset;
use ssmp::internal::limits::Ticker;
use ssmp::internal::longest_sum::LongestSum;
use ssmp::internal::overlaps::Overlaps;
use ssmp::internal::random::Random;
use ssmp::internal::simd::Simd;
use ssmp::internal::sum::{Term, Window};
use ssmp::internal::sum_list::SumList;

const MEMORY: usize = 1 << 28;

/// From the row above and a shift.
type FillRow<'a> = dyn Fn(&[u64], usize, &mut [u64]) + 'a;

fn terms(count: usize, bound: i64) -> Vec<Term> {
    let mut random = Random::new(0);
    let mut terms: Vec<Term> = (0..count)
        .map(|_| Term { value: random.between(-bound, bound).into(), count: 1 })
        .collect();
    terms.sort_by_key(|term| term.value);
    terms
}

/// 30 full rows, each from the one above; copying them is the limit. The narrow ones stay in the L2 cache.
fn rows(criterion: &mut Criterion) {
    for (name, columns) in [("rows-7M", 7_000_000), ("rows-100k", 100_000)] {
        let (words, mut group) = (columns / 64, criterion.benchmark_group(name));
        let mut arena = vec![0x0123_4567_89AB_CDEF_u64; 31 * words];
        let mut for_each_row = |fill: &FillRow<'_>| {
            for index in 0..30 {
                let (above, row) = arena[index * words..][..2 * words].split_at_mut(words);
                fill(black_box(above), columns / 211 * (index + 1) + 1, row);
            }
        };
        group.throughput(Throughput::Bytes(30 * 8 * words as u64));
        group.bench_function("copy", |bencher| {
            bencher.iter(|| for_each_row(&|above, _, row| row.copy_from_slice(above)))
        });
        for simd in Simd::available() {
            group.bench_function(simd.name(), |bencher| {
                bencher.iter(|| {
                    for_each_row(&|above, shift, row| shift_or(simd, above, shift, row, 0..words))
                })
            });
        }
    }
}

/// As many sums as pass the sieve in one window.
fn sorting(criterion: &mut Criterion) {
    let (mut random, mut group) = (Random::new(0), criterion.benchmark_group("sort-1000"));
    // Many inputs, so that the branch predictor cannot learn one.
    let inputs: Vec<Vec<(i64, u64)>> =
        (0..256).map(|_| (0..1000).map(|_| (random.between(0, 1 << 40), 0)).collect()).collect();
    let mut inputs = inputs.iter().cycle().cloned();
    group.bench_function("radsort", |bencher| {
        bencher.iter(|| {
            inputs.next().map(|mut sums| (radsort::sort_by_key(&mut sums, |sum| sum.0), sums))
        })
    });
    group.bench_function("sort_unstable", |bencher| {
        bencher
            .iter(|| inputs.next().map(|mut sums| (sums.sort_unstable_by_key(|sum| sum.0), sums)))
    });
}

fn subset_sums(criterion: &mut Criterion) {
    let (short, wide, long) = (terms(16, 1 << 50), terms(40, 1 << 50), terms(200, 1 << 24));
    let window = Window::around(0, 16);
    criterion.bench_function("sum-list-16", |bencher| {
        bencher.iter(|| SumList::<i64>::new(&short, &mut Ticker::unlimited()))
    });
    criterion.bench_function("5-sum-200", |bencher| {
        bencher.iter(|| {
            for_each_subset(&long, 5, window, MEMORY, &mut Ticker::unlimited(), &mut |_, _| Ok(()))
        })
    });
    for simd in Simd::available() {
        let name = format!("sieve-40/{}", simd.name());
        criterion.bench_function(&name, |bencher| {
            bencher.iter(|| {
                for_each_sum(&wide, window, MEMORY, simd, &mut Ticker::unlimited(), &mut |_, _| {
                    Ok(())
                })
            })
        });
    }
}

fn counting(criterion: &mut Criterion) {
    let table = LongestSum::new(&terms(50, 40_000), 0, MEMORY).expect("the table fits");
    let mut random = Random::new(0);
    let sets: Vec<[u32; 6]> =
        (0..40_000).map(|_| [0; 6].map(|_| random.below(200) as u32)).collect();
    for simd in Simd::available() {
        criterion.bench_function(&format!("longest-sum-50/{}", simd.name()), |bencher| {
            bencher.iter(|| table.solve(simd, &mut Ticker::unlimited()))
        });
        let (mut overlaps, mut next) =
            (Overlaps::new(200, sets.iter().map(|set| &set[..]), simd), sets.iter().cycle());
        criterion.bench_function(&format!("overlaps-40k/{}", simd.name()), |bencher| {
            bencher.iter(|| next.next().map(|set| overlaps.update(set, true)))
        });
    }
}

criterion_group!(benches, rows, sorting, subset_sums, counting);
criterion_main!(benches);
