//! Which solver to run, and within what limits.

use std::fmt;
use std::str::FromStr;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use super::milp::backend::Backend;
use super::part::Sharding;
use crate::kernel::simd::Simd;
use crate::model::amount::Amount;
use crate::model::error::{Error, quoted};
use crate::model::score::Score;

const AUTO_TIME_LIMIT: Duration = Duration::from_secs(10);
const PAPERS_TIME_LIMIT: Duration = Duration::from_secs(90);
pub(crate) const DEFAULT_MEMORY_LIMIT: usize = 2 << 30;
const MAX_THREADS: usize = 1024;

/// The methods of [`Solver::Auto`], in the order in which they get their first turns.
pub const METHODS: [&str; 17] = [
    "search",
    "exact",
    "refutation",
    "construction",
    "unmatched",
    "listing",
    "lone-matches",
    "lattice",
    "dp",
    "relaxation",
    "annealing",
    "chains",
    "shortest-first",
    "short-cuts",
    "long-cuts",
    "generation",
    "covering",
];

/// A method of solving.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Solver {
    /// Improves a solution until it is proven optimal or the time is up.
    #[default]
    Auto,
    /// Greedy over a parallel meet in the middle: the paper's Algorithm 2.
    Search,
    /// Greedy over a word-packed dynamic program: the paper's Algorithm 3.
    Dp,
    /// The paper's integer program.
    Milp,
    /// Algorithm 2 as written, serial: a baseline.
    SearchReference,
    /// Algorithm 3 as written, serial: a baseline.
    DpReference,
    /// Greedy over lattice reduction, for a lone long match among wide amounts.
    Lattice,
}

impl Solver {
    pub(crate) const ALL: [Self; 7] = [
        Self::Auto,
        Self::Search,
        Self::Dp,
        Self::Milp,
        Self::SearchReference,
        Self::DpReference,
        Self::Lattice,
    ];

    /// The name on the command line.
    pub fn name(self) -> &'static str {
        match self {
            Self::Auto => "auto",
            Self::Search => "search",
            Self::Dp => "dp",
            Self::Milp => "milp",
            Self::SearchReference => "search-reference",
            Self::DpReference => "dp-reference",
            Self::Lattice => "lattice",
        }
    }

    pub(crate) fn takes_shards(self) -> bool {
        matches!(self, Self::Auto | Self::Search | Self::Lattice)
    }

    pub(crate) fn default_time_limit(self) -> Duration {
        if self == Self::Auto { AUTO_TIME_LIMIT } else { PAPERS_TIME_LIMIT }
    }
}

impl FromStr for Solver {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self, Error> {
        Self::ALL.into_iter().find(|solver| solver.name() == name).ok_or_else(|| {
            Error::Input(format!(
                "no solver is called {}; there are {}",
                quoted(name),
                Self::ALL.map(Self::name).join(", ")
            ))
        })
    }
}

impl fmt::Display for Solver {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

/// Told the best score and bound so far, every few milliseconds of an anytime solver.
pub(crate) type Observer = Arc<dyn Fn(Score, Score) + Send + Sync>;

/// Told each piece of work as it ends, on its own thread: its name, and when it began.
pub(crate) type Tracer = Arc<dyn Fn(&'static str, Instant) + Send + Sync>;

/// Told the steps so far at each look at the limits. With it, tests end a run without a clock.
pub(crate) type LimitWatcher = Arc<dyn Fn(u64) + Send + Sync>;

/// How to solve. Start from [`Options::default`] and set what differs.
#[derive(Clone)]
#[non_exhaustive]
pub struct Options {
    /// The method.
    pub solver: Solver,
    /// Threads, the caller's included; by default one a core.
    pub threads: Option<usize>,
    /// `None` is the solver's default: 10 s for [`Solver::Auto`], and the paper's 90 s for the
    /// others. For no limit, give [`Duration::MAX`].
    pub time_limit: Option<Duration>,
    /// Bytes that the solver may allocate; 2 GiB by default.
    pub memory_limit: usize,
    /// Solve the decision problem: one match, or proof that there is none.
    pub first: bool,
    /// Another seed gives another run of a solver that draws random numbers: [`Solver::Auto`],
    /// [`Solver::Lattice`] and [`Solver::Milp`]. It is 0 by default.
    pub seed: u64,
    /// For [`Solver::Auto`]: the names of the methods to switch off.
    pub without: Vec<String>,
    /// For the search solvers: the paper's r, how many of the longer list join the shorter
    /// one's half.
    pub split: Option<usize>,
    /// For the DP solvers: the paper's scale, in table columns to an amount of 1.
    pub rho: Option<Amount>,
    /// For [`Solver::Milp`]: start from the DP's solution.
    pub warm_start: bool,
    /// For [`Solver::Milp`]: its back end. By default HiGHS if the build has it, else Pumpkin.
    pub backend: Option<Backend>,
    /// Set this flag from any thread to end the run as a time limit would.
    pub cancel: Option<Arc<AtomicBool>>,
    pub(crate) sharding: Option<Sharding>,
    pub(crate) simd: Simd,
    pub(crate) observer: Option<Observer>,
    pub(crate) tracer: Option<Tracer>,
    pub(crate) limit_watcher: Option<LimitWatcher>,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            solver: Solver::default(),
            threads: None,
            time_limit: None,
            memory_limit: DEFAULT_MEMORY_LIMIT,
            first: false,
            seed: 0,
            without: Vec::new(),
            split: None,
            rho: None,
            warm_start: false,
            backend: None,
            cancel: None,
            sharding: None,
            simd: Simd::best(),
            observer: None,
            tracer: None,
            limit_watcher: None,
        }
    }
}

impl fmt::Debug for Options {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Options")
            .field("solver", &self.solver)
            .field("threads", &self.threads)
            .field("time_limit", &self.time_limit)
            .field("memory_limit", &self.memory_limit)
            .finish_non_exhaustive()
    }
}

/// Makes a run end after about `steps`, at the same point on any machine.
pub fn cancel_after_steps(options: &mut Options, steps: u64) {
    let cancel = Arc::new(AtomicBool::new(false));
    options.cancel = Some(cancel.clone());
    options.limit_watcher = Some(Arc::new(move |steps_so_far| {
        cancel.fetch_or(steps_so_far >= steps, Ordering::Relaxed);
    }));
}

pub(crate) fn available_cores() -> usize {
    static CORES: std::sync::OnceLock<usize> = std::sync::OnceLock::new();
    *CORES.get_or_init(|| std::thread::available_parallelism().map_or(1, usize::from))
}

impl Options {
    pub(crate) fn chosen_backend(&self) -> Backend {
        self.backend.unwrap_or(Backend::DEFAULT)
    }

    /// Refuses values out of range, and settings that the chosen solver would ignore.
    pub(crate) fn check(&self) -> Result<(), Error> {
        let solver = self.solver;
        let takes_split = matches!(solver, Solver::Search | Solver::SearchReference);
        let takes_rho = matches!(solver, Solver::Dp | Solver::DpReference) || self.warm_start;
        let cause = if self.threads.is_some_and(|threads| !(1..=MAX_THREADS).contains(&threads)) {
            format!("threads must be from 1 to {MAX_THREADS}")
        } else if self.rho.is_some_and(|rho| rho.units() <= 0) {
            "rho must be above 0".into()
        } else if self.split.is_some() && !takes_split {
            format!("split is a setting of search and search-reference, not of {solver}")
        } else if self.rho.is_some() && !takes_rho {
            format!("rho is a setting of dp and dp-reference, not of {solver}")
        } else if !self.without.is_empty() && solver != Solver::Auto {
            format!("only auto has methods to do without, and {solver} has none")
        } else if let Some(name) =
            self.without.iter().find(|name| !METHODS.contains(&name.as_str()))
        {
            format!("auto has no method called {}; there are {}", quoted(name), METHODS.join(", "))
        } else if self.sharding.is_some() && !solver.takes_shards() {
            format!("auto, search and lattice can be divided into shards, but not {solver}")
        } else if self.warm_start && solver != Solver::Milp {
            format!("warm start is a setting of milp, not of {solver}")
        } else if self.backend.is_some() && solver != Solver::Milp {
            format!("backend is a setting of milp, not of {solver}")
        } else if !self.chosen_backend().is_built() {
            "this build lacks HiGHS; build it with the feature highs".into()
        } else {
            return Ok(());
        };
        Err(Error::Input(cause))
    }
}
