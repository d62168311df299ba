//! A reconciliation as JSON, with one match a line.

use std::io::{self, Write};

use rayon::prelude::*;
use serde::Serialize;
use serde_json::{Value, json};

use super::output::{Output, Subtotal, Tallies};
use crate::cli::reading::{row_number, skipped_as_json};
use crate::reconcile::evidence::{Objection, Obstacle, Shape};
use crate::reconcile::{Evidence, JudgedMatch, NearMiss, Transaction, Trust};
use crate::{Match, Side};

/// A probability is an estimate, so it is rounded down to one of so many steps.
const PROBABILITY_STEPS: f64 = 1000.0;
/// A batch of matches is put into words on all threads, and then written.
const TASKS_PER_BATCH: usize = 32;
const MATCHES_PER_TASK: usize = 256;
const BYTES_PER_MATCH: usize = 512;

/// Transactions of both files: by index, by row and by id.
#[derive(Serialize)]
struct Transactions<'a> {
    a: &'a [usize],
    b: &'a [usize],
    a_rows: Vec<u32>,
    b_rows: Vec<u32>,
    a_ids: Vec<&'a str>,
    b_ids: Vec<&'a str>,
}

impl<'a> Transactions<'a> {
    fn new(output: &'a Output, a: &'a [usize], b: &'a [usize]) -> Self {
        let of = |side: Side| [a, b][side].iter().map(move |&i| &output.transactions(side)[i]);
        Self {
            a,
            b,
            a_rows: of(Side::A).map(row_number).collect(),
            b_rows: of(Side::B).map(row_number).collect(),
            a_ids: of(Side::A).map(Transaction::id).collect(),
            b_ids: of(Side::B).map(Transaction::id).collect(),
        }
    }
}

#[derive(Serialize)]
struct MatchLine<'a> {
    #[serde(flatten)]
    transactions: Transactions<'a>,
    difference: String,
    trust: &'static str,
    ambiguous: Option<bool>,
    chance: Option<f64>,
    #[serde(flatten)]
    explanation: Option<Explanation<'a>>,
}

#[derive(Serialize)]
struct Explanation<'a> {
    why: String,
    evidence: EvidenceFields<'a>,
    rivals: Vec<Transactions<'a>>,
}

#[derive(Serialize)]
struct EvidenceFields<'a> {
    probability: f64,
    shape: &'static str,
    group: Option<&'a str>,
    lag_days: Option<i32>,
    shared: &'a [Box<str>],
    texts_differ: bool,
    objection: Option<String>,
}

impl<'a> Explanation<'a> {
    fn new(output: &'a Output, evidence: &'a Evidence, rivals: &'a [Match]) -> Self {
        let rival = |rival: &'a Match| Transactions::new(output, &rival.a, &rival.b);
        Self {
            why: evidence.to_string(),
            evidence: EvidenceFields {
                probability: (evidence.probability * PROBABILITY_STEPS).floor() / PROBABILITY_STEPS,
                shape: shape_name(evidence.shape),
                group: evidence.group.as_deref(),
                lag_days: evidence.lag,
                shared: &evidence.shared,
                texts_differ: evidence.objection.as_ref().is_some_and(|own| *own != Objection::Lag),
                objection: evidence.objection.as_ref().map(ToString::to_string),
            },
            rivals: rivals.iter().map(rival).collect(),
        }
    }
}

impl<'a> MatchLine<'a> {
    fn new(output: &'a Output, found: &'a JudgedMatch) -> Self {
        let explain = |evidence| Explanation::new(output, evidence, &found.rivals);
        Self {
            transactions: Transactions::new(output, &found.transactions.a, &found.transactions.b),
            difference: found.difference.to_string(),
            trust: trust_name(found.trust),
            ambiguous: (found.trust != Trust::Unjudged).then_some(found.ambiguous),
            chance: found.chance.and_then(to_two_digits),
            explanation: found.evidence.as_ref().map(explain),
        }
    }
}

pub fn write(output: &Output, out: &mut dyn Write) -> io::Result<()> {
    // The matches are streamed: as a tree of values, a million of them would fill gigabytes.
    let head = head(output).to_string();
    let open_head = head.strip_suffix('}').unwrap_or_default();
    write!(out, "{open_head},\"matches\":[")?;
    write_matches(output, &output.report.matches, out)?;
    write!(out, "],\n\"cancelled\":[")?;
    write_matches(output, &output.report.cancelled, out)?;
    let [a, b] = Side::BOTH.map(|side| output.report.unmatched(side));
    let unmatched = serde_json::to_string(&Transactions::new(output, &a, &b))?;
    write!(out, "],\n\"unmatched\":{unmatched},\"near_misses\":[")?;
    for (index, hint) in output.report.near_misses.iter().enumerate() {
        let comma = if index > 0 { "," } else { "" };
        write!(out, "{comma}\n{}", near_miss(output, hint))?;
    }
    writeln!(out, "]}}")
}

fn write_matches(output: &Output, matches: &[JudgedMatch], out: &mut dyn Write) -> io::Result<()> {
    let lines = |matches: &[JudgedMatch]| -> io::Result<Vec<u8>> {
        let mut lines = Vec::with_capacity(BYTES_PER_MATCH * matches.len());
        for found in matches {
            lines.extend(b",\n");
            serde_json::to_writer(&mut lines, &MatchLine::new(output, found))?;
        }
        Ok(lines)
    };
    let mut first_comma = 1;
    for batch in matches.chunks(TASKS_PER_BATCH * MATCHES_PER_TASK) {
        let texts: Vec<_> = if output.threads == Some(1) {
            batch.chunks(MATCHES_PER_TASK).map(lines).collect()
        } else {
            batch.par_chunks(MATCHES_PER_TASK).map(lines).collect()
        };
        for text in texts {
            out.write_all(&text?[std::mem::take(&mut first_comma)..])?;
        }
    }
    Ok(())
}

fn near_miss(output: &Output, hint: &NearMiss) -> Value {
    let last_side = output.sides().last().unwrap_or(Side::A);
    json!({
        "a": hint.a,
        "b": hint.b,
        "a_row": row_number(&output.transactions(Side::A)[hint.a]),
        "b_row": row_number(&output.transactions(last_side)[hint.b]),
        "difference": hint.difference.to_string(),
        "obstacle": obstacle_name(hint.obstacle),
        "why": hint.to_string(),
    })
}

/// Every field but the long lists.
fn head(output: &Output) -> Value {
    let report = output.report;
    let inputs: Value = output.sides().map(|own| (own.to_string(), input(output, own))).collect();
    json!({
        "status": report.status,
        "score": report.score(),
        "upper_bound": report.upper_bound,
        "seconds": report.elapsed.as_secs_f64(),
        "inputs": inputs,
        "days": report.days,
        "totals": totals(output),
        "not_covered": output.gaps(),
        "warnings": output.warnings(),
    })
}

fn input(output: &Output, side: Side) -> Value {
    let statement = &output.statements[side];
    let tallies = output.tally_as_read(side);
    json!({
        "file": output.name(side),
        "rows": statement.transactions.len(),
        "total": tallies.total().map(|total| total.to_string()),
        "totals": by_currency(&tallies),
        "negated": output.negated == Some(side),
        "reading": statement.reading,
        "skipped": skipped_as_json(statement),
    })
}

fn by_currency(tallies: &Tallies) -> Value {
    tallies.by_currency.iter().map(|(&name, own)| (name, own.total.to_string())).collect()
}

fn totals(output: &Output) -> Value {
    let tally = |own: Tallies| {
        let total = own.total().map(|total| total.to_string());
        json!({"rows": own.rows(), "total": total, "totals": by_currency(&own)})
    };
    let field = |Subtotal { name, tallies: [a, b] }| (name, json!({"a": tally(a), "b": tally(b)}));
    output.subtotals().into_iter().map(field).collect()
}

fn trust_name(trust: Trust) -> &'static str {
    match trust {
        Trust::Confident => "confident",
        Trust::Ambiguous => "ambiguous",
        Trust::Coincidence => "coincidence",
        Trust::Unjudged => "unjudged",
    }
}

fn shape_name(shape: Shape) -> &'static str {
    match shape {
        Shape::Pair | Shape::Cancelling | Shape::Near(_) => "pair",
        Shape::Whole => "whole_group",
        Shape::Days => "whole_days",
        Shape::Run => "run",
        Shape::Gapped => "run_with_gaps",
        Shape::Subset | Shape::Netted => "subset",
        Shape::Leftover => "leftover",
    }
}

fn obstacle_name(obstacle: Obstacle) -> &'static str {
    match obstacle {
        Obstacle::Days => "days",
        Obstacle::Sign => "sign",
        Obstacle::Currency => "currency",
        Obstacle::Rounding => "rounding",
        Obstacle::Digits => "digits",
        Obstacle::Discount(_) => "discount",
        Obstacle::Fee => "fee",
        Obstacle::Part => "part_payment",
        Obstacle::Excess => "overpayment",
    }
}

/// A chance is a rough estimate, and more digits would overstate it.
fn to_two_digits(chance: f64) -> Option<f64> {
    format!("{chance:.1e}").parse().ok()
}
