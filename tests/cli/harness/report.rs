//! `report`, and the run files that it reads.

use serde_json::{Value, json};

use super::{records, run_file};
use crate::Folder;

const STORED_RUN: &str = "fixtures/run-v1.json";

#[test]
fn damaged_run_files_get_their_cause() {
    let folder = Folder::new();
    let stored = folder.read(STORED_RUN);
    let newer = stored.replace(r#""version":1"#, r#""version":2"#);
    for (name, content, cause) in [
        ("cut.json", &stored[..stored.len() / 2], "cut.json: the run file is truncated"),
        ("foreign.json", r#"{"benchmarks": []}"#, "foreign.json: not a run file"),
        ("newer.json", &newer, "version 2, but this ssmp reads up to version 1"),
        ("damaged.json", &stored.replacen("HISTF", "XXXXX", 1), "a damaged histogram at line 2"),
    ] {
        folder.write(name, content);
        folder.refuses(&format!("report {name}"), cause);
    }
}

#[test]
fn files_of_the_first_version_still_open_in_every_format() {
    let folder = Folder::new();
    let report = |format: &str| folder.run(&format!("report {STORED_RUN} --format {format}"));
    let cases = records(&folder, STORED_RUN).len();
    assert_eq!(report("csv").lines().count(), cases + 1);
    assert!(report("hlog").contains("\nTag=int-10x10-g1e4/search/t1,0.000,"));
    assert!(report("html").matches("<svg").count() >= 3);
    assert!(report("markdown").contains("| int-10x10-g1e4"));

    let parsed = |format: &str| serde_json::from_str::<Value>(&report(format)).unwrap();
    let latency = parsed("bencher")["int-10x10-g1e4/search/t1"]["latency"]["value"].clone();
    assert!(latency.as_f64().unwrap() > 1000.0);
    assert_eq!(parsed("github-benchmark")[0]["value"], latency);
    assert_eq!(parsed("bencher-v1")["int-10x10-g1e4"][0]["measures"]["latency"]["value"], latency);

    folder.run(&format!("report {STORED_RUN} --out run.md"));
    assert!(folder.read("run.md").contains("(run-cactus.svg)"));
    assert!(folder.read("run-cactus.svg").starts_with("<svg"));

    folder.run("bench fixtures/suite-v1.toml --out again.json");
    assert_eq!(records(&folder, "again.json").len(), cases);
}

#[test]
fn names_stay_text_in_every_report() {
    let folder = Folder::new();
    folder.write("odd.json", folder.read(STORED_RUN).replace("\"search\"", "\"=<b>|x\""));
    let report = |format: &str| folder.run(&format!("report odd.json --format {format}"));
    assert!(!report("html").contains("<b>"));
    assert!(report("markdown").contains(r"=\<b\>\|x"));
    assert!(report("csv").contains(",'=<b>|x,"));
}

const OVERALL_TITLE: &str = "Over all configurations";

/// Records of `fast` on `threads`, and of its baseline `slow` on one thread, with one instance for
/// each speed-up. For `None`, `fast` reaches its limit.
fn race(config: &str, threads: usize, speed_ups: &[Option<f64>]) -> Vec<Value> {
    let mut records = Vec::new();
    for (seed, speed_up) in speed_ups.iter().enumerate() {
        let record = |solver: &str, threads: usize, status: &str, seconds: f64| {
            json!({
                "config": config, "solver": solver, "threads": threads, "seed": seed,
                "instance": "any", "time_limit": 100, "status": status, "score": 3,
                "seconds": seconds, "samples": 1, "baseline": "slow",
                "counters": {}, "phases": {}, "work_seconds": 0, "span_seconds": 0,
            })
        };
        let status = if speed_up.is_some() { "maximal" } else { "limit" };
        records.push(record("fast", threads, status, 1.0));
        records.push(record("slow", 1, "maximal", speed_up.unwrap_or(1.0)));
    }
    records
}

/// The text report of a run with these records.
fn report_of(races: &[Vec<Value>]) -> String {
    let folder = Folder::new();
    let mut run = run_file(&folder, STORED_RUN);
    let records = races.concat();
    run["cases"] = json!(records.len());
    run["records"] = json!(records);
    folder.write("race.json", run.to_string());
    folder.run("report race.json --format text")
}

#[test]
fn the_overall_speed_up_is_like_for_like_and_names_its_worst_case() {
    // Each configuration counts once: 4 * 0.25 * 32 * 1 * 1 = 2^5.
    let report = report_of(&[
        race("two-instances", 1, &[Some(2.0), Some(8.0)]),
        race("loss", 1, &[Some(0.25)]),
        race("win", 1, &[Some(32.0), None]),
        race("draw", 1, &[Some(1.0)]),
        race("another-draw", 1, &[Some(1.0)]),
        race("never-finished", 1, &[None]),
        race("two-threads-against-one", 2, &[Some(1000.0)]),
    ]);
    let (before, table) = report.split_once(OVERALL_TITLE).unwrap();
    assert!(before.contains("Against the baselines"));
    let expected = "
solver  threads  baseline  compared  speed-up           worst          best  slower on
fast          1  slow           5/6     2.00x  0.250x on loss  32.0x on win        1/5
The geometric mean";
    assert!(table.starts_with(expected), "{table}");
}

#[test]
fn the_overall_speed_up_needs_five_configurations_on_equal_threads() {
    let has_table = |configs: &[&str], threads: usize| {
        let races: Vec<_> = configs.iter().map(|name| race(name, threads, &[Some(2.0)])).collect();
        report_of(&races).contains(OVERALL_TITLE)
    };
    assert!(has_table(&["a", "b", "c", "d", "e"], 1));
    assert!(!has_table(&["a", "b", "c", "d"], 1));
    assert!(!has_table(&["a", "b", "c", "d", "e"], 2));
}
