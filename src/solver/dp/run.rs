//! Algorithm 1 over the tables, as a search that can pause: scans until no match is left.

use std::borrow::Cow;

use super::arrangement::Arrangement;
use super::pace::LOG_WIDEST;
use super::scale::Scale;
use super::scan::{End, Place, Scanner};
use super::stock::Stock;
use crate::kernel::sum::{Sum, Window, bit_length};
use crate::model::limits::{Flow, Ticker};
use crate::solver::context::Resources;
use crate::solver::elements::{Elements, Group};
use crate::solver::parallel::Team;

enum AnyScanner<'a> {
    Narrow(Scanner<'a, i64>),
    Wide(Scanner<'a, i128>),
}

enum State {
    Scanning(Place),
    Ended(End),
}

pub struct Run<'a> {
    stock: Stock<'a>,
    scanner: AnyScanner<'a>,
    state: State,
}

impl<'a> Run<'a> {
    /// Without a `scale`, it chooses its own as it goes.
    pub fn new(
        elements: Cow<'a, Elements>,
        is_one_enough: bool,
        scale: Option<Scale>,
        resources: Resources,
        team: Team<'a>,
    ) -> Self {
        let stock = Stock::new(elements, is_one_enough);
        // One column for all sums is as coarse as a table gets, and its shifts stay in range.
        let coarsest = bit_length(stock.span()).min(LOG_WIDEST);
        let coarseness = scale.map(|scale| scale.coarseness().min(coarsest));
        let scanner = if (Window { low: 0, high: stock.span() }).is_narrow() {
            AnyScanner::Narrow(Scanner::new(&stock, coarseness, resources, team))
        } else {
            AnyScanner::Wide(Scanner::new(&stock, coarseness, resources, team))
        };
        Self { stock, scanner, state: State::Ended(End::Changed) }
    }

    /// Those taken so far.
    pub fn matches(&self) -> &[Group] {
        &self.stock.groups
    }

    /// Searches a few windows. Returns `false` once no more matches are left, or wanted.
    #[inline]
    pub fn advance(&mut self, ticker: &mut Ticker) -> Flow<bool> {
        let Self { stock, scanner, state } = self;
        match scanner {
            AnyScanner::Narrow(scanner) => advance(scanner, stock, state, ticker),
            AnyScanner::Wide(scanner) => advance(scanner, stock, state, ticker),
        }
    }
}

fn advance<S: Sum>(
    scanner: &mut Scanner<S>,
    stock: &mut Stock,
    state: &mut State,
    ticker: &mut Ticker,
) -> Flow<bool> {
    let arrangement = match state {
        State::Scanning(place) => {
            if let Some(end) = scanner.advance(stock, place, ticker)? {
                *state = State::Ended(end);
            }
            return Ok(true);
        }
        State::Ended(End::Exhausted) => return Ok(false),
        State::Ended(_) if !stock.is_open() => return Ok(false),
        State::Ended(End::Flooded) => Arrangement::ByList,
        State::Ended(End::Changed) if stock.is_near_its_end() => Arrangement::Leftover,
        State::Ended(End::Changed) => Arrangement::BySign,
    };
    *state = State::Scanning(scanner.start(stock, arrangement));
    Ok(true)
}
