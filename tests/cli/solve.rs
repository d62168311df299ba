//! `solve`, `verify`, `generate` and `export`.

use serde_json::json;

use super::Folder;

#[test]
fn an_answer_has_the_promised_fields_and_verifies() {
    let folder = Folder::new();
    let answer = folder.json("solve fixtures/instance-v1.json --format json");
    assert_eq!(answer["matches"], json!([{"a": [0], "b": [0, 1, 2], "difference": "0.0000"}]));
    assert_eq!(
        [&answer["status"], &answer["score"], &answer["upper_bound"]],
        [&json!("optimal"), &json!(5), &json!(5)]
    );
    assert_eq!(answer["unmatched"], json!({"a": [1, 2], "b": []}));
    assert!(answer["seconds"].is_f64());
    assert!(
        folder.json("solve fixtures/instance-v1.json --format json --solver dp")["upper_bound"]
            .is_null()
    );
    assert!(
        folder.json("solve fixtures/instance-v1.json --format json --solver milp")["backend"]
            .is_string()
    );

    folder.write("right.json", answer.to_string());
    folder.write("wrong.json", answer.to_string().replace("[0,1,2]", "[0,1]"));
    assert!(folder.run("verify fixtures/instance-v1.json right.json").contains("score 5"));
    assert!(
        folder
            .expect(1, "verify fixtures/instance-v1.json wrong.json")
            .1
            .contains("wrong.json: the sums of match 0 differ by 1.5")
    );
}

#[test]
fn bad_input_names_the_file_the_place_and_the_way_out() {
    let folder = Folder::new();
    folder.write("wide.json", r#"{"a": [1e20, 1e-20], "b": [1e20]}"#);
    folder.write("cut.json", r#"{"a": [1, 2"#);
    for (arguments, cause) in [
        ("solve absent.json", "absent.json"),
        ("solve cut.json", "cut.json: EOF while parsing a list at line 1"),
        ("solve wide.json", "wide.json: a[0]: at the 20 decimal places"),
        ("solve examples/instance.json --epsilon -1", "cannot be negative"),
        ("solve examples/instance.json --solver best", "there are auto, search"),
        ("solve examples/instance.json --threads 0", "threads must be"),
        ("solve examples/instance.json --time-limit nan", "seconds"),
        ("solve examples/instance.json --memory-limit lots", "such as 512MiB"),
        ("solve examples/instance.json --rho 10", "a setting of dp"),
        ("solve examples/instance.json --solver search --split 9", "only 3 amounts"),
        ("generate int-10", "expected a name like"),
        ("generate int-1x1-g1 --out no/folder.json", "there is no folder no"),
    ] {
        folder.refuses(arguments, cause);
    }
    assert_eq!(folder.json("solve wide.json --decimals 2 --format json")["score"], 4);
}

#[test]
fn verbose_logs_each_method_and_its_gains_and_leaves_the_answer_alone() {
    let folder = Folder::new();
    folder.run("generate real-40x40-e1 --seed 1 --out dense.json");
    let solve = "solve dense.json --time-limit 600 --format json";
    let (answer, log) = folder.expect(0, &format!("{solve} -v"));
    for event in [
        "counting: 80 elements can be matched, bound 97",
        "construction: score 9",
        " s raised the score by ",
        "ended as optimal, with the score 97",
    ] {
        assert!(log.contains(event), "{event:?} is not in\n{log}");
    }
    let turn = "construction: a turn of";
    assert!(!log.contains(turn) && folder.expect(0, &format!("{solve} -vv")).1.contains(turn));
    let (plain_answer, plain_log) = folder.expect(0, solve);
    let matches = |answer: &str| answer.split_once("matches").unwrap().1.to_owned();
    assert_eq!(matches(&answer), matches(&plain_answer));
    assert_eq!(plain_log, "");

    for (flags, cause) in [
        ("--time-limit 0", "stopped: the time limit was reached"),
        ("--solver dp --memory-limit 0", "stopped: the memory limit was reached"),
        ("--solver search-reference", "stopped: the memory limit was reached"),
    ] {
        let (_, log) = folder.expect(0, &format!("solve dense.json -v {flags}"));
        assert!(log.contains(cause), "{flags}: {log}");
    }
}

#[test]
fn the_exported_program_has_exact_decimals() {
    let program = Folder::new().run("export examples/instance.json --format lp");
    let first_line = " c0: + 5.4 w_0_0 - 2.0 w_1_0 + 17.0 w_2_0 - 1.1 v_0_0\n";
    let second_line = "  - 2.8 v_1_0 - 1.5 v_2_0 <= 0.1\n";
    assert!(program.contains(&[first_line, second_line].concat()), "{program}");
}

#[test]
fn export_warns_of_amounts_that_lp_readers_do_not_take() {
    let folder = Folder::new();
    for (amount, warning) in [
        ("999999999999999", None),
        ("-1e15", Some("too large")),
        ("1.1e-9", None),
        ("1e-9", Some("too small")),
        ("-9e-10", Some("too small")),
        ("0.1234567890123456", Some("more than 15 digits")),
    ] {
        folder.write("edge.json", format!(r#"{{"a": [1, 0], "b": ["{amount}", "{amount}"]}}"#));
        let (_, notes) = folder.expect(0, "export edge.json");
        assert_eq!(notes.lines().count(), usize::from(warning.is_some()), "{amount}: {notes}");
        assert!(warning.is_none_or(|warning| notes.contains(warning)), "{amount}: {notes}");
    }
}

#[cfg(target_os = "linux")]
#[test]
fn ctrl_c_returns_the_answer_so_far() {
    use rustix::process::{Pid, Signal, kill_process};
    let folder = Folder::new();
    folder.run("generate nomatch-45x45 --out hard.json");
    let child = folder
        .command("solve hard.json --solver search --format json --time-limit 600")
        .stdout(std::process::Stdio::piped())
        .spawn()
        .unwrap();
    let has_handler = || {
        let status = std::fs::read_to_string(format!("/proc/{}/status", child.id())).unwrap();
        status
            .lines()
            .filter_map(|line| line.strip_prefix("SigCgt:"))
            .any(|mask| u64::from_str_radix(mask.trim(), 16).unwrap() & 2 != 0)
    };
    while !has_handler() {
        std::thread::yield_now();
    }
    kill_process(Pid::from_child(&child), Signal::INT).unwrap();
    let output = child.wait_with_output().unwrap();
    assert!(output.status.success() && output.stdout.starts_with(br#"{"status":"limit""#));
}

#[test]
fn an_instance_may_be_two_files_or_one_of_many_in_a_file() {
    let folder = Folder::new();
    folder.write("a.txt", "100\n45\n12\n");
    folder.write("b.txt", "60 40 20 25 7");
    let answer = folder.run("solve a.txt b.txt --format json");
    folder.write("answer.json", &answer);
    assert!(folder.run("verify a.txt b.txt answer.json").contains("score 8"));
    folder.refuses("solve a.txt", "one list, but an instance has two; add the other's file");

    folder.write("two.jsonl", "{\"a\":[1],\"b\":[2]}\n{\"name\":\"x\",\"a\":[1],\"b\":[1]}");
    folder.refuses("solve two.jsonl", "it holds 2 instances; pick one with --instance");
    folder.refuses("solve two.jsonl --instance 3", "it has no instance \"3\", among 2");
    for (name, score) in [("1", 0), ("x", 3)] {
        let answer = folder.json(&format!("solve two.jsonl --format json --instance {name}"));
        assert_eq!(answer["score"], score);
    }
}

#[test]
fn the_weight_reaches_solve_verify_export_and_suites() {
    let folder = Folder::new();
    // Two pairs, or one match of all five.
    let lists = r#""a": [100, 200], "b": [97, 197, 7], "epsilon": 3"#;
    folder.write("plain.json", format!("{{{lists}}}"));
    folder.write("light.json", format!(r#"{{{lists}, "weight": 0.25, "best_known": 5.25}}"#));
    for (solve, score) in
        [("light.json", 5.25), ("light.json --weight 4", 12.0), ("plain.json --weight 0", 5.0)]
    {
        for solver in ["auto", "milp"] {
            let answer = folder.json(&format!("solve {solve} --solver {solver} --format json"));
            assert!(answer["score"] == score && answer["upper_bound"] == score, "{answer}");
        }
    }
    folder.run("solve light.json --out answer.json");
    assert!(folder.run("verify plain.json answer.json --weight 0.250").contains("score 5.25"));
    assert!(folder.expect(1, "verify plain.json answer.json").1.contains("for the weight 0.25"));
    assert!(folder.run("export light.json").contains("+ 0.25 m_1"));
    folder.refuses("solve plain.json --weight -1", "a weight cannot be negative");

    let benchmark = "files = ['light.json']\nconfigs = ['int-4x4-g5']\nweight = [0.25, 4]";
    let suite =
        format!("instances = 1\nsample_time = 0\n[[benchmark]]\n{benchmark}\nsolvers = ['auto']");
    folder.write("suite.toml", suite);
    folder.run("bench suite.toml --out run.json");
    folder.run("audit run.json suite.toml");
    let rows = folder.run("report run.json --format csv");
    for row in
        ["light.json,auto", ",optimal,5.25,5.25,", "light.json-w4,", ",optimal,12,12,", "g5-w0.25,"]
    {
        assert!(rows.contains(row), "{row} in {rows}");
    }
    assert!(folder.run("report run.json --format markdown").contains("matched elements"));
}
