//! Which tables a run gets. Each is a function that returns `None` if it has nothing to show.

mod baselines;
mod cells;
mod details;
mod headlines;
mod known;
mod ledgers;
mod losses;
mod results;
mod scaling;
mod standings;
mod weights;

pub use headlines::headlines;

use super::findings::Findings;
use super::table::Table;
use crate::harness::analysis::baseline::matchups;

#[derive(Clone, Copy, PartialEq, PartialOrd)]
pub enum Detail {
    /// Without the tables that a terminal is spared.
    Brief,
    Full,
    /// With those that are of use only where one can sort and filter.
    Interactive,
}

/// Those that a report opens with.
pub fn summaries(findings @ Findings { standings, legend, .. }: &Findings) -> Vec<Table> {
    let (overall, families) = standings.split_at(standings.len().min(1));
    let families = if families.len() > 1 { families } else { &[] };
    let tables = [
        standings::summary("Summary", &standings::summary_note(findings), overall, legend),
        standings::summary("By family", "The columns are those of the summary.", families, legend),
    ];
    tables.into_iter().flatten().collect()
}

/// Short enough for a page each.
pub fn for_a_paper(findings @ Findings { standings, legend, .. }: &Findings) -> Vec<Table> {
    let mut tables = Vec::new();
    for own in standings.iter().filter(|own| own.family.is_none() || standings.len() > 2) {
        let scope = own.family.map_or("All instances".into(), |family| format!("Family {family}"));
        let own = std::slice::from_ref(own);
        tables.push(standings::summary(&scope, &standings::summary_note(findings), own, legend));
        tables.push(standings::paired_tests(&format!("{scope}: paired tests"), own, legend));
    }
    tables.into_iter().flatten().map(|table| table.without("family")).collect()
}

/// The others, in the order in which they are shown.
pub fn details(findings: &Findings, detail: Detail) -> Vec<Table> {
    let Findings { run, summaries, field, standings, legend } = findings;
    let matchups = matchups(summaries);
    let is_by_family = detail > Detail::Brief && standings.len() > 2;
    let tested = if is_by_family { standings } else { &standings[..standings.len().min(1)] };
    let mut tables = vec![
        standings::paired_tests("Paired tests", tested, legend),
        weights::weights(findings),
        losses::losses(&matchups),
        (detail == Detail::Interactive).then(|| standings::instances(field, legend)).flatten(),
        results::results(summaries),
        known::known_scores(summaries),
        ledgers::ledgers(summaries),
        ledgers::probabilities(summaries),
        baselines::by_configuration(&matchups),
        baselines::over_all_configurations(&matchups),
        scaling::threads(summaries, run.machine.cores),
    ];
    if run.is_sweep() {
        tables.push(scaling::at_the_limit(summaries));
        tables.push(scaling::projections(summaries));
        tables.push(scaling::growth(summaries));
    }
    if detail > Detail::Brief {
        tables.push(details::phases(summaries));
    }
    tables.push(details::conduct(&run.records));
    tables.push(details::failures(&run.records));
    tables.into_iter().flatten().collect()
}
