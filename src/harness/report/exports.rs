//! A run in other tools' formats. Times are of finished solves only.

use std::collections::BTreeMap;
use std::time::{Duration, SystemTime};

use anyhow::{Context, Result};
use hdrhistogram::serialization::V2DeflateSerializer;
use hdrhistogram::serialization::interval_log::{IntervalLogWriterBuilder, Tag};
use serde_json::{Value, json};

use crate::harness::analysis::statistics::mean;
use crate::harness::analysis::summary::{Summary, summarise};
use crate::harness::runs::{CaseStatus, Run};
use crate::model::text::{show_seconds, spreadsheet_text};

pub fn csv(run: &Run) -> Result<String> {
    let mut writer = csv::Writer::from_writer(Vec::new());
    let header = "config,solver,threads,seed,status,score,upper_bound,samples,peak_memory_bytes,steps,\
                  p50_seconds,p90_seconds,p99_seconds,max_seconds,error";
    writer.write_record(header.split(','))?;
    for record in &run.records {
        let key = &record.key;
        let names = [
            spreadsheet_text(&key.config),
            spreadsheet_text(&key.solver),
            key.threads.to_string(),
            record.seed.to_string(),
            record.status.to_string(),
        ];
        let counts = [
            record.score,
            record.upper_bound,
            Some(record.samples),
            record.peak_memory,
            record.effort.counters.get("steps").copied(),
        ];
        let times = [0.5, 0.9, 0.99, 1.0].map(|share| {
            Some(record.finished_in().and(record.histogram.as_ref()?.quantile(share))?.to_string())
        });
        let optional = counts
            .map(|count| count.map(|count| count.to_string()))
            .into_iter()
            .chain(times)
            .chain([record.error.as_deref().map(spreadsheet_text)]);
        writer.write_record(names.into_iter().chain(optional.map(Option::unwrap_or_default)))?;
    }
    Ok(String::from_utf8(writer.into_inner()?)?)
}

/// One tagged interval for each row of the results, holding the histogram behind its percentiles.
pub fn interval_log(run: &Run) -> Result<String> {
    let (mut text, mut serializer, mut builder) =
        (Vec::new(), V2DeflateSerializer::new(), IntervalLogWriterBuilder::new());
    let started =
        run.started.parse::<jiff::Timestamp>().context("the run's start time")?.as_second();
    let started = SystemTime::UNIX_EPOCH + Duration::from_secs(started.max(0).unsigned_abs());
    // By the format's custom, the column of maxima is in milliseconds.
    builder
        .add_comment("[Histogram log format version 1.3]")
        .add_comment("Solve times in nanoseconds")
        .with_start_time(started)
        .with_max_value_divisor(1e6);
    let (mut log, mut offset) =
        (builder.begin_log_with(&mut text, &mut serializer)?, Duration::ZERO);
    for summary in summarise(&run.records) {
        let (histogram, tag) = (
            summary.latency().histogram(),
            summary
                .key
                .to_string()
                .replace(|letter: char| letter == ',' || letter.is_whitespace(), "_"),
        );
        let length =
            Duration::from_millis((histogram.mean() * histogram.len() as f64 / 1e6) as u64 + 1);
        if !histogram.is_empty() {
            log.write_histogram(&histogram, offset, length, Tag::new(&tag))?;
            offset += length;
        }
    }
    Ok(String::from_utf8(text)?)
}

/// Bencher counts latency in nanoseconds.
fn measures(summary: &Summary) -> Value {
    let (latency, mut measures) = (summary.latency(), BTreeMap::new());
    if let [Some(low), Some(median), Some(high)] =
        [0.1, 0.5, 0.9].map(|share| latency.quantile(share).map(|seconds| (seconds * 1e9).round()))
    {
        measures
            .insert("latency", json!({"value": median, "lower_value": low, "upper_value": high}));
    }
    let others = [
        ("score", mean(&summary.scores())),
        ("time-outs", Some(summary.count(CaseStatus::Limit) as f64)),
        (
            "failures",
            Some(summary.records.iter().filter(|record| record.status.is_failure()).count() as f64),
        ),
        ("peak-memory", summary.peak_memory().map(|bytes| bytes as f64)),
        ("steps", summary.median_counter("steps")),
    ];
    measures.extend(
        others.into_iter().filter_map(|(name, value)| Some((name, json!({"value": value?})))),
    );
    json!(measures)
}

pub fn bencher(run: &Run) -> String {
    format!(
        "{:#}\n",
        summarise(&run.records)
            .iter()
            .map(|summary| (summary.key.to_string(), measures(summary)))
            .collect::<Value>()
    )
}

pub fn bencher_v1(run: &Run) -> String {
    let mut benchmarks = BTreeMap::<&str, Vec<Value>>::new();
    for summary in summarise(&run.records) {
        let parameters = json!({"solver": summary.key.solver, "threads": summary.key.threads});
        benchmarks
            .entry(&summary.key.config)
            .or_default()
            .push(json!({"parameters": parameters, "measures": measures(&summary)}));
    }
    format!("{:#}\n", json!(benchmarks))
}

pub fn github_benchmark(run: &Run) -> String {
    let entry = |summary: &Summary| {
        let latency = summary.latency();
        let (median, p90, score) = (
            latency.quantile(0.5)?,
            show_seconds(latency.quantile(0.9)?),
            mean(&summary.scores())?,
        );
        let extra = format!(
            "p90: {p90}\nscore: {score:.1}\ntime-outs: {}",
            summary.count(CaseStatus::Limit)
        );
        let spread = (latency.quantile(0.75)? - latency.quantile(0.25)?) / 2.0;
        Some(
            json!({"name": summary.key.to_string(), "unit": "ns", "value": (median * 1e9).round(), "range": format!("± {:.0}", spread * 1e9), "extra": extra}),
        )
    };
    format!("{:#}\n", summarise(&run.records).iter().filter_map(entry).collect::<Value>())
}
