//! The exhaustive pass of Algorithm 2.
//!
//! The probes are the subsets of the shorter list and of the first r of the longer one (the paper's
//! outer loop); the table is the subsets of the rest. Whatever exceeds the memory limit is counted
//! through in a loop around both, so the pass is complete at any size, given time.

use std::time::Instant;

use crate::kernel::sum::{Sum, Term, Window, log_subsets};
use crate::kernel::windows::{Half, Meeting, Scratch, log_half_capacity};
use crate::model::limits::{Flow, Halt, Ticker};
use crate::model::side::Side;
use crate::solver::context::{Context, Phase};
use crate::solver::parallel::Tasks;
use crate::solver::pool::{Group, Pool};

/// Matches of one shard among which the shortest is taken.
const COMPARED: usize = 64;
/// A sum list grows by a whole term at a time, so a larger class is split as a number is into digits.
const MAX_DIGIT: u32 = 15;

/// Up to `count` bundles, each of `copies` elements of the class at `position`.
#[derive(Clone, Copy)]
struct Bundles {
    position: u32,
    copies: u32,
    count: u32,
}

impl Bundles {
    fn value(self, pool: &Pool) -> i128 {
        pool.terms[self.position as usize].value * i128::from(self.copies)
    }
}

type Part = Vec<Bundles>;

/// A pool divided into probes, table and excess.
struct Division<'a> {
    pool: &'a Pool,
    parts: [Part; 2],
    excess: Part,
    shorter: Side,
}

impl<'a> Division<'a> {
    fn new(pool: &'a Pool, split: Option<usize>, memory: usize) -> Self {
        let [a, b] = pool.side_lens();
        let shorter = if a <= b { Side::A } else { Side::B };
        let capacity = log_half_capacity(memory);
        let mut order: Vec<u32> = (0..pool.terms.len() as u32).collect();
        // Small amounts go into the halves first: they make sums dense, and the excess can centre them.
        order.sort_by_key(|&position| {
            (pool.sides[position as usize] != shorter, pool.terms[position as usize].value.abs())
        });
        let balanced = log_subsets(&pool.terms) / 2.0;
        let (mut parts, mut excess, mut logs) = ([Part::new(), Part::new()], Part::new(), [0.0; 2]);
        let mut to_probes = split.unwrap_or(0) as u32;
        for position in order {
            let (all, mut placed) = (pool.terms[position as usize].count, 0);
            while placed < all {
                let copies = (placed + 1).min(all - placed);
                let mut count = ((all - placed) / copies).min(MAX_DIGIT);
                let fits_balance =
                    logs[0] + f64::from(count + 1).log2() / 2.0 < balanced.min(capacity - 2.0);
                let part = match split {
                    None => usize::from(!fits_balance),
                    Some(_) if pool.sides[position as usize] == shorter => 0,
                    Some(_) if to_probes == 0 => 1,
                    Some(_) => {
                        count = count.min(to_probes.div_ceil(copies));
                        to_probes = to_probes.saturating_sub(count * copies);
                        0
                    }
                };
                if logs[part] + f64::from(count + 1).log2() <= capacity {
                    logs[part] += f64::from(count + 1).log2();
                    parts[part].push(Bundles { position, copies, count });
                } else {
                    excess.push(Bundles { position, copies, count });
                }
                placed += count * copies;
            }
        }
        Self { pool, parts, excess, shorter }
    }

    /// The table holds its amounts negated, so that a probe less an entry is the sum of both.
    fn terms(&self, part: usize) -> Vec<Term> {
        let term = |bundles: &Bundles| Term {
            value: bundles.value(self.pool) * [1, -1][part],
            count: bundles.count,
        };
        self.parts[part].iter().map(term).collect()
    }

    /// The copies of the excess that put a match nearest to the middle of the halves' sums.
    fn centring_copies(&self) -> Vec<u32> {
        let mut twice_mean = self.pool.total();
        let mut order: Vec<usize> = (0..self.excess.len()).collect();
        let value = |i: usize| self.excess[i].value(self.pool);
        order.sort_by_key(|&i| -value(i).abs());
        let mut taken = vec![0; self.excess.len()];
        for i in order {
            for _ in 0..self.excess[i].count {
                let take = (twice_mean + value(i)).abs() < (twice_mean - value(i)).abs();
                taken[i] += u32::from(take);
                twice_mean += if take { value(i) } else { -value(i) };
            }
        }
        taken
    }
}

fn push_copies(positions: &mut Vec<u32>, part: &Part, copies: &[u32]) {
    for (bundles, &count) in part.iter().zip(copies) {
        positions.extend(std::iter::repeat_n(bundles.position, (count * bundles.copies) as usize));
    }
}

/// One match of `pool`, or proof that there is none.
pub fn find(pool: &Pool, context: &Context) -> Flow<Option<Group>> {
    let found = visit_matches(
        pool,
        context,
        |shortest: &mut (usize, Option<Vec<u32>>), positions| {
            if shortest.1.as_ref().is_none_or(|known| positions.len() < known.len()) {
                shortest.1 = Some(positions.to_vec());
            }
            shortest.0 += 1;
            shortest.0 < COMPARED
        },
        |shortest, _| shortest.1,
    )?;
    Ok(found.map(|positions| pool.group_at(&positions)))
}

/// Shows each shard's matches, as positions, to `visit` for as long as it returns `true`. The search
/// ends at the first shard for which `conclude`, told whether the shard was covered, has a result.
pub fn visit_matches<V: Default, T: Send>(
    pool: &Pool,
    context: &Context,
    visit: impl Fn(&mut V, &[u32]) -> bool + Sync,
    conclude: impl Fn(V, bool) -> Option<T> + Sync,
) -> Flow<Option<T>> {
    let division = Division::new(pool, context.options.split, context.limits.memory / 2);
    match Window::reach(&pool.terms).is_narrow() {
        true => run::<i64, V, T>(&division, context, &visit, &conclude),
        false => run::<i128, V, T>(&division, context, &visit, &conclude),
    }
}

fn run<S: Sum, V: Default, T: Send>(
    division: &Division,
    context: &Context,
    visit: &(dyn Fn(&mut V, &[u32]) -> bool + Sync),
    conclude: &(dyn Fn(V, bool) -> Option<T> + Sync),
) -> Flow<Option<T>> {
    let Division { pool, parts, excess, shorter } = division;
    let mut halves = [0, 1].map(|part| (division.terms(part), None));
    let heavy = halves.iter().all(|half| log_subsets(&half.0) > 25.0);
    context.for_each(&mut halves, heavy, |(terms, half), ticker| {
        *half =
            Some(context.timed(Phase::Tables, || {
                Half::<S>::new(terms, context.limits.memory / 2, ticker)
            })?);
        Ok(())
    })?;
    let [(_, Some(probes)), (_, Some(table))] = &halves else {
        unreachable!("both halves were built")
    };
    let is_shorter = |position: u32| pool.sides[position as usize] == *shorter;
    let table_has_shorter = parts[1].iter().any(|bundles| is_shorter(bundles.position));

    let first = division.centring_copies();
    let mut taken = first.clone();
    loop {
        let mut fixed = Vec::new();
        push_copies(&mut fixed, excess, &taken);
        let meeting = context.serial(Phase::Tables, |ticker| {
            ticker.spend(excess.len() + 1)?;
            Ok(Meeting::new(probes, table, Window::around(-pool.sum_at(&fixed), pool.epsilon)))
        })?;
        let search_shard = |scratch: &mut Scratch<S>, shard: usize, ticker: &mut Ticker| {
            let (started, mut visitor, mut enough) = (Instant::now(), V::default(), false);
            let (mut positions, mut copies) =
                (fixed.clone(), vec![0; parts[0].len().max(parts[1].len())]);
            let flow = meeting.search(
                shard,
                context.options.simd,
                scratch,
                ticker,
                &mut |probe, entries, ticker| {
                    positions.truncate(fixed.len());
                    probes.decode(probe, &mut copies);
                    push_copies(&mut positions, &parts[0], &copies);
                    ticker.spend(32 + positions.len())?;
                    // Subsets of the longer list alone can balance in vast numbers; drop them by the probe.
                    if !table_has_shorter && !positions.iter().any(|&position| is_shorter(position))
                    {
                        return Ok(());
                    }
                    let probe_len = positions.len();
                    entries.iter().try_for_each(|&entry| {
                        positions.truncate(probe_len);
                        table.decode(entry, &mut copies);
                        push_copies(&mut positions, &parts[1], &copies);
                        enough =
                            pool.spans_both_sides(&positions) && !visit(&mut visitor, &positions);
                        if enough { Err(Halt::Enough) } else { ticker.spend(32 + positions.len()) }
                    })
                },
            );
            let (sorting, sweeping) =
                (std::mem::take(&mut scratch.sorting), std::mem::take(&mut scratch.sweeping));
            context.add_time(Phase::Sort, sorting);
            context.add_time(Phase::Sweep, sweeping);
            context.add_time(Phase::Sieve, started.elapsed().saturating_sub(sorting + sweeping));
            match conclude(visitor, flow.is_ok()) {
                None => flow.map(|()| None),
                result => Ok(result),
            }
        };
        let tasks =
            Tasks { count: meeting.shard_count(), bytes_per_thread: Scratch::<S>::BYTES, heavy };
        if let Some(result) = context.first_in_order(tasks, search_shard)? {
            return Ok(Some(result));
        }
        // An odometer that starts at `first`, and is done when it gets back there.
        let wrapped = (0..taken.len()).all(|digit| {
            taken[digit] = (taken[digit] + 1) % (excess[digit].count + 1);
            taken[digit] == first[digit]
        });
        if wrapped {
            return Ok(None);
        }
    }
}
