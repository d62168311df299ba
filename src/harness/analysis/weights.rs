//! How the weight of a match trades matched elements for matches.

use super::statistics::mean;
use super::summary::grouped;
use crate::harness::plan::RowKey;
use crate::harness::runs::Record;
use crate::model::score::Score;

/// What one solver has reached at one weight. The counts are means over its answers.
pub struct Trade<'a> {
    /// Of any of its cases.
    pub key: &'a RowKey,
    pub weight: Score,
    pub cases: usize,
    pub proven: usize,
    pub matched: f64,
    pub matches: f64,
}

/// By solver, and then by ascending weight. Empty unless the `records` have several weights.
pub fn trades(records: &[Record]) -> Vec<Trade<'_>> {
    let weight_of = |record: &Record| record.weight.unwrap_or(Score::ONE);
    if records.iter().all(|record| weight_of(record) == weight_of(&records[0])) {
        return Vec::new();
    }
    let mut groups = grouped(records, |own| (&own.key.solver, own.key.threads, weight_of(own)));
    groups.sort_by_key(|group| group.key);
    let trades = groups.into_iter().filter_map(|group| {
        let (.., weight) = group.key;
        let counts = |record: &&Record| {
            let matches = record.matches?;
            let of_matches = Score::weighted(0, matches, weight)?;
            Some((record.score?.above(of_matches)?.as_float(), matches as f64))
        };
        let (matched, matches): (Vec<_>, Vec<_>) = group.members.iter().filter_map(counts).unzip();
        Some(Trade {
            key: &group.members[0].key,
            weight,
            cases: group.members.len(),
            proven: group.members.iter().filter(|record| record.is_proven()).count(),
            matched: mean(&matched)?,
            matches: mean(&matches)?,
        })
    });
    trades.collect()
}
