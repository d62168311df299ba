//! The regression gate: verdicts on time, work, memory and answers, for each row of a suite.

mod answers;
pub mod interleaved;
pub mod stored;

use anyhow::{Result, ensure};
use serde::Serialize;

use crate::harness::analysis::statistics::{Interval, geometric_mean, mean, median};
use crate::harness::plan::RowKey;
use crate::harness::report::table::{Table, TableRow, markdown_text};
use crate::harness::runs::Record;
use crate::model::text::{counted, show_seconds};

/// The chance that any interval of a comparison misses the truth.
const RISK: f64 = 0.05;
/// Peak memory moves in whole huge pages, so it has its own threshold and floor.
const MEMORY_THRESHOLD: f64 = 0.10;
const MEMORY_FLOOR: f64 = (8 << 20) as f64;

#[derive(Clone, Copy)]
pub struct Rules {
    /// The least relative change that matters.
    pub threshold: f64,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Speed {
    Slower,
    Faster,
    /// Not slower by as much as the threshold.
    Same,
    Unclear,
}

impl Rules {
    fn speed(self, change: Option<Interval>) -> Speed {
        match change {
            Some(change) if change.low > self.threshold => Speed::Slower,
            Some(change) if change.high < -self.threshold => Speed::Faster,
            Some(change) if change.high <= self.threshold => Speed::Same,
            _ => Speed::Unclear,
        }
    }
}

/// The old and the new measurement of one instance.
type Pair<'a> = (&'a Record, &'a Record);

#[derive(Serialize)]
pub struct Row {
    #[serde(flatten)]
    key: RowKey,
    pairs: usize,
    old_seconds: Option<f64>,
    /// The old time, changed by the estimate.
    new_seconds: Option<f64>,
    old_score: Option<f64>,
    new_score: Option<f64>,
    /// Why an instance failed in both.
    failure: Option<String>,
    /// Relative, as are the other changes: 0.1 is 10% more.
    time_change: Option<Interval>,
    speed: Speed,
    work_change: Option<f64>,
    memory_change: Option<f64>,
    /// Empty unless this row has regressed.
    regressions: Vec<String>,
}

#[derive(Serialize)]
pub struct Comparison {
    pub regressed: bool,
    threshold: f64,
    pub warnings: Vec<String>,
    rows: Vec<Row>,
}

fn percent(change: f64) -> String {
    format!("{:+.1}%", 100.0 * change)
}

impl Row {
    /// `log_change` is of the time; `risk` is this row's share of the whole.
    fn new(
        key: &RowKey,
        pairs: &[Pair],
        log_change: Option<Interval>,
        rules: Rules,
        risk: f64,
    ) -> Self {
        let finished: Vec<Pair> = pairs
            .iter()
            .copied()
            .filter(|(old, new)| old.finished_in().and(new.finished_in()).is_some())
            .collect();
        let time_change = log_change.map(|change| change.map(f64::exp_m1));
        let (speed, mut regressions) =
            (rules.speed(time_change), answers::regressions(pairs, risk));
        if speed == Speed::Slower {
            regressions.push("slower".into());
        }
        // On more threads, the work that is abandoned depends on timing.
        let steps = |record: &Record| {
            record
                .effort
                .counters
                .get("steps")
                .map(|&steps| steps.max(1) as f64)
                .filter(|_| key.threads == 1)
        };
        let work_change = geometric_mean(
            finished.iter().filter_map(|(old, new)| Some(steps(new)? / steps(old)?)),
        )
        .map(|ratio| ratio - 1.0);
        // More but cheaper steps are a fair trade, if the time shows it.
        if work_change.is_some_and(|change| change > rules.threshold) && speed != Speed::Faster {
            regressions.push("more work".into());
        }
        let memories: (Vec<f64>, Vec<f64>) = finished
            .iter()
            .filter_map(|(old, new)| Some((old.peak_memory? as f64, new.peak_memory? as f64)))
            .unzip();
        let memory = median(memories.0).zip(median(memories.1));
        if memory.is_some_and(|(old, new)| {
            new - old > MEMORY_FLOOR.max(old * MEMORY_THRESHOLD.max(rules.threshold))
        }) {
            regressions.push("more memory".into());
        }
        let old_seconds = geometric_mean(finished.iter().filter_map(|pair| pair.0.seconds));
        let score = |of: for<'a> fn(&Pair<'a>) -> &'a Record| {
            mean(&pairs.iter().filter_map(|pair| Some(of(pair).score? as f64)).collect::<Vec<_>>())
        };
        Self {
            key: key.clone(),
            pairs: pairs.len(),
            old_seconds,
            new_seconds: old_seconds
                .zip(time_change)
                .map(|(old, change)| old * (1.0 + change.estimate)),
            old_score: score(|pair| pair.0),
            new_score: score(|pair| pair.1),
            failure: pairs.iter().find_map(|(old, new)| old.error.as_ref().and(new.error.clone())),
            time_change,
            speed,
            work_change,
            memory_change: memory.map(|(old, new)| new / old - 1.0),
            regressions,
        }
    }

    fn cells(&self) -> TableRow {
        let verdict = match self.speed {
            _ if !self.regressions.is_empty() => {
                format!("REGRESSION: {}", self.regressions.join("; "))
            }
            _ if self.failure.is_some() => "failed in both".into(),
            _ if self.time_change.is_none() => "not timed".into(),
            Speed::Faster => "faster".into(),
            Speed::Unclear => "unclear".into(),
            Speed::Same | Speed::Slower => "ok".into(),
        };
        let interval = self
            .time_change
            .filter(|change| change.high.is_finite())
            .map(|change| format!("{} to {}", percent(change.low), percent(change.high)));
        let optional = [
            self.old_seconds.map(show_seconds),
            self.new_seconds.map(show_seconds),
            self.time_change.map(|change| percent(change.estimate)),
            interval,
            self.work_change.map(percent),
            self.memory_change.map(percent),
            self.old_score
                .zip(self.new_score)
                .filter(|(old, new)| old != new)
                .map(|(old, new)| format!("{old:.1} to {new:.1}")),
        ];
        let headers = ["old", "new", "time", "interval", "work", "memory", "score"];
        let mut row = TableRow::of(&self.key);
        for (header, text) in headers.into_iter().zip(optional) {
            row = row.cell(header, text);
        }
        row.cell("pairs", self.pairs.to_string()).cell("verdict", verdict)
    }
}

impl Comparison {
    fn new(rows: Vec<Row>, rules: Rules, mut warnings: Vec<String>) -> Result<Self> {
        let regressed = rows.iter().any(|row| !row.regressions.is_empty());
        warnings.extend(rows.iter().filter_map(|row| {
            Some(format!("{} failed in both: {}", row.key, row.failure.as_ref()?))
        }));
        ensure!(
            regressed || rows.iter().any(|row| row.new_score.is_some()),
            "no case has an answer to compare. {}",
            warnings.join("; ")
        );
        Ok(Self { regressed, threshold: rules.threshold, warnings, rows })
    }

    pub fn markdown(&self) -> String {
        let (regressed, rest): (Vec<&Row>, Vec<&Row>) =
            self.rows.iter().partition(|row| !row.regressions.is_empty());
        let unclear = rest
            .iter()
            .filter(|row| row.speed == Speed::Unclear && row.time_change.is_some())
            .count();
        let verdict = if self.regressed {
            counted(regressed.len(), "regression", "regressions")
        } else {
            "No regression".into()
        };
        let title = format!("{verdict} in {}", counted(self.rows.len(), "case", "cases"))
            + &if unclear > 0 { format!(", {unclear} unclear") } else { String::new() };
        let note = format!(
            "A case is slower if its whole interval lies above {}. All intervals hold together with {:.0}% confidence.",
            percent(self.threshold),
            100.0 * (1.0 - RISK)
        );
        let table = Table::new(&title, &note, regressed.iter().chain(&rest).map(|row| row.cells()));
        let warnings =
            self.warnings.iter().map(|warning| format!("\nWarning: {}.\n", markdown_text(warning)));
        table.iter().map(Table::markdown).chain(warnings).collect()
    }
}
