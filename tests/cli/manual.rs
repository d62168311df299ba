//! The commands of the README and the tutorials, run as they are written.
//!
//! A `sh` block holds commands. A `console` block has them after a `$`, each with what it prints;
//! `...` stands for any text there.

use std::process::Command;

use super::{BINARY, Folder};

const ANY_TEXT: &str = "...";

struct Step {
    command: String,
    /// `None` if the page does not show it.
    output: Option<String>,
}

fn steps_of(page: &str) -> Vec<Step> {
    let mut steps = Vec::new();
    for block in page.split("```") {
        for line in block.strip_prefix("sh\n").unwrap_or_default().lines() {
            let command = line.split('#').next().unwrap().replace("cargo run --release --", "ssmp");
            steps.extend(command.starts_with("ssmp ").then_some(Step { command, output: None }));
        }
        for exchange in block.strip_prefix("console").unwrap_or_default().split("\n$ ").skip(1) {
            let (command, output) = exchange.split_once('\n').unwrap_or((exchange, ""));
            steps.push(Step { command: command.into(), output: Some(output.into()) });
        }
    }
    steps
}

/// The words of a text with one space between them, since columns vary in width.
fn words(text: &str) -> String {
    text.split_whitespace().collect::<Vec<_>>().join(" ")
}

fn fits(printed: &str, shown: &str) -> bool {
    let parts = shown.split(ANY_TEXT).map(|part| regex::escape(&words(part)));
    let pattern = format!("^{}$", parts.collect::<Vec<_>>().join(".*"));
    regex::Regex::new(&pattern).unwrap().is_match(&words(printed))
}

fn follow(page: &str, least_steps: usize) {
    let folder = Folder::new();
    let binaries = std::path::Path::new(BINARY).parent().unwrap();
    let path = format!("{}:{}", binaries.display(), std::env::var("PATH").unwrap());
    let steps = steps_of(page);
    assert!(steps.len() >= least_steps);
    for Step { mut command, output } in steps {
        // A whole suite takes minutes, and tests may keep the machine busy.
        if command.starts_with("ssmp bench paper") {
            command += " --instances 1 --time-limit 0.05";
        } else if command.starts_with("ssmp compare") {
            command += " --budget 2";
        }
        let mut shell = Command::new("sh");
        shell.args(["-c", &command]).current_dir(folder.path("")).env("PATH", &path);
        let ended = shell.output().unwrap();
        let printed = String::from_utf8_lossy(&ended.stdout);
        let context = format!("{command}\n{printed}{}", String::from_utf8_lossy(&ended.stderr));

        let judges_times =
            command.starts_with("ssmp compare") || command.starts_with("ssmp history");
        // On a busy machine, any verdict on times is possible.
        let is_verdict = ended.status.code() == Some(1) || printed.contains("No verdict");
        assert!(ended.status.success() || judges_times && is_verdict, "{context}");
        assert!(output.is_none_or(|shown| fits(&printed, &shown)), "{context}");
    }
}

#[test]
fn output_fits_only_what_is_shown() {
    assert!(fits("score  8 in 3 ms\nend\n", "score 8 in ...\nend"));
    assert!(!fits("score 9 in 3 ms\nend\n", "score 8 in ...\nend"));
    assert!(!fits("score 8\nand more\n", "score 8"));
}

#[test]
fn the_readme_works_as_shown() {
    follow(include_str!("../../README.md"), 6);
}

#[test]
fn reconciling_a_month_works_as_shown() {
    follow(include_str!("../../docs/tutorials/reconcile-a-month.md"), 4);
}

#[test]
fn solving_in_shards_works_as_shown() {
    follow(include_str!("../../docs/cluster.md"), 4);
}

#[test]
fn guarding_performance_works_as_shown() {
    follow(include_str!("../../docs/tutorials/guard-performance.md"), 7);
}

#[test]
fn comparing_a_solver_works_as_shown() {
    if Command::new("python3").arg("--version").output().is_err() {
        return eprintln!("skipped: the tutorial's solver needs python3");
    }
    follow(include_str!("../../docs/tutorials/compare-a-solver.md"), 9);
}

#[test]
fn every_command_has_examples_in_its_help_and_in_the_completions() {
    let folder = Folder::new();
    let completions = folder.run("completions bash");
    for command in [
        "solve",
        "verify",
        "generate",
        "export",
        "bench",
        "compare",
        "scale",
        "report",
        "profile",
        "merge",
        "audit",
        "reconcile",
        "find",
        "history",
    ] {
        let help = folder.run(&format!("{command} --help"));
        assert!(help.contains(&format!("  ssmp {command} ")), "{command}");
        assert!(completions.contains(command), "{command}");
    }
}
