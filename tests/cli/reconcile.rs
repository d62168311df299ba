//! `reconcile`.

use serde_json::{Value, json};

use super::Folder;

fn groups(result: &Value) -> Value {
    result["matches"]
        .as_array()
        .unwrap()
        .iter()
        .map(|found| json!([found["a"], found["b"]]))
        .collect()
}

#[test]
fn the_example_is_explained_and_its_totals_add_up() {
    let result = Folder::new()
        .json("reconcile examples/bank.csv examples/ledger.csv --days 5 --format json");
    assert_eq!(
        groups(&result),
        json!([[[0], [0]], [[1], [1]], [[2], [2, 3, 4]], [[3], [5, 6]], [[4, 5], [7]], [[6], [9]]])
    );
    assert_eq!(
        [&result["matches"][0]["trust"], &result["matches"][5]["trust"]],
        ["confident", "ambiguous"]
    );
    assert_eq!(
        [&result["unmatched"]["b"], &result["unmatched"]["b_ids"]],
        [&json!([8, 10]), &json!(["SUB-114", "INV-2035"])]
    );
    assert_eq!(
        [&result["inputs"]["a"]["rows"], &result["inputs"]["a"]["total"]],
        [&json!(8), &json!("1261.84")]
    );
    let cents = |total: &Value| total.as_str().unwrap().replace('.', "").parse::<i64>().unwrap();
    for side in ["a", "b"] {
        let sum: i64 = result["totals"]
            .as_object()
            .unwrap()
            .values()
            .map(|class| cents(&class[side]["total"]))
            .sum();
        assert_eq!(sum, cents(&result["inputs"][side]["total"]));
    }
}

#[test]
fn each_rule_changes_what_matches() {
    let folder = Folder::new();
    folder.write("a.csv", "Date,Customer,Amount\n2026-01-10,North,500.37\n");
    folder.write("b.csv", "Date,Client,Amount\n2026-01-01,South,500.37\n2026-01-09,north,200.11\n2026-01-09,North,300.26\n2026-01-10,East,498\n");
    for (flags, expected) in [
        ("", json!([[[0], [0]]])),
        ("--days 3", json!([[[0], [1, 2]]])),
        ("--days 3 --max-size 2", json!([])),
        ("--days 3 --epsilon 0.5%", json!([[[0], [3]]])),
        ("--days 0 --epsilon 2.36", json!([])),
        ("--days 0 --epsilon 2.37", json!([[[0], [3]]])),
        ("--a-key Customer --b-key 2", json!([[[0], [1, 2]]])),
        ("--objective paper", json!([[[0], [1, 2]]])),
        ("--negate b", json!([])),
    ] {
        assert_eq!(
            groups(&folder.json(&format!("reconcile a.csv b.csv --format json {flags}"))),
            expected,
            "{flags}"
        );
    }
    folder.refuses(
        "reconcile a.csv b.csv --key Customer",
        "b.csv: --b-key \"Customer\": there is no such column",
    );
    folder.refuses("reconcile a.csv b.csv --objective paper --days 3", "knows no --days");
    folder.refuses("reconcile a.csv b.csv --out a.csv", "would overwrite an input");
}

#[test]
fn mirrored_signs_and_a_search_cut_short_are_pointed_out() {
    let folder = Folder::new();
    folder.write("a.txt", "10.01\n20.02\n");
    folder.write("b.txt", "-30.03\n");
    assert!(folder.expect(0, "reconcile a.txt b.txt").1.contains("try --negate b"));
    assert_eq!(
        groups(&folder.json("reconcile a.txt b.txt --negate b --format json")),
        json!([[[0, 1], [0]]])
    );
    let hurried = folder.json("reconcile a.txt b.txt --negate b --format json --time-limit 0");
    assert!(
        hurried["status"] == "limit"
            && hurried["not_covered"][0].as_str().unwrap().contains("matches of 2 rows")
    );
}

#[test]
fn identical_lists_of_round_amounts_are_no_coincidence() {
    let folder = Folder::new();
    folder.write("a.txt", "100\n200\n300\n400\n500\n");
    assert_eq!(
        folder.json("reconcile a.txt a.txt --epsilon 0,05 --format json")["totals"]["confident"]["a"]
            ["rows"],
        5
    );
}

#[test]
fn text_that_looks_like_a_formula_stays_text() {
    let folder = Folder::new();
    folder.write("a.csv", "Id,Description,Amount\n@home,=1+1,-5.25\n");
    let csv = folder.run("reconcile a.csv a.csv --format csv");
    assert!(csv.contains(",-5.25,'@home,,'=1+1,"), "{csv}");
}
