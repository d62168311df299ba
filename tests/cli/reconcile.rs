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
    assert_eq!(result["matches"][0]["trust"], "confident");
    assert_eq!(result["matches"][5]["trust"], "ambiguous");
    assert_eq!(result["unmatched"]["b"], json!([8, 10]));
    assert_eq!(result["unmatched"]["b_ids"], json!(["SUB-114", "INV-2035"]));
    assert_eq!(result["inputs"]["a"]["rows"], 8);
    assert_eq!(result["inputs"]["a"]["total"], "1261.84");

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
    folder.write(
        "b.csv",
        "Date,Client,Amount\n2026-01-01,South,500.37\n2026-01-09,north,200.11\n\
         2026-01-09,North,300.26\n2026-01-10,East,498\n",
    );
    for (flags, expected) in [
        ("--objective simplest", json!([[[0], [0]]])),
        ("--days 3", json!([[[0], [1, 2]]])),
        ("--days 3 --max-size 2", json!([])),
        ("--days 3 --epsilon 0.5% --objective simplest", json!([[[0], [3]]])),
        ("--days 0 --epsilon 2.36", json!([])),
        ("--days 0 --epsilon 2.37", json!([[[0], [3]]])),
        ("--a-key Customer --b-key 2", json!([[[0], [1, 2]]])),
        ("--objective paper", json!([[[0], [1, 2]]])),
        ("--negate b --as-written", json!([])),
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
    folder.refuses("reconcile a.txt b.txt", "flip one with --negate b");
    // One opposite amount is a hint, but no clear evidence.
    folder.write("few.txt", "-10.01\n7\n");
    let (_, warnings) = folder.expect(0, "reconcile a.txt few.txt");
    assert!(warnings.contains("try --negate b"));
    assert_eq!(
        groups(&folder.json("reconcile a.txt b.txt --negate b --format json")),
        json!([[[0, 1], [0]]])
    );
    let hurried = folder.json("reconcile a.txt b.txt --negate b --format json --time-limit 0");
    assert_eq!(hurried["status"], "limit");
    assert!(hurried["not_covered"][0].as_str().unwrap().contains("matches of 2 rows"));
}

#[test]
fn identical_lists_of_round_amounts_are_no_coincidence() {
    let folder = Folder::new();
    folder.write("a.txt", "100\n200\n300\n400\n500\n");
    let result = folder.json("reconcile a.txt a.txt --epsilon 0,05 --format json");
    assert_eq!(result["totals"]["confident"]["a"]["rows"], 5);
}

#[test]
fn text_that_looks_like_a_formula_stays_text() {
    let folder = Folder::new();
    folder.write("a.csv", "Id,Description,Amount\n@home,=1+1,-5.25\n");
    let csv = folder.run("reconcile a.csv a.csv --format csv");
    assert!(csv.contains(",-5.25,'@home,,'=1+1,"), "{csv}");
}

#[test]
fn a_refusal_names_the_flag_that_settles_it() {
    let folder = Folder::new();
    for (text, advice) in [
        (
            "x,1.50,7.10\ny,2.50,3.30\n",
            "column 2 (such as \"1.50\"), column 3 (such as \"7.10\"); name it with --a-amount",
        ),
        ("Amount\n\"1,234\"\n500\n", "--a-decimal-mark comma"),
        ("Amount;x\n1.50;a\n2,50;b\n", "mend it, or set --a-decimal-mark"),
        ("Date,Amount\n01/02/2024,5\n", "2024-01-02 with --a-date-order mdy"),
        ("Date,Amount\n13/02/2024,5\n02/13/2024,5\n", "mend it, or set --a-date-order"),
        (
            "Date,Type,Amount\n2024-01-02,debit,5\n2024-01-02,credit,5\n2024-01-02,check,5\n",
            "--a-sign none",
        ),
        ("Amount\n5\n", "--days needs dates"),
    ] {
        folder.write("a.csv", text);
        folder.refuses("reconcile a.csv examples/bank.csv --days 3", advice);
    }

    let mut workbook = rust_xlsxwriter::Workbook::new();
    for amount in [1, 2] {
        workbook.add_worksheet().write(0, 0, amount).unwrap();
    }
    folder.write("two.xlsx", workbook.save_to_buffer().unwrap());
    folder.refuses("reconcile two.xlsx examples/bank.csv", "--a-sheet");
    folder.refuses("reconcile examples/bank.csv two.xlsx", "--b-sheet");
}

/// A payment of two invoices, one that two invoices fit, and one that is a cent short.
fn books_to_review(party: &str) -> Folder {
    let folder = Folder::new();
    folder.write(
        "a.csv",
        format!(
            "Date,Text,Amount\n2026-01-10,{party},500.37\n2026-01-11,Fee,45.13\n\
             2026-01-12,Rent,900.10\n"
        ),
    );
    folder.write(
        "b.csv",
        format!(
            "Date,Text,Amount\n2026-01-09,{party},200.11\n2026-01-09,{party},300.26\n\
             2026-01-11,One,45.13\n2026-01-11,Two,45.13\n2026-01-12,Office,900.11\n"
        ),
    );
    folder
}

#[test]
fn the_json_gives_reasons_rivals_and_hints() {
    let result = books_to_review("Bakery").json("reconcile a.csv b.csv --days 3 --format json");
    let [batch, doubtful] = [0, 1].map(|index| &result["matches"][index]);
    assert_eq!(batch["b"], json!([0, 1]));
    assert_eq!(batch["evidence"]["lag_days"], 1);
    assert_eq!(batch["evidence"]["shared"], json!(["Bakery"]));
    assert!(batch["why"].as_str().unwrap().ends_with("a is 1 day after b; both say \"Bakery\""));
    assert_eq!(doubtful["trust"], "ambiguous");
    assert_eq!([&doubtful["b_rows"], &doubtful["rivals"][0]["b_rows"]], [&json!([4]), &json!([5])]);
    let hint = &result["near_misses"][0];
    assert_eq!([&hint["a_row"], &hint["b_row"]], [4, 6]);
    assert_eq!([&hint["obstacle"], &hint["difference"]], ["rounding", "-0.01"]);
}

#[test]
fn the_page_puts_doubts_first_and_keeps_the_files_text_as_text() {
    let folder = books_to_review("</td><script>alert(1)</script>&amp;");
    let page = folder.run("reconcile a.csv b.csv --days 3 --format html");
    let headings =
        ["Control totals", "Ambiguous matches", "Or instead", "Left in a.csv", "Confident matches"];
    assert!(headings.map(|heading| page.find(heading).unwrap()).is_sorted());
    assert!(page.contains("&lt;/td&gt;&lt;script&gt;alert(1)&lt;/script&gt;&amp;amp;"));
    assert_eq!(page.matches("<script").count(), 1);
}

#[test]
fn the_help_fits_a_screen() {
    let help = Folder::new().run("reconcile --help");
    assert!(help.contains("--date-order") && help.lines().count() <= 50, "{help}");
}

#[test]
fn files_in_other_signs_or_units_stop_with_the_flag_that_mends_them() {
    let folder = Folder::new();
    folder.write("a.csv", "12.50\n-7.25\n30.10\n");
    for (other, remedy) in
        [("-12.50\n7.25\n-30.10\n", "--negate b"), ("1250\n-725\n3010\n", "--b-scale 0.01")]
    {
        folder.write("b.csv", other);
        folder.refuses("reconcile a.csv b.csv", remedy);
        assert_eq!(
            folder.json(&format!("reconcile a.csv b.csv --format json {remedy}"))["score"],
            9
        );
        folder.run("reconcile a.csv b.csv --as-written");
    }
}

#[test]
fn totals_keep_currencies_apart() {
    let folder = Folder::new();
    folder.write("a.csv", "Amount,Currency\n5.00,EUR\n700,JPY\n1.50,€\n");
    folder.write("b.csv", "Amount,Currency\n5.00,EUR\n");
    let report = folder.json("reconcile a.csv b.csv --format json");
    assert!(report["inputs"]["a"]["total"].is_null());
    assert_eq!(report["inputs"]["a"]["totals"].to_string(), r#"{"EUR":"6.50","JPY":"700.00"}"#);
    assert_eq!(report["inputs"]["b"]["total"], "5.00");
    assert!(report["totals"]["unmatched"]["a"]["total"].is_null());
    for format in ["text", "html"] {
        let page = folder.run(&format!("reconcile a.csv b.csv --format {format}"));
        assert!(page.contains("all JPY") && !page.contains("706.50"), "{page}");
    }
}

#[test]
fn one_file_is_cleared_and_two_list_what_cancels_apart() {
    let folder = Folder::new();
    folder.write("a.csv", "Text,Amount\nRent,812.47\nFee,19.31\nRent void,-812.47\nTax,-19.13\n");
    let cleared = folder.json("reconcile a.csv --format json");
    assert_eq!(groups(&cleared), json!([[[0, 2], []]]));
    assert_eq!(cleared["unmatched"]["a_rows"], json!([3, 5]));
    let hint = &cleared["near_misses"][0];
    assert_eq!(json!([hint["a_row"], hint["b_row"], hint["obstacle"]]), json!([3, 5, "digits"]));
    for format in ["text", "csv", "html"] {
        assert!(folder.run(&format!("reconcile a.csv --format {format}")).contains("are swapped"));
    }

    folder.write("b.csv", "Amount\n19.31\n");
    let both = folder.json("reconcile a.csv b.csv --format json");
    assert_eq!(
        [&both["cancelled"][0]["a"], &both["unmatched"]["a"]],
        [&json!([0, 2]), &json!([3])]
    );
    assert_eq!(both["totals"]["cancelled"]["a"]["rows"], 2);
}
