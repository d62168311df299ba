//! What can be done for one free element, the anchor: add a match, swap one, or eject several and
//! mend them.

use super::packing::Packing;
use crate::kernel::draws::{Draw, Drawn, Prices, Shapes};
use crate::kernel::position::Position;
use crate::kernel::sum::Window;
use crate::model::limits::{Flow, Ticker};
use crate::model::random::Random;
use crate::model::side::Side;
use crate::solver::elements::Strides;

/// So many failures make an element worth one more of the cheaper side in its match.
const FAILURES_PER_ELEMENT: f64 = 4.0;
/// The moves in which the matches that one has ejected must be mended.
const MOST_MENDING_MOVES: usize = 12;

/// Which partners of the anchor may be in other matches.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Owned {
    None,
    Last,
    Any,
}

pub struct Mover {
    pub packing: Packing,
    pub prices: Prices,
    /// What a new match may cost.
    pub highest_price: f64,
    /// For finding one match.
    pub steps: u64,
    /// For each class, its walks in vain since it was last given a match.
    pub failures: Vec<u8>,
    pub random: Random,
    /// Whether the free elements stay within the tolerance, once they are.
    is_strict: bool,
    drawn: Drawn,
    strides: Strides,
}

impl Mover {
    pub fn new(packing: Packing, mut random: Random) -> Self {
        Self {
            prices: Prices([1.0; 2]),
            highest_price: 0.0,
            steps: 0,
            failures: vec![0; packing.free.len()],
            is_strict: random.below(4) > 0,
            random,
            drawn: Drawn::new(packing.free.len()),
            strides: Strides::new(&packing.elements),
            packing,
        }
    }

    /// The matches at the highest price, and the free elements at theirs.
    pub fn worth(&self) -> f64 {
        self.packing.match_count() as f64 * self.highest_price
            + self.prices.of(self.packing.free_lens)
    }

    /// What it is worth that the `anchor` gets a match, rather than another element.
    fn bonus(&self, anchor: Position) -> f64 {
        let [a, b] = self.prices.0;
        a.min(b) * (0.5 + f64::from(self.failures[anchor]) / FAILURES_PER_ELEMENT)
    }

    /// The sums that the next match should have, so that the free elements end within the
    /// tolerance: on average its share of their sum.
    fn sums(&self) -> Window {
        let Packing { free_lens: [a, b], free_sum, ref elements, .. } = self.packing;
        let stays_closed = self.is_strict && self.packing.is_rest_a_match();
        let lean = free_sum / if stays_closed { 2 } else { (a.min(b) / 2).max(2) as i128 };
        let is_hopeless = free_sum.abs() > elements.epsilon.saturating_mul(a.min(b) as i128);
        let lean = if is_hopeless { 0 } else { lean.clamp(-elements.epsilon, elements.epsilon) };
        Window::around(lean, elements.epsilon - lean.abs())
    }

    /// Makes a match for the `anchor`, if it finds one. Returns an anchor of each that it ejects.
    fn place(
        &mut self,
        anchor: Position,
        owned: Owned,
        ticker: &mut Ticker,
    ) -> Flow<Option<Vec<Position>>> {
        self.packing.tidy(std::mem::take(&mut self.drawn.waste), owned != Owned::None, ticker)?;
        let Self { ref packing, prices, highest_price, steps, .. } = *self;
        let side = packing.elements.sides[anchor];
        let sums = self.sums().less(packing.elements.value_at(anchor));
        let mut fewest = [1; 2];
        fewest[side] = 0;
        // The free elements keep one of each side, or they would be no match.
        let mut most =
            packing.free_lens.map(|len| len.saturating_sub(usize::from(owned == Owned::None)));
        most[side] = most[side].saturating_sub(1);
        // Where the other side is far dearer, a match has one of it and any number of its own.
        let is_cheap = prices.0[side.other()] > 1.5 * prices.0[side] && self.random.below(4) > 0;
        let shapes = Shapes {
            long: if is_cheap { side } else { side.other() },
            fewest,
            most,
            prices,
            highest_price: highest_price - prices.0[side],
            is_possible: &|shape| self.strides.may_sum_to(shape, sums),
        };

        let price = |subset: &[Position]| prices.of(packing.elements.side_lens_at(subset));
        let bonus = self.bonus(anchor);
        let mut victim = None;
        self.drawn.truncate(0);
        self.drawn.push(anchor);
        let mut draw = Draw {
            supply: packing.supply(owned == Owned::Any),
            last_supply: (owned == Owned::Last).then(|| packing.supply(true)),
            drawn: &mut self.drawn,
            random: &mut self.random,
            judge: &mut |subset, random| {
                let last = subset[subset.len() - 1];
                let copies = || subset.iter().filter(|&&at| at == last).count() as u32;
                let is_swap = owned == Owned::Last && copies() > packing.free[last];
                victim = is_swap.then(|| packing.some_owner(last, random));
                victim.is_none_or(|victim| price(subset) <= price(packing.members(victim)) + bonus)
            },
            is_found: false,
        };
        shapes.complete(&mut draw, sums, steps, ticker)?;
        if !draw.is_found {
            return Ok(None);
        }

        let mut subset = self.drawn.subset.clone();
        subset.sort_unstable();
        let mut ejected = Vec::from_iter(victim.map(|victim| self.packing.remove(victim)));
        for copies in subset.chunk_by(Position::eq) {
            while (self.packing.free[copies[0]] as usize) < copies.len() {
                let owner = self.packing.some_owner(copies[0], &mut self.random);
                ejected.push(self.packing.remove(owner));
            }
        }
        self.failures[anchor] = 0;
        self.packing.add(subset);
        Ok(Some(ejected.iter().filter_map(|subset| self.anchor_of(subset)).collect()))
    }

    /// The dearest free element of `subset`, and among those the largest.
    fn anchor_of(&self, subset: &[Position]) -> Option<Position> {
        let Packing { elements, free, .. } = &self.packing;
        let is_dear = |side: Side| self.prices.0[side] > self.prices.0[side.other()];
        let still_free = subset.iter().copied().filter(|&at| free[at] > 0);
        still_free.max_by_key(|&at| (is_dear(elements.sides[at]), elements.value_at(at).abs()))
    }

    /// Makes a match of free elements. Returns whether it has found one.
    pub fn add(&mut self, anchor: Position, ticker: &mut Ticker) -> Flow<bool> {
        Ok(self.place(anchor, Owned::None, ticker)?.is_some())
    }

    /// Adds a match if it can, and else puts one in the place of another that costs about as much.
    fn add_or_swap(
        &mut self,
        anchor: Position,
        ticker: &mut Ticker,
    ) -> Flow<Option<Vec<Position>>> {
        if self.add(anchor, ticker)? {
            Ok(Some(Vec::new()))
        } else {
            self.place(anchor, Owned::Last, ticker)
        }
    }

    /// Gives the `anchor` a match, whatever that ejects.
    pub fn force(&mut self, anchor: Position, ticker: &mut Ticker) -> Flow {
        if self.add(anchor, ticker)? {
            Ok(())
        } else {
            self.place(anchor, Owned::Any, ticker).map(drop)
        }
    }

    /// Tries each move in turn, and keeps only what loses next to nothing.
    pub fn walk(&mut self, anchor: Position, ticker: &mut Ticker) -> Flow {
        if self.add_or_swap(anchor, ticker)?.is_some() {
            return Ok(());
        }
        let failures = self.failures[anchor];
        let least_worth = self.worth() - self.bonus(anchor);
        self.packing.mark();
        let flow = self.eject_and_mend(anchor, ticker);
        let is_kept = flow == Ok(true) && self.worth() >= least_worth;
        self.packing.conclude(is_kept);
        self.failures[anchor] = if is_kept { 0 } else { failures.saturating_add(1) };
        flow.map(drop)
    }

    fn eject_and_mend(&mut self, anchor: Position, ticker: &mut Ticker) -> Flow<bool> {
        let Some(mut anchors) = self.place(anchor, Owned::Any, ticker)? else { return Ok(false) };
        for _ in 0..MOST_MENDING_MOVES {
            anchors.retain(|&anchor| self.packing.free[anchor] > 0);
            // With one left, there are as many matches as before.
            if anchors.len() <= 1 {
                break;
            }
            let anchor = anchors.remove(0);
            anchors.extend(self.add_or_swap(anchor, ticker)?.unwrap_or(vec![anchor]));
        }
        Ok(true)
    }
}
