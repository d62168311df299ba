//! Frozen answers. Each file in tests/golden is a transcript: commands, each with what it printed.
//!
//! After a change that is meant to alter them, run `SSMP_UPDATE_GOLDEN=1 cargo test golden` and
//! read the diff.

use std::path::PathBuf;

use serde_json::Value;

use super::Folder;

const PROMPT: &str = "$ ssmp ";

fn golden_path(name: &str) -> PathBuf {
    PathBuf::from(env!("CARGO_MANIFEST_DIR")).join("tests/golden").join(name)
}

fn folder_with_inputs() -> Folder {
    let folder = Folder::new();
    folder.copy_in("tests/golden/inputs", "inputs");
    folder
}

/// Replaces the number after each `"seconds":`, which differs from run to run.
fn without_times(output: &str) -> String {
    let is_in_number = |letter: char| letter.is_ascii_digit() || ".e-".contains(letter);
    let mut parts = output.split(r#""seconds":"#);
    let mut text = parts.next().unwrap().to_owned();
    for part in parts {
        text += r#""seconds":0"#;
        text += part.trim_start_matches(is_in_number);
    }
    text
}

/// The command, its standard output, its standard error behind `!`, and any status but 0.
fn transcribe(folder: &Folder, arguments: &str) -> String {
    let output = folder.command(arguments).output().unwrap();
    let mut text = format!("{PROMPT}{arguments}\n");
    text += &without_times(&String::from_utf8(output.stdout).unwrap());
    for line in String::from_utf8(output.stderr).unwrap().lines() {
        text += &format!("! {line}\n");
    }
    if !output.status.success() {
        text += &format!("! exit {}\n", output.status.code().unwrap());
    }
    // Only `milp` names its back end, which depends on the build's features.
    text.replace(r#""backend":"highs""#, r#""backend":"pumpkin""#)
}

fn assert_frozen(name: &str, actual: &str) {
    if std::env::var_os("SSMP_UPDATE_GOLDEN").is_some() {
        return std::fs::write(golden_path(name), actual).unwrap();
    }
    let frozen = std::fs::read_to_string(golden_path(name)).unwrap();
    for (index, (actual, frozen)) in actual.lines().zip(frozen.lines()).enumerate() {
        assert_eq!(actual, frozen, "tests/golden/{name}, line {}", index + 1);
    }
    assert_eq!(actual.lines().count(), frozen.lines().count(), "tests/golden/{name}");
}

fn replay(name: &str) {
    let folder = folder_with_inputs();
    let frozen = std::fs::read_to_string(golden_path(name)).unwrap();
    let commands = frozen.lines().filter_map(|line| line.strip_prefix(PROMPT));
    let actual: String = commands.map(|arguments| transcribe(&folder, arguments)).collect();
    assert!(!actual.is_empty(), "tests/golden/{name} holds no command");
    assert_frozen(name, &actual);
}

#[test]
fn solvers_give_the_frozen_answers() {
    replay("solve.txt");
}

#[test]
fn reconcile_gives_the_frozen_answers_and_messages() {
    replay("reconcile.txt");
}

#[test]
fn reports_of_a_stored_run_are_the_frozen_ones() {
    replay("reports.txt");
}

#[test]
fn generated_ledgers_get_the_frozen_counts_of_true_and_false_matches() {
    let folder = folder_with_inputs();
    folder.run("bench inputs/ledgers.toml --out run.json");
    let run: Value = serde_json::from_str(&folder.read("run.json")).unwrap();
    let mut actual = String::new();
    for record in run["records"].as_array().unwrap() {
        let fields = ["config", "seed", "status", "score", "quality"];
        actual += &fields.map(|field| record[field].to_string()).join(" ");
        actual += "\n";
    }
    assert_frozen("ledgers.txt", &actual);
}
