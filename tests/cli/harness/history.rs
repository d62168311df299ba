//! `history`

use serde_json::{Value, json};

use super::{folder_with_suite, run_file};
use crate::Folder;

const RUNS: usize = 20;

/// Writes the runs 0.json and on, a day apart, with `change` made to each. They start as copies of
/// one real run. Returns their names, newest first.
fn write_runs(folder: &Folder, change: impl Fn(usize, &mut Value)) -> String {
    if !folder.path("real.json").exists() {
        folder.run("bench small.toml --instances 2 --out real.json");
    }
    let write = |index: usize| {
        let mut run = run_file(folder, "real.json");
        run["build"]["commit"] = json!(format!("commit{index}"));
        run["build"]["committed"] = json!(format!("2025-01-{:02}T12:00:00+01:00", index + 1));
        change(index, &mut run);
        folder.write(&format!("{index}.json"), run.to_string());
        format!("{index}.json")
    };
    (0..RUNS).rev().map(write).collect::<Vec<_>>().join(" ")
}

/// The records of the first case.
fn first_case(run: &mut Value) -> impl Iterator<Item = &mut Value> {
    let records = run["records"].as_array_mut().unwrap().iter_mut();
    records.filter(|record| record["config"] == "int-6x9-g100" && record["solver"] == "search")
}

fn scale(run: &mut Value, field: &str, factor: f64) {
    for record in first_case(run) {
        record[field] = json!(record[field].as_f64().unwrap() * factor);
    }
}

/// The JSON, given the exit `status`.
#[track_caller]
fn history(folder: &Folder, status: i32, change: impl Fn(usize, &mut Value)) -> Value {
    let names = write_runs(folder, change);
    let (output, _) = folder.expect(status, &format!("history {names} --format json"));
    serde_json::from_str(&output).unwrap()
}

#[test]
fn only_a_current_change_for_the_worse_fails() {
    let folder = folder_with_suite();
    let step = |at: usize, factor: f64| {
        move |index, run: &mut Value| scale(run, "seconds", if index >= at { factor } else { 1.0 })
    };
    history(&folder, 1, step(RUNS - 1, 1.1));
    history(&folder, 0, step(RUNS - 1, 0.5));
    history(&folder, 0, step(RUNS - 1, 1.04));
    let changes = &history(&folder, 0, step(7, 1.1))["series"][0]["changes"];
    assert_eq!([&changes[0]["kind"], &changes[0]["first_run"]], [&json!("step"), &json!(7)]);

    let drift = |index: usize, run: &mut Value| scale(run, "seconds", 1.03f64.powi(index as i32));
    assert_eq!(history(&folder, 1, drift)["series"][0]["changes"][0]["kind"], "drift");
}

#[test]
fn a_slower_machine_is_no_slower_code() {
    let found = history(&folder_with_suite(), 0, |index, run| {
        let factor = if index == RUNS - 1 { 1.5 } else { 1.0 };
        scale(run, "seconds", factor);
        for yardstick in first_case(run).flat_map(|own| own["yardsticks"].as_array_mut().unwrap()) {
            *yardstick = json!(yardstick.as_f64().unwrap() * factor);
        }
    });
    assert_eq!(found["series"][0]["corrected"], true);
}

#[test]
fn other_machines_and_instances_are_separate_series_and_named() {
    let folder = folder_with_suite();
    let found = history(&folder, 0, |index, run| {
        if index % 2 == 1 {
            run["machine"]["cpu"] = json!("slower");
            scale(run, "seconds", 3.0);
        }
    });
    assert_eq!(found["series"].as_array().unwrap().len(), 8);

    let found = history(&folder, 0, |index, run| {
        if index == RUNS - 1 {
            first_case(run).for_each(|record| record["instance"] = json!("another"));
            scale(run, "seconds", 3.0);
        }
    });
    let warning = found["warnings"][0].as_str().unwrap();
    assert!(warning.starts_with("int-6x9-g100/search/t1 has no earlier run"), "{warning}");
}

#[test]
fn a_new_failure_or_a_lower_score_fails_and_a_missing_case_is_named() {
    let folder = folder_with_suite();
    let from = |first: usize, field: &'static str, value: Value| {
        move |index: usize, run: &mut Value| {
            first_case(run).filter(|_| index >= first).for_each(|case| case[field] = value.clone());
        }
    };
    history(&folder, 1, from(RUNS - 1, "score", json!(1)));
    history(&folder, 1, from(RUNS - 1, "status", json!("crash")));
    let found = history(&folder, 0, from(5, "status", json!("crash")));
    assert_eq!(found["warnings"], json!(["int-6x9-g100/search/t1 still fails"]));
    let found = history(&folder, 0, from(RUNS - 1, "solver", json!("renamed")));
    assert_eq!(found["warnings"][0], "int-6x9-g100/search/t1 is missing from the newest run");
}

#[test]
fn each_format_names_the_commit_and_keeps_it_text() {
    let folder = folder_with_suite();
    let names = write_runs(&folder, |index, run| {
        scale(run, "seconds", if index >= 7 { 2.0 } else { 1.0 });
        run["build"]["commit"] = json!(format!("<b>{index}"));
    });
    let page = |format: &str| folder.run(&format!("history {names} --format {format}"));
    assert!(page("text").contains("step  run 8, <b>7"));
    assert!(page("markdown").contains(r"run 8, \<b\>7"));
    let html = page("html");
    assert!(html.contains("+100.0%") && !html.contains("<b>"));
    assert_eq!(html.matches("<svg").count(), 4);
}

#[test]
fn runs_of_the_first_version_open_and_a_bad_time_is_named() {
    let folder = Folder::new();
    folder.run("bench fixtures/suite-v1.toml --out now.json");
    let (text, _) = folder.expect(0, "history now.json fixtures/run-v1.json --threshold 100000");
    assert!(text.contains("the newest of 2 runs"), "{text}");
    folder.write("bad.json", folder.read("now.json").replace("\"started\":\"", "\"started\":\"x"));
    folder.refuses("history now.json bad.json", "bad.json: \"x20");
}

#[test]
fn a_rise_that_may_be_an_outlier_gets_a_warning() {
    let found = history(&folder_with_suite(), 0, |index, run| match index {
        10 => scale(run, "seconds", 3.0),
        19 => scale(run, "seconds", 2.0),
        _ => {}
    });
    assert!(found["warnings"][0].as_str().unwrap().contains("has moved by +100.0%"), "{found}");
}

#[test]
fn the_newest_step_fails_beside_another_machine_a_repeated_file_and_reordered_records() {
    let folder = folder_with_suite();
    let names = write_runs(&folder, |index, run| {
        if index == RUNS - 1 {
            run["machine"]["cpu"] = json!("other");
            run["build"]["commit"] = json!(format!("commit{}", RUNS - 2));
        } else if index == RUNS - 2 {
            scale(run, "seconds", 2.0);
            run["records"].as_array_mut().unwrap().reverse();
        }
    });
    folder.expect(1, &format!("history {names} ./{}.json", RUNS - 2));
}

#[test]
fn a_step_where_the_yardsticks_begin_is_kept() {
    let found = history(&folder_with_suite(), 0, |index, run| {
        if index < 7 {
            scale(run, "seconds", 0.5);
            first_case(run).for_each(|record| record["yardsticks"] = Value::Null);
        }
    });
    assert_eq!(found["series"][0]["changes"][0]["first_run"], 7);
    assert_eq!(found["series"][1]["corrected"], true);
}
