use std::io::Write;

use super::*;

/// Each instance as `name: a / b`.
fn read_with(content: impl Into<Vec<u8>>, reading: &Reading) -> Result<Vec<String>, String> {
    let show = |Described { instance, name, .. }| {
        let [a, b] = [instance.a().collect::<Vec<_>>(), instance.b().collect()]
            .map(|list| list.iter().map(Amount::to_string).collect::<Vec<_>>().join(" "));
        format!("{}{a} / {b}", name.map(|name| name + ": ").unwrap_or_default())
    };
    let all = reading.all_in(content.into()).map_err(|error| error.to_string())?;
    Ok(all.into_iter().map(show).collect())
}

fn read(content: &str) -> Result<Vec<String>, String> {
    read_with(content, &Reading::default())
}

#[test]
fn each_way_of_writing_two_lists_gives_the_same_instance() {
    for content in [
        r#"{"a": [100, -45], "b": [60, 40, 5]}"#,
        r#"[{"a": [100, -45], "b": [60, 40, 5], "best_known": "4.0"}]"#,
        "100 -45\r60 40 5\r",
        "100,-45\r\n60,40,5",
        "A: 100, -45\n\nb = 60, 40, 5\n",
        "100\n-45\n\n60\n40\n5\n",
        "a,b\n100,60\n-45,40\n,5\n",
        "100,60\n-45,40\n,5\n",
        "100\t60\n-45\t40\n\t5\n",
        "My lists\n\nB;note;A\n60;x;100\n\n40;y;-45\n5;z;\n",
        "id,a,b\n1,100,60\n2,-45,40\n3,,5\n",
        "payments,invoices\n100,60\n-45,40\n,5\n",
    ] {
        assert_eq!(read(content), Ok(vec!["100 -45 / 60 40 5".into()]), "{content}");
        let mut packed = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
        packed.write_all(content.as_bytes()).unwrap();
        assert_eq!(read_with(packed.finish().unwrap(), &Reading::default()), read(content));
    }
}

#[test]
fn no_row_of_a_table_is_taken_for_a_total_or_a_balance() {
    assert_eq!(read("a,b\n1,1\n2,3\n3,6\n6,12\n").unwrap(), ["1 2 3 6 / 1 3 6 12"]);
    assert_eq!(read("a  b\n100  60\n45 400\n5 5\n").unwrap(), ["100 45 5 / 60 400 5"]);
    assert_eq!(read("a;b\n1,5;1\n2;\n3;\n").unwrap(), ["1.5 2.0 3.0 / 1.0"]);
}

#[test]
fn the_libraries_layouts_give_capacities_and_weights() {
    let bins = " 2\n t3_00\n 10.0 3 1\n2.5\n3.5\n4.0\n u2_01\n 9 2 2\n7\n8\n";
    assert_eq!(read(bins).unwrap(), ["t3_00: 10.0 / 2.5 3.5 4.0", "u2_01: 9 9 / 7 8"]);
    let named = "one\nn 2\nc 9\nz 5\ntime 0.00\n1,5,7,1\n2,3,8,0\n-----\n\n\
                 two\nn 1\nc 4\nz 0\ntime 0.00\n1,6,5,0\n-----\n";
    assert_eq!(read(named).unwrap(), ["one: 9 / 7 8", "two: 4 / 5"]);
    for lone in
        ["3 9\n5 7\n3 8\n1 2\n", "3 9\n5 7\n3 8\n1 2\n1 0 1\n", "3\n1 5 7\n2 3 8\n3 1 2\n9\n"]
    {
        assert_eq!(read(lone).unwrap(), ["9 / 7 8 2"], "{lone}");
    }
}

#[test]
fn json_lines_keep_their_names_and_best_known_scores() {
    let lines = "{\"a\":[1],\"b\":[1],\"name\":\"x\",\"best_known\":3}\n\n{\"a\":[2],\"b\":[3]}\n";
    assert_eq!(read(lines).unwrap(), ["x: 1 / 1", "2 / 3"]);
    assert_eq!(Reading::default().all_in(lines.into()).unwrap()[0].best_known, Some(3.into()));
}

#[test]
fn a_file_that_is_unclear_or_damaged_gets_its_cause() {
    for (content, cause) in [
        ("1,2\n3,4\n", "several ways"),
        ("100\n60,40\n", "several ways"),
        ("12,50\n3,20\n4,10\n", "several ways"),
        ("1,2\n3,4\n\n5,6\n", "several ways"),
        ("1\n2\n3\n", "one list"),
        ("100, 200, 300\n150 150 300\n", "several ways"),
        ("10 20 30\n100\t200\n", "several ways"),
        ("3\n10\n20\n30\n\n2\n30\n30\n", "several ways"),
        ("id,weight\n1,10\n2,20\n3,3\n", "only numbers the rows"),
        ("100 60\n45 40\n5 5\n", "two columns need the header"),
        ("some\nwords\n", "it is neither JSON"),
        ("# mine\n{\"a\": [1, 2, 3], \"b\": [4, 5, 6]}", "line 1"),
        ("{\"a\": [], \"b\": [], \"best_known\": 2.5}", "2.5 is not a score"),
        ("x,y,z\n1,2,3\n4,5,6\n", "3 of its columns"),
        ("a,b\n1,2\n3,4x4\n5,6\n", "row 3"),
        ("4 9\n5 7\n3 8\n1 2\n", "it ends before an item"),
        ("2 9\n5 7\n3 8\n4 2\n", "line 4: expected the end of the file"),
        ("1\nt\n9 2 1\n7\nx\n", "line 5: expected an item"),
        ("1\nt\n9 1 99999999999\n7\n", "line 3: expected a capacity"),
        ("{\"a\":[1],\"b\":[1]}\n{\"a\":[\"x\"],\"b\":[]}", "instance 2: a[0]"),
        ("{\"a\":[1],\"b\":[1]}\n{\"a\":[1]", "line 2"),
    ] {
        let message = read(content).expect_err(content);
        assert!(message.contains(cause), "{content}: {message}");
    }
    let damaged = read_with(b"\x1f\x8b\x08", &Reading::default());
    assert!(damaged.unwrap_err().contains("gzip"));
}

#[test]
fn the_user_names_columns_and_rounds_in_any_layout() {
    let columns = Some(["z".into(), "1".into()]);
    let reading = Reading { columns, decimals: Some(0), ..Reading::default() };
    assert_eq!(read_with("x,y,z\n1.5,2,3\n4,5,6.4\n", &reading).unwrap(), ["3 6 / 2 4"]);
}

#[test]
fn a_list_of_its_own_may_be_a_line_or_a_column() {
    for content in
        ["60 40 5", "60 40\n5\n", "60,40,5\n", "60\n40\n5\n", "id,amount\nx,60\ny,40\nz,5\n"]
    {
        let list = Reading::default().list_in(content.into(), Side::B).unwrap();
        assert_eq!(list, [60, 40, 5].map(|units| Amount::new(units, 0)), "{content}");
    }
    for unclear in ["60,40\n", "100 200 300\n400 500 600\n"] {
        let refused = Reading::default().list_in(unclear.into(), Side::B);
        assert!(matches!(refused, Err(LayoutError::UnclearList)), "{unclear}");
    }
}
