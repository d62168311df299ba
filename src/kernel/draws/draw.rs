//! A subset with so many values of each list. Every draw keeps the sum within reach of those that
//! are still to come.

use super::pool::{Item, Pool};
use crate::kernel::k_sum::for_each_subset;
use crate::kernel::position::Position;
use crate::kernel::sum::{Term, Window, binomial, bit_length};
use crate::model::limits::{Flow, Ticker, continue_if};
use crate::model::random::Random;
use crate::model::side::Side;

/// Of a long subset, so many values are drawn at random. The others only bring its sum near.
const DRAWN: usize = 6;
/// A meet in the middle takes on up to so many, in this memory.
const MOST_MET: usize = 16;
const MEETING_MEMORY: usize = 1 << 20;
/// A draw or a look-up costs this much, where a probe of the filter costs one step. So many probes
/// are counted at a time.
const SEARCH_STEPS: usize = 24;
const PROBES_AT_A_TIME: usize = 64;

/// The number of values of each list.
pub type Shape = [usize; 2];

/// Receives a subset, and says whether it will do.
pub type Judge<'a> = dyn FnMut(&[Position], &mut Random) -> bool + 'a;

/// What may be drawn: the two lists, and the copies of each position.
#[derive(Clone, Copy)]
pub struct Supply<'a> {
    pub pools: &'a [Pool; 2],
    pub copies: &'a [u32],
}

/// The values that have been drawn so far.
pub struct Drawn {
    pub subset: Vec<Position>,
    /// Their number at each position.
    copies: Vec<u32>,
    /// The items without a copy that draws have come across.
    pub waste: usize,
}

impl Drawn {
    /// Nothing yet, of so many `positions`.
    pub fn new(positions: usize) -> Self {
        Self { subset: Vec::new(), copies: vec![0; positions], waste: 0 }
    }

    pub fn push(&mut self, position: Position) {
        self.subset.push(position);
        self.copies[position] += 1;
    }

    pub fn truncate(&mut self, len: usize) {
        self.subset.drain(len..).for_each(|position| self.copies[position] -= 1);
    }

    /// Takes a copy of the `item`, if the `supply` has one left.
    fn take(&mut self, item: &Item, supply: Supply) -> bool {
        let copies = supply.copies[item.position];
        self.waste += usize::from(copies == 0);
        let is_there = self.copies[item.position] < copies;
        if is_there {
            self.push(item.position);
        }
        is_there
    }
}

/// What is still to be drawn.
#[derive(Clone, Copy)]
struct Wanted {
    shape: Shape,
    sums: Window,
    /// The list whose values come last.
    last: Side,
}

impl Wanted {
    fn next_side(self) -> Side {
        if self.shape[self.last.other()] > 0 { self.last.other() } else { self.last }
    }

    fn after(mut self, item: &Item) -> Self {
        let side = self.next_side();
        self.shape[side] -= 1;
        self.sums = self.sums.less(item.amount);
        self
    }

    fn len(self) -> usize {
        self.shape[0] + self.shape[1]
    }
}

pub struct Draw<'a> {
    pub supply: Supply<'a>,
    /// A larger supply for the last value, if it has one of its own.
    pub last_supply: Option<Supply<'a>>,
    pub drawn: &'a mut Drawn,
    pub random: &'a mut Random,
    pub judge: &'a mut Judge<'a>,
    /// Whether the judge has accepted what is drawn.
    pub is_found: bool,
}

impl<'a> Draw<'a> {
    pub(super) fn widest(&self) -> Supply<'a> {
        self.last_supply.unwrap_or(self.supply)
    }

    /// The sums that values of this `shape` lie between.
    pub(super) fn reach(&self, shape: Shape) -> Window {
        let [a, b] = Side::BOTH.map(|side| self.widest().pools[side].span().times(shape[side]));
        Window { low: a.low + b.low, high: a.high + b.high }
    }

    /// Adds values of this `shape` and with one of these `sums`, until the judge accepts them. It
    /// gives up after about so many `steps`, or once it must have seen most ways.
    pub fn complete(
        &mut self,
        shape: Shape,
        sums: Window,
        steps: u64,
        ticker: &mut Ticker,
    ) -> Flow {
        let len = self.drawn.subset.len();
        let longer = if shape[0] > shape[1] { Side::A } else { Side::B };
        // A meet in the middle sees far more subsets for each step, once it is set up.
        let set_up = (SEARCH_STEPS * self.supply.pools[longer].items.len()) as u64;
        let may_meet = self.last_supply.is_none() && shape[longer] > 2;
        let meeting_from = if may_meet { ticker.steps() + set_up } else { u64::MAX };
        let flow = ticker.within(steps + (SEARCH_STEPS * (shape[0] + shape[1])) as u64, |ticker| {
            for meets in [false, true] {
                let mut ways = 0.0_f64;
                let mut tries = 0.0;
                while meets || ticker.steps() < meeting_from {
                    self.drawn.truncate(len);
                    // Either list may be too coarse to make up for the other.
                    let turns = !meets && shape[longer.other()] > 0 && self.random.below(2) == 0;
                    let last = if turns { longer.other() } else { longer };
                    ways = ways.max(self.try_once(Wanted { shape, sums, last }, meets, ticker)?);
                    tries += 1.0;
                    if tries >= ways {
                        return Ok(());
                    }
                }
            }
            Ok(())
        });
        if !self.is_found {
            self.drawn.truncate(len);
        }
        flow.map(drop)
    }

    /// Halts if the judge accepts what is drawn.
    fn submit(&mut self) -> Flow {
        self.is_found = (self.judge)(&self.drawn.subset, self.random);
        continue_if(!self.is_found)
    }

    /// Returns the number of ways in which its draws could have gone.
    fn try_once(&mut self, mut wanted: Wanted, meets: bool, ticker: &mut Ticker) -> Flow<f64> {
        let mut ways = 1.0;
        while wanted.len() > 2 {
            ticker.spend(SEARCH_STEPS)?;
            let side = wanted.next_side();
            if wanted.shape[side] > if meets { MOST_MET } else { DRAWN } {
                ticker.spend(2 * wanted.shape[side])?;
                let Some(rest) = self.fill(wanted) else { return Ok(2.0) };
                ways *= self.supply.pools[side].items.len() as f64;
                wanted = rest;
            }
            if meets && side == wanted.last {
                return self.meet(wanted, ticker).map(|more| ways * more);
            }
            let (choices, first) = self.choices(wanted);
            ways *= choices.len().max(1) as f64;
            let mut later = choices[first..].iter().take(SEARCH_STEPS);
            let Some(item) = later.find(|item| self.drawn.take(item, self.supply)) else {
                return Ok(ways);
            };
            wanted = wanted.after(item);
        }
        if wanted.len() == 1 {
            self.look_up(wanted, ticker)?
        } else {
            self.scan(wanted, ticker)?
        }
        Ok(ways)
    }

    /// The items that may come next, and the index of one to begin with.
    fn choices(&mut self, wanted: Wanted) -> (&'a [Item], usize) {
        let side = wanted.next_side();
        let mut later = wanted.shape;
        later[side] -= 1;
        let Wanted { sums, .. } = wanted;
        let reach = self.reach(later);
        let mut amounts = Window { low: sums.low - reach.high, high: sums.high - reach.low };
        // Among equals the largest goes first, which leaves the small and dense ones to look up.
        if side == wanted.last && self.last_supply.is_none() {
            if sums.low > 0 {
                amounts.low = amounts.low.max(sums.low / wanted.len() as i128);
            } else if sums.high < 0 {
                amounts.high = amounts.high.min(sums.high / wanted.len() as i128);
            }
        }
        let choices = self.supply.pools[side].within(amounts);
        let [first, second] = [(); 2].map(|()| self.random.below(choices.len()));
        // One that leaves the others little to make up uses a large amount, which is hard to place.
        if (side != wanted.last && later[side] == 0) || second % 4 == 1 {
            let nearest = choices.partition_point(|item| item.amount < sums.low);
            let halvings = self.random.below(bit_length(choices.len() as i128) as usize);
            let distance = self.random.below(choices.len() >> halvings);
            let near = if first >= nearest {
                nearest + distance
            } else {
                nearest.wrapping_sub(distance + 1)
            };
            return (choices, if near < choices.len() { near } else { first });
        }
        // Rare amounts are kept for where no other will do.
        let copies =
            |index: usize| choices.get(index).map(|item| self.supply.copies[item.position]);
        (choices, if copies(second) > copies(first) { second } else { first })
    }

    /// Tries each choice for the last value but one.
    fn scan(&mut self, wanted: Wanted, ticker: &mut Ticker) -> Flow {
        ticker.spend(SEARCH_STEPS)?;
        let last_pool = &self.widest().pools[wanted.last];
        let hash = last_pool.hash(wanted.sums.low);
        let (choices, first) = self.choices(wanted);
        let (earlier, later) = choices.split_at(first);
        for chunk in later.chunks(PROBES_AT_A_TIME).chain(earlier.rchunks(PROBES_AT_A_TIME)) {
            for item in chunk.iter().filter(|item| last_pool.may_complete(item.hash, hash)) {
                if self.drawn.take(item, self.supply) {
                    self.look_up(wanted.after(item), ticker)?;
                    self.drawn.truncate(self.drawn.subset.len() - 1);
                }
            }
            ticker.spend(chunk.len())?;
        }
        Ok(())
    }

    fn look_up(&mut self, wanted: Wanted, ticker: &mut Ticker) -> Flow {
        ticker.spend(SEARCH_STEPS)?;
        let choices = self.widest().pools[wanted.last].within(wanted.sums);
        let (earlier, later) = choices.split_at(self.random.below(choices.len()));
        for item in later.iter().chain(earlier).take(SEARCH_STEPS) {
            if self.drawn.take(item, self.widest()) {
                self.submit()?;
                self.drawn.truncate(self.drawn.subset.len() - 1);
            }
        }
        Ok(())
    }

    /// Goes through the subsets of as large a sample of the last list as its steps allow. Returns
    /// the number of ways to take that sample, roughly.
    fn meet(&mut self, wanted: Wanted, ticker: &mut Ticker) -> Flow<f64> {
        let Wanted { sums, last, .. } = wanted;
        let pool = &self.supply.pools[last];
        let others = pool.span().times(wanted.len() - 1);
        let all = pool.within(Window { low: sums.low - others.high, high: sums.high - others.low });
        let steps = ticker.steps_left() as f64;
        let mut lens = std::iter::successors(Some(all.len()), |len| Some(len * 7 / 8));
        let len = lens.find(|&len| binomial(len, wanted.len().div_ceil(2)) <= steps).unwrap_or(0);
        ticker.spend(4 * len + SEARCH_STEPS)?;
        let one_of_each = |stretch: usize| {
            let [start, end] = [stretch, stretch + 1].map(|index| index * all.len() / len);
            all[start + self.random.below(end - start)]
        };
        let sample: Vec<Item> = (0..len).map(one_of_each).collect();
        let term = |item: &Item| {
            let count = self.supply.copies[item.position] - self.drawn.copies[item.position];
            Term { value: item.amount, count }
        };
        let terms: Vec<Term> = sample.iter().map(term).collect();
        for_each_subset(&terms, wanted.len(), sums, MEETING_MEMORY, ticker, &mut |subset, _| {
            subset.iter().for_each(|&index| self.drawn.push(sample[index].position));
            self.submit()?;
            self.drawn.truncate(self.drawn.subset.len() - subset.len());
            Ok(())
        })?;
        Ok(if len < all.len() { f64::MAX } else { 1.0 })
    }

    /// Takes all but the last few values of the next list from around the mean that they need to
    /// have, such that those few can be typical ones.
    fn fill(&mut self, mut wanted: Wanted) -> Option<Wanted> {
        let side = wanted.next_side();
        let Supply { pools, copies } = self.supply;
        let mut of_later = 0;
        for (pool, len) in pools.iter().zip(wanted.shape) {
            let middling =
                (self.random.below(pool.items.len()) + self.random.below(pool.items.len())) / 2;
            of_later +=
                pool.items.get(middling).map_or(0, |item| item.amount * len.min(DRAWN) as i128);
        }
        let items = &pools[side].items;
        // A few are any at all, or lists of few prices would always give the same two.
        let strays =
            self.random.below(wanted.shape[side] - DRAWN).min(self.random.below(PROBES_AT_A_TIME));
        for _ in 0..strays / 2 {
            let item = items.get(self.random.below(items.len()))?;
            if self.drawn.take(item, self.supply) {
                wanted = wanted.after(item);
            }
        }
        // Here too, rare amounts are mostly kept.
        let some_copies = copies[items.get(self.random.below(items.len()))?.position];
        let least_copies = some_copies.min(2);
        let mean =
            |wanted: Wanted| (wanted.sums.low - of_later) / (wanted.shape[side] - DRAWN) as i128;
        let (mut below, mut above) =
            items.split_at(items.partition_point(|item| item.amount < mean(wanted)));
        while wanted.shape[side] > DRAWN {
            let goal = mean(wanted);
            let takes_above = match (below.last(), above.first()) {
                (Some(lower), Some(upper)) => upper.amount - goal <= goal - lower.amount,
                (lower, _) => lower.is_none(),
            };
            let item = if takes_above { above.first() } else { below.last() }?;
            if copies[item.position] >= least_copies && self.drawn.take(item, self.supply) {
                wanted = wanted.after(item);
            } else if takes_above {
                above.split_off_first();
            } else {
                below.split_off_last();
            }
        }
        Some(wanted)
    }
}
