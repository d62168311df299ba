//! The harness's errors name no flags, so each must get its advice on the way to the user.

use super::{SMALL_SUITE, folder_with_suite};
use crate::{BINARY, Folder};

#[test]
fn an_empty_selection_names_the_filters() {
    let advice = "suite quick: no case is left to run; check --only and --solver\n";
    Folder::new().refuses("bench quick --only nothing", advice);
}

#[test]
fn an_unfinished_run_says_how_to_finish_it() {
    let folder = folder_with_suite();
    folder.write("run.json.partial", "");
    let in_the_way =
        "run.json.partial holds an unfinished run: go on with --resume, or delete it\n";
    folder.refuses("bench small.toml --out run.json", in_the_way);
    let unfinished = "run.json.partial: an unfinished run; finish it with `ssmp bench --resume`\n";
    for command in [
        "report run.json.partial",
        "merge run.json.partial --out merged.json",
        "compare run.json.partial run.json.partial",
        "bench small.toml --out run.json.partial --resume",
    ] {
        folder.refuses(command, unfinished);
    }
}

#[test]
fn an_external_solver_in_the_gate_is_to_be_left_out() {
    let folder = Folder::new();
    let benchmark = SMALL_SUITE.replace("\"auto\"", "\"peer\"");
    folder.write("peer.toml", format!("external.peer.command = ['echo']\n{benchmark}"));
    folder.refuses(
        &format!("compare --baseline {BINARY} --suite peer.toml"),
        "peer is the same external solver for both; leave it out with --solver\n",
    );
}

#[test]
fn profiling_a_ledger_names_its_solver() {
    let advice = "error: ledgers and --solver reconcile go together\n";
    Folder::new().refuses("profile ledger-3x10 --out x.svg", advice);
}

#[cfg(unix)]
#[test]
fn each_failure_of_perf_says_what_to_do() {
    const WITHOUT_PERF: &str = "\nWithout perf, `ssmp bench --out RUN.json` still records";
    let folder = Folder::new();
    for (fake_perf, advice) in [
        ("echo perf not found for kernel >&2; exit 2", ["apt install linux-perf", WITHOUT_PERF]),
        ("echo Permission denied >&2; exit 1", ["record here. To allow it:", WITHOUT_PERF]),
        ("echo odd >&2; exit 1", ["odd\nIf this system restricts perf", "--cap-add PERFMON"]),
        ("exit 0", ["no stack inside a solver", "cargo build --profile profiling"]),
    ] {
        super::write_script(&folder, "perf", fake_perf);
        let mut command = folder.command("profile int-5x5-g9 --out x.svg");
        let output = command.env("PATH", folder.path("")).output().unwrap();
        let message = String::from_utf8_lossy(&output.stderr);
        assert_eq!(output.status.code(), Some(2), "{message}");
        assert!(advice.iter().all(|part| message.contains(part)), "{message}");
    }
}
