//! `bench`, `merge`, `report`, `scale`, `compare` and `profile`.

use serde_json::{Value, json};

use super::{BINARY, Folder};

const SUITE: &str = "instances = 4\nsample_time = 0\n[[benchmark]]\nconfigs = [\"int-6x9-g100\", \"real-8x8-e1\"]\nsolvers = [\"search\", \"auto\"]\nthreads = [1]\n";

fn folder() -> Folder {
    let folder = Folder::new();
    folder.write("small.toml", SUITE);
    folder
}

fn run_file(folder: &Folder, name: &str) -> Value {
    serde_json::from_str(&folder.read(name)).unwrap()
}

/// All that must repeat exactly.
fn outcomes(folder: &Folder, name: &str) -> Vec<Value> {
    let outcome = |record: &Value| {
        ["config", "solver", "seed", "instance", "status", "score", "counters"]
            .map(|field| record[field].clone())
            .into()
    };
    run_file(folder, name)["records"].as_array().unwrap().iter().map(outcome).collect()
}

#[test]
fn merged_shards_and_a_killed_and_resumed_run_equal_a_plain_run() {
    let folder = folder();
    folder.run("bench small.toml --out plain.json");
    (1..=3).for_each(|shard| {
        drop(folder.run(&format!("bench small.toml --shard {shard}/3 --out {shard}.json")))
    });
    folder.run("merge 3.json 1.json 2.json --out merged.json");
    assert_eq!(outcomes(&folder, "merged.json"), outcomes(&folder, "plain.json"));

    folder.run("bench small.toml --shard 3/3 --instances 5 --out other.json");
    folder.refuses("merge 1.json 3.json --out x.json", "missing: shard 2/3");
    folder.refuses("merge 1.json 2.json 2.json 3.json --out x.json", "2.json and 2.json overlap");
    folder
        .refuses("merge 1.json 2.json other.json --out x.json", "other.json does not match 1.json");

    folder.write("slow.toml", SUITE.replace("sample_time = 0", "sample_time = 0.1"));
    let mut child = folder
        .command("bench slow.toml --out killed.json")
        .stderr(std::process::Stdio::null())
        .spawn()
        .unwrap();
    while std::fs::read_to_string(folder.path("killed.json.partial"))
        .map_or(true, |journal| journal.lines().count() < 3)
    {
        assert!(child.try_wait().unwrap().is_none());
    }
    child.kill().unwrap();
    child.wait().unwrap();
    let journal = folder.read("killed.json.partial");
    folder.write("killed.json.partial", journal.clone() + r#"{"config":"to"#);
    folder.refuses("bench slow.toml --out killed.json", "go on with --resume");
    folder.refuses("bench slow.toml --out killed.json --resume --threads 2", "other options");
    folder.run("bench slow.toml --out killed.json --resume");
    assert_eq!(outcomes(&folder, "killed.json"), outcomes(&folder, "plain.json"));
    assert!(
        folder.read("killed.json").contains(journal.lines().nth(1).unwrap()),
        "finished cases are kept, not run again"
    );
}

#[test]
fn damaged_run_files_and_suites_get_their_cause() {
    let folder = folder();
    let stored = folder.read("fixtures/run-v1.json");
    for (name, content, cause) in [
        ("cut.json", &stored[..stored.len() / 2], "cut.json: the run file is truncated"),
        ("foreign.json", r#"{"benchmarks": []}"#, "foreign.json: not a run file"),
        (
            "newer.json",
            &stored.replace(r#""version":1"#, r#""version":2"#),
            "version 2, but this ssmp reads up to version 1",
        ),
        ("damaged.json", &stored.replacen("HISTF", "XXXXX", 1), "a damaged histogram at line 2"),
    ] {
        folder.write(name, content);
        folder.refuses(&format!("report {name}"), cause);
    }
    for (old, new, cause) in [
        ("threads", "thraeds", "unknown field `thraeds`"),
        ("instances = 4", "version = 2", "a suite of version 2"),
        ("\"auto\"", "\"atuo\"", "benchmark 1: no solver is called \"atuo\""),
        ("real-8x8-e1", "real-8x8", "configuration \"real-8x8\""),
        ("threads = [1]", "baseline = \"serch\"", "none of the suite's solvers"),
        ("instances = 4", "time_limit = -1", "the time limit must be"),
    ] {
        folder.write("bad.toml", SUITE.replace(old, new));
        folder.refuses("bench bad.toml", cause);
    }
    folder.refuses("bench papre", "no built-in suite");
    folder.refuses("bench quick --only nothing", "no case is left");
}

#[test]
fn files_of_the_first_version_still_open_in_every_format() {
    let folder = folder();
    let report =
        |format: &str| folder.run(&format!("report fixtures/run-v1.json --format {format}"));
    let records = run_file(&folder, "fixtures/run-v1.json")["records"].as_array().unwrap().clone();
    assert_eq!(report("csv").lines().count(), records.len() + 1);
    assert!(report("hlog").contains("\nTag=int-10x10-g1e4/search/t1,0.000,"));
    assert!(
        report("html").matches("<svg").count() >= 3
            && report("markdown").contains("| int-10x10-g1e4")
    );
    let parsed = |format: &str| serde_json::from_str::<Value>(&report(format)).unwrap();
    let latency = parsed("bencher")["int-10x10-g1e4/search/t1"]["latency"]["value"].clone();
    assert!(latency.as_f64().unwrap() > 1000.0);
    assert_eq!(
        [
            &parsed("github-benchmark")[0]["value"],
            &parsed("bencher-v1")["int-10x10-g1e4"][0]["measures"]["latency"]["value"]
        ],
        [&latency; 2]
    );
    folder.run("report fixtures/run-v1.json --out run.md");
    assert!(
        folder.read("run.md").contains("(run-cactus.svg)")
            && folder.read("run-cactus.svg").starts_with("<svg")
    );

    folder.run("bench fixtures/suite-v1.toml --out again.json");
    assert_eq!(run_file(&folder, "again.json")["records"].as_array().unwrap().len(), records.len());
}

#[test]
fn names_stay_text_in_every_report() {
    let folder = folder();
    folder
        .write("odd.json", folder.read("fixtures/run-v1.json").replace("\"search\"", "\"=<b>|x\""));
    let report = |format: &str| folder.run(&format!("report odd.json --format {format}"));
    assert!(
        !report("html").contains("<b>")
            && report("markdown").contains(r"=\<b\>\|x")
            && report("csv").contains(",'=<b>|x,")
    );
}

#[test]
fn a_time_out_is_counted_and_not_timed() {
    let folder = folder();
    folder.write(
        "hard.toml",
        "instances = 2\ntime_limit = 0.01\n[[benchmark]]\nconfigs = [\"nomatch-40x40\"]\nsolvers = [\"search\"]\n",
    );
    let table = folder.run("bench hard.toml");
    assert!(table.contains("2/2") && !table.contains("p50"), "{table}");
}

#[test]
fn a_sweep_marks_oversubscription_and_fits_the_growth() {
    let table = folder()
        .run("scale --only nomatch-20 --sizes 8,10,12 --threads 1000 --instances 1 --rounds 2");
    assert!(
        table.contains("oversubscribed")
            && table.contains("nomatch-MxN")
            && table.contains("projection"),
        "{table}"
    );
}

#[test]
fn stored_runs_are_gated_on_time_work_memory_and_answers() {
    let folder = folder();
    folder.run("bench small.toml --instances 6 --out old.json");
    assert!(folder.run("compare old.json old.json").contains("No regression"));
    let gate = |change: &dyn Fn(&mut Value)| {
        let mut run = run_file(&folder, "old.json");
        run["records"]
            .as_array_mut()
            .unwrap()
            .iter_mut()
            .filter(|record| record["solver"] == "auto")
            .for_each(change);
        folder.write("new.json", run.to_string());
        folder.expect(1, "compare old.json new.json").0
    };
    for (field, value, verdict) in [
        ("score", json!(1), "lower score"),
        ("status", json!("maximal"), "lost proof"),
        ("status", json!("limit"), "new time-out"),
        ("status", json!("invalid"), "invalid answer"),
        ("instance", json!("another"), "missing 6 of 6"),
        ("counters", json!({"steps": 1u64 << 40}), "more work"),
        ("peak_memory", json!(1u64 << 40), "more memory"),
    ] {
        let table = gate(&|record| record[field] = value.clone());
        assert!(
            table.contains("2 regressions") && table.contains(verdict)
                || (field == "peak_memory" && !cfg!(target_os = "linux")),
            "{table}"
        );
    }
    assert!(
        gate(&|record| record["seconds"] = json!(record["seconds"].as_f64().unwrap() * 1.1))
            .contains("slower")
    );
    assert!(
        gate(&|record| record["seconds"] = json!(
            record["seconds"].as_f64().unwrap() * if record["seed"] == 0 { 100.0 } else { 1.0 }
        ))
        .contains("many times slower (seed 0)")
    );
    let at_limit = folder.read("old.json").replace("\"maximal\"", "\"limit\"");
    folder.write("limit.json", &at_limit);
    folder.write("zero.json", at_limit.replacen("\"score\":", "\"score\":0,\"was\":", 1));
    assert!(folder.expect(1, "compare limit.json zero.json").0.contains("much lower score"));
    folder.write("moved.json", folder.read("old.json").replace("\"cpu\":\"", "\"cpu\":\"another "));
    assert!(
        folder.expect(0, "compare old.json moved.json").1.contains("warning: the machines differ")
    );
}

#[cfg(unix)]
#[test]
fn external_solvers_are_verified_and_their_failures_recorded() {
    let folder = folder();
    let commands = [
        ("good", format!("exec '{BINARY}' solve - --format json --time-limit {{time_limit}}"), 60),
        ("liar", r#"echo '{"matches": [{"a": [0], "b": [0]}]}'"#.into(), 60),
        ("crasher", "echo broken >&2; exit 3".into(), 60),
        ("sleeper", "sleep 600 & sleep 600".into(), 0),
    ];
    let externals: String = commands
        .iter()
        .map(|(name, script, grace)| {
            format!("[external.{name}]\ncommand = [\"sh\", \"-c\", {script:?}]\ngrace = {grace}\n")
        })
        .collect();
    let benchmark = "[[benchmark]]\nfiles = [\"examples/instance.json\"]\nsolvers = [\"good\", \"liar\", \"crasher\", \"sleeper\"]\n";
    folder.write("peers.toml", format!("time_limit = 1\n{benchmark}{externals}"));
    assert!(
        folder.expect(1, "bench peers.toml --out run.json").0.contains("exit status: 3; broken")
    );
    let statuses: Vec<_> =
        outcomes(&folder, "run.json").iter().map(|outcome| outcome[4].clone()).collect();
    assert_eq!(statuses, ["optimal", "invalid", "crash", "hang"]);

    folder.run("bench peers.toml --solver crasher --out crashed.json");
    folder.refuses("compare crashed.json crashed.json", "no case has an answer");
    let boaster = r#"external.boaster.command = ["echo", '{"upper_bound": 0, "matches": []}']"#;
    folder.write("boast.toml", format!("{boaster}\n{}", SUITE.replace("\"auto\"", "\"boaster\"")));
    assert!(
        folder
            .expect(1, "bench boast.toml --instances 1")
            .0
            .contains("claims a bound of 0, but search scored")
    );
}

#[cfg(unix)]
#[test]
fn a_baseline_with_better_answers_fails_the_gate() {
    use std::os::unix::fs::PermissionsExt;
    let folder = folder();
    // Where it is asked for the greedy search, this baseline finds the optimum.
    folder.write(
        "better",
        format!("#!/bin/sh\nsed -u 's/\"search\"/\"auto\"/' | '{BINARY}' worker\n"),
    );
    std::fs::set_permissions(folder.path("better"), std::fs::Permissions::from_mode(0o755))
        .unwrap();
    let options = "--suite small.toml --budget 0 --threshold 100000";
    assert!(
        folder.expect(1, &format!("compare --baseline better {options}")).0.contains("lower score")
    );
    assert!(
        folder
            .run(&format!("compare --baseline {BINARY} {options}"))
            .contains("No regression in 4 cases")
    );
    folder.refuses("compare --baseline small.toml", "small.toml");
}

#[test]
fn profiles_are_compared_without_perf_and_its_absence_is_explained() {
    let folder = folder();
    folder.write("old.folded", "solve;sort 10\nsolve;sweep 10\n");
    folder.write("new.folded", "solve;sort 30\nsolve;<sweep> 10\n");
    folder.run("profile --diff old.folded new.folded --out change.svg");
    assert!(folder.read("change.svg").contains("&lt;sweep&gt;"));
    let output = folder.command("profile int-5x5-g9 --out x.svg").env("PATH", "").output().unwrap();
    assert!(
        output.status.code() == Some(2)
            && String::from_utf8_lossy(&output.stderr).contains("apt install linux-perf")
    );
}
