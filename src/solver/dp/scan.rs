//! One pass over the left weights, from the lightest up, which takes matches as it meets them.
//!
//! Taking a match makes no new one, so the pass never has to go back.

use super::arrangement::Arrangement;
use super::backtrack::Target;
use super::join::{Join, Verdict};
use super::pace::Pace;
use super::stock::Stock;
use super::tables::Tables;
use crate::kernel::position::Position;
use crate::kernel::sum::Sum;
use crate::model::limits::{Flow, Ticker};
use crate::solver::context::{Counter, Phase, Resources};
use crate::solver::parallel::{Tasks, Team};

/// A batch takes an eighth of the memory limit, within these bounds.
const BATCHES_IN_MEMORY: usize = 8;
const SMALLEST_BATCH: usize = 16;
const LARGEST_BATCH: usize = 1 << 17;

/// Why a scan has ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum End {
    /// The free elements hold no match.
    Exhausted,
    /// Matches were taken, and now no more are wanted or another arrangement may suit.
    Changed,
    Flooded,
}

/// The window at which a run of windows has ended. The scanner's join holds its subsets.
struct Stop {
    window: Target,
    verdict: Verdict,
    /// The windows of the run, this one included.
    searched: usize,
}

/// How far a scan has come.
pub struct Place {
    from: i128,
    pace: Pace,
    /// The coarseness that the tables were asked for. `None` once a match has outdated them.
    built_for: Option<u32>,
}

pub struct Scanner<'a, S> {
    resources: Resources,
    team: Team<'a>,
    tables: Tables<S>,
    join: Join<S>,
    /// The rows of the match at hand.
    found: Vec<Position>,
}

impl<'a, S: Sum> Scanner<'a, S> {
    pub fn new(
        stock: &Stock,
        given_coarseness: Option<u32>,
        resources: Resources,
        team: Team<'a>,
    ) -> Self {
        Self {
            resources,
            team,
            tables: Tables::new(stock, given_coarseness),
            join: Join::default(),
            found: Vec::with_capacity(stock.terms.len()),
        }
    }

    pub fn start(&mut self, stock: &Stock, arrangement: Arrangement) -> Place {
        log::debug!("tables: run on {} elements, arranged {arrangement:?}", stock.len());
        self.tables.arrange(stock, arrangement);
        let affordable = self.resources.memory / BATCHES_IN_MEMORY / Join::<S>::BYTES_PER_NODE;
        let pace = Pace::new(&self.tables, affordable.clamp(SMALLEST_BATCH, LARGEST_BATCH));
        Place { from: self.tables.first_weight(), pace, built_for: None }
    }

    /// Searches one run of windows. `None` if the scan goes on.
    pub fn advance(
        &mut self,
        stock: &mut Stock,
        Place { from, pace, built_for }: &mut Place,
        ticker: &mut Ticker,
    ) -> Flow<Option<End>> {
        if *from > self.tables.last_weight() {
            return Ok(Some(End::Exhausted));
        }
        if *from > self.tables.reach() || *built_for != Some(pace.coarseness()) {
            self.tables.choose_rows(stock, pace.reach(*from));
            let words = self.tables.build(pace.coarseness(), self.resources, self.team, ticker)?;
            pace.after_build(self.tables.coarseness, words);
            *built_for = Some(pace.coarseness());
        }
        let Some(Stop { window, verdict, searched }) = self.search_run(*from, *pace, ticker)?
        else {
            *from = self.tables.reach() + 1;
            pace.after_nothing();
            return Ok(None);
        };
        let has_match = !self.join.candidates.is_empty();
        *from = if verdict == Verdict::Complete { window.heaviest + 1 } else { window.lightest };
        match verdict {
            Verdict::Flooded => return Ok(Some(End::Flooded)),
            Verdict::Crowded => pace.after_crowd(has_match),
            Verdict::Complete if has_match => pace.after_match(self.join.nodes()),
            Verdict::Complete => pace.after_no_match(searched, self.join.nodes()),
        }
        if has_match {
            self.team.0.inspect(|context| context.count(Counter::Rounds, 1));
            if !self.take_matches(stock, ticker)? {
                return Ok(Some(End::Changed));
            }
            *built_for = None;
        }
        Ok(None)
    }

    /// Searches the next windows, up to the first that has a match or is crowded. `None` if the
    /// tables have no window left.
    fn search_run(&mut self, from: i128, pace: Pace, ticker: &mut Ticker) -> Flow<Option<Stop>> {
        let Self { team, ref tables, .. } = *self;
        let columns = pace.columns();
        let effort = pace.effort();
        let Some(first) = tables.next_window(from, columns, ticker)? else { return Ok(None) };
        let Some(context) = team.0.filter(|_| pace.run_length() > 1) else {
            let verdict = self.join.search(tables, &first, effort, ticker)?;
            return Ok(Some(Stop { window: first, verdict, searched: 1 }));
        };

        let mut windows = vec![first];
        while windows.len() < pace.run_length() {
            let after_last = windows[windows.len() - 1].heaviest + 1;
            let Some(window) = tables.next_window(after_last, columns, ticker)? else { break };
            windows.push(window);
        }
        // Freed first, so that it does not count against the limit beside those of the threads.
        self.join = Join::default();
        let bytes_per_thread = 2 * effort.batch * Join::<S>::BYTES_PER_NODE;
        let tasks = Tasks { count: windows.len(), bytes_per_thread, heavy: true };
        let stop = context.first_in_order(tasks, |join: &mut Join<S>, index, ticker| {
            let window = windows[index];
            let verdict =
                context.timed(Phase::Backtrack, || join.search(tables, &window, effort, ticker))?;
            let searched = index + 1;
            let is_empty = verdict == Verdict::Complete && join.candidates.is_empty();
            let ends_run = !is_empty || searched == windows.len();
            Ok(ends_run.then(|| (Stop { window, verdict, searched }, std::mem::take(join))))
        })?;
        // A run that a limit has cut short may have skipped windows before its stop.
        context.check_limits(0)?;
        let (stop, join) = stop.expect("the last window ends the run");
        self.join = join;
        Ok(Some(stop))
    }

    /// Takes those of the last window's matches that are still free, best first. Returns whether
    /// the scan can go on. Only the arrangement by sign survives a match, so the others take one.
    fn take_matches(&mut self, stock: &mut Stock, ticker: &mut Ticker) -> Flow<bool> {
        let arrangement = self.tables.arrangement;
        for &candidate in &self.join.candidates {
            self.join.positions(&self.tables, candidate, &mut self.found);
            if arrangement != Arrangement::BySign {
                let found = stock.toggled(arrangement, &self.found);
                stock.take(&found);
                return Ok(false);
            }
            ticker.spend(self.found.len())?;
            while stock.take(&self.found) {
                if !stock.is_open() || stock.is_near_its_end() {
                    return Ok(false);
                }
                ticker.spend(self.found.len())?;
            }
        }
        Ok(true)
    }
}
