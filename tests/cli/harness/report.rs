//! `report`, and the run files that it reads.

use serde_json::Value;

use super::records;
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
