//! `find`

use std::io::Write;
use std::process::Stdio;

use serde_json::{Value, json};

use super::Folder;

const INVOICES: &str = "Invoice,Description,Amount
A-1,=cmd,10.00
A-2,Flour,25.50
A-3,Yeast,4.50
A-4,Salt,4.50
A-5,Credit note,-5.00
Total,,39.50
";

fn folder_with_invoices() -> Folder {
    let folder = Folder::new();
    folder.write("open.csv", INVOICES);
    folder
}

#[test]
fn subsets_come_with_their_rows_their_count_and_what_all_share() {
    let folder = folder_with_invoices();
    let found = folder.json("find 30 open.csv --format json");
    assert_eq!([&found["status"], &found["count"]], ["complete", "2"]);
    let first = json!({"items": [1, 2], "rows": [3, 4], "sum": "30.00", "difference": "0.00"});
    assert_eq!(found["subsets"][0], first);
    assert_eq!(found["in_every_subset"], json!({"items": [1], "rows": [3]}));
    assert_eq!(found["input"]["skipped"][1], json!({"row": 7, "reason": "total_or_balance"}));

    let text = folder.run("find 30 open.csv");
    assert!(text.contains("2 subsets add up to 30.\nRow 3 is in all of them."), "{text}");
    assert!(text.contains("25.50  A-2  Flour"), "{text}");
    assert!(
        folder.run("find 5 open.csv --format csv").contains("\n1,2,,10.00,A-1,'=cmd,0.00,true")
    );

    let nearest = folder.run("find 30 open.csv --max-size 1 --format csv");
    assert!(nearest.contains("\nbelow,3,,25.50,"), "{nearest}");
    let text = folder.run("find --max-size 1 30 open.csv");
    assert!(text.contains("No subset of at most 1 row adds up to 30."), "{text}");

    let found = folder.json("find 30 open.csv --limit 1 --format json");
    assert_eq!([&found["status"], &found["count"]], ["limit", "2"]);
}

#[test]
fn sizes_a_tolerance_and_a_negative_target_apply() {
    let folder = folder_with_invoices();
    let count = |arguments: &str| {
        folder.json(&format!("find {arguments} open.csv --format json"))["count"].clone()
    };
    assert_eq!(count("-0.5"), "2");
    assert_eq!(count("30 --epsilon 0.5"), "4");
    assert_eq!(count("30 --epsilon 0.5 --min-size 3"), "2");
    assert_eq!(count("30 --epsilon 0.5 --min-size 3 --max-size 3"), "1");
}

#[test]
fn a_target_and_a_tolerance_take_the_files_decimal_mark() {
    let folder = Folder::new();
    folder.write("comma.txt", "1.200,00\n300,00\n900,01\n");
    folder.write("whole.txt", "1200\n300\n900\n");
    let found = folder.json("find 1.200 comma.txt --epsilon 0,01 --format json");
    assert_eq!(found["count"], "2");

    for (mark, count) in [("comma", "2"), ("point", "0")] {
        let found =
            folder.json(&format!("find 1.200 whole.txt --decimal-mark {mark} --format json"));
        assert_eq!([&found["count"], &found["warnings"]], [&json!(count), &json!([])]);
    }
}

#[test]
fn a_list_that_is_read_as_one_amount_gets_a_warning() {
    let folder = Folder::new();
    folder.write("line.txt", "10,20\n");
    let (_, notes) = folder.expect(0, "find 30 line.txt");
    assert!(notes.contains("it holds only the amount 10.20"), "{notes}");
}

#[test]
fn pasted_amounts_without_an_answer_get_the_nearest_sums() {
    let mut command = Folder::new().command("find 8 - --format json");
    command.current_dir(".").stdin(Stdio::piped()).stdout(Stdio::piped());
    let mut child = command.spawn().unwrap();
    child.stdin.take().unwrap().write_all(b"2\n5\n11\n").unwrap();
    let found: Value = serde_json::from_slice(&child.wait_with_output().unwrap().stdout).unwrap();
    assert_eq!([&found["status"], &found["count"]], ["complete", "0"]);
    assert_eq!([0, 1].map(|side| &found["nearest"][side]["difference"]), ["-1", "3"]);
}

#[test]
fn bad_input_gets_its_cause_and_the_flag_that_helps() {
    let folder = folder_with_invoices();
    folder.refuses("find 1 open.csv --min-size 3 --max-size 2", "--min-size is above");
    folder.refuses("find 1 open.csv --amount Net", "open.csv: --amount \"Net\": there is no such");
    folder.refuses("find 1 missing.csv", "missing.csv");
    folder.refuses("solve open.csv", "use `ssmp find`");
}

#[test]
fn a_subset_is_in_one_currency() {
    let folder = Folder::new();
    folder.write("a.csv", "Amount,Currency\n5,EUR\n7,USD\n12,USD\n");
    folder.refuses("find 12 a.csv", "EUR and USD, which cannot be added up");
    for (question, count) in
        [("12USD a.csv", "1"), ("€12 a.csv", "0"), ("12 a.csv --where 2=usd", "1")]
    {
        assert_eq!(folder.json(&format!("find {question} --format json"))["count"], count);
    }
}

#[test]
fn a_target_that_could_be_two_numbers_is_never_guessed() {
    let folder = Folder::new();
    folder.write("point.csv", "700\n500\n1\n0.2\n");
    folder.write("whole.csv", "700\n500\n");
    let items = |question: &str| {
        folder.json(&format!("find {question} --format json"))["subsets"][0]["items"].to_string()
    };
    assert_eq!(items("1,200 point.csv"), "[0,1]");
    assert_eq!(items("1.200 point.csv --decimal-mark point"), "[2,3]");
    for question in ["1.200 point.csv", "1.200 whole.csv", "1,200 whole.csv"] {
        folder.refuses(&format!("find {question}"), "and the file does not settle it");
    }
}

#[test]
fn a_target_may_be_a_range_and_amounts_may_repeat() {
    let folder = Folder::new();
    folder.write("prices.txt", "4.10\n7.25\n");
    for range in ["11..12", "11-12", "11,00..12,00"] {
        let found = folder.json(&format!("find {range} prices.txt --format json"));
        assert_eq!([&found["count"], &found["subsets"][0]["sum"]], ["1", "11.35"], "{range}");
    }
    let found = folder.json("find 12.30 prices.txt --repeat --format json");
    assert_eq!(found["subsets"][0]["rows"], json!([1, 1, 1]));
    folder.refuses("find 12..11 prices.txt", "the range ends below its start");
}
