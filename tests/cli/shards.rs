//! `solve --shard` and `merge`.

use serde_json::{Value, json};

use super::Folder;

const SEARCH: &str = "solve hard.json --solver search";

/// With the three shards of a proof in `1.json` to `3.json`.
fn with_shards() -> Folder {
    let folder = Folder::new();
    folder.write("hard.json", folder.run("generate nomatch-16x16"));
    for index in 1..=3 {
        assert_eq!(folder.run(&format!("{SEARCH} --shard {index}/3 --out {index}.json")), "");
    }
    folder
}

fn stored(folder: &Folder, name: &str) -> Value {
    serde_json::from_str(&folder.read(name)).unwrap()
}

#[test]
fn only_all_shards_together_prove_anything() {
    let folder = with_shards();
    let shard = stored(&folder, "2.json");
    assert_eq!((&shard["status"], &shard["upper_bound"]), (&json!("partial"), &Value::Null));
    folder.run("verify hard.json 2.json");
    folder.run("merge 3.json 1.json 2.json --out all.json");
    assert_eq!(stored(&folder, "all.json")["status"], "maximal");
    folder.run("verify hard.json all.json");

    folder.run(&format!("{SEARCH} --shard 2/3 --time-limit 0 --out cut.json"));
    folder.run(&format!("{SEARCH} --shard 2/3 --split 3 --out split.json"));
    for (files, gap, note) in [
        ("1.json 3.json", "missing", "shard 2 of 3 is missing"),
        ("2.json 2.json 3.json", "doubled", "shard 2 of 3 is doubled"),
        ("1.json cut.json 3.json", "cut_short", "shard 2 of 3 is cut short"),
        ("1.json split.json 3.json", "of_another_plan", "shard 2 of 3 is divided in another way"),
    ] {
        let (answer, notes) = folder.expect(0, &format!("merge {files}"));
        let answer: Value = serde_json::from_str(&answer).unwrap();
        assert_eq!((&answer["status"], &answer["shards"][gap]), (&json!("limit"), &json!([2])));
        assert!(notes.contains(note), "{notes}");
    }
}

#[test]
fn what_does_not_belong_to_the_solve_is_refused_by_name() {
    let folder = with_shards();
    folder.write("other.json", folder.run("generate nomatch-16x16 --seed 1"));
    for (solve, cause) in [
        ("solve other.json --solver search --shard 2/3", "it is of another instance"),
        (&format!("{SEARCH} --weight 2 --shard 2/3"), "it has the weight 2, not 1"),
        (&format!("{SEARCH} --shard 2/4"), "it is one of 4 shards, not of 3"),
        (&format!("{SEARCH} --first --shard 2/3"), "it was solved with --first"),
        ("solve hard.json --shard 2/3", "it is of the solver auto"),
    ] {
        folder.run(&format!("{solve} --out odd.json"));
        folder.refuses(
            "merge 1.json odd.json",
            &format!("odd.json does not belong with 1.json: {cause}"),
        );
        folder.refuses(&format!("{SEARCH} --shard 2/3 --out odd.json --resume"), cause);
    }
    folder.refuses(&format!("{SEARCH} --shard 2/3 --out 1.json --resume"), "it is shard 1/3");
    folder.run(&format!("{SEARCH} --out whole.json"));
    folder.refuses("merge 1.json whole.json", "whole.json: the answer of a whole solve");
    folder.write("torn.json", &folder.read("2.json")[..200]);
    folder.refuses("merge 1.json torn.json", "torn.json: not the answer of a shard");
    folder.write("new.json", folder.read("2.json").replace(r#""version":1"#, r#""version":2"#));
    folder.refuses("merge 1.json new.json", "upgrade ssmp");
    folder.refuses("merge fixtures/run-v2.json", "needs --out");
    folder.refuses("solve hard.json --solver dp --shard 1/2", "but not dp");
    folder.refuses("solve hard.json --shard 3/2", "K from 1 to N");
    folder.refuses("solve hard.json --shard 1/2 --resume", "--out");
}

#[test]
fn a_shard_shows_its_progress_and_goes_on_from_its_place() {
    let folder = Folder::new();
    folder.write("hard.json", folder.run("generate nomatch-14x14"));
    let solve = format!("{SEARCH} --memory-limit 64KiB --shard 1/1 --out 1.json --resume");
    let (_, notes) = folder.expect(0, &format!("{solve} --save-every 0"));
    assert!(notes.contains("50.0% searched, about") && notes.contains(" s left"), "{notes}");
    assert!(folder.expect(0, &solve).1.contains("goes on from 100.0%"));

    // As if it had been killed half way.
    let mut answer = stored(&folder, "1.json");
    let place = &mut answer["shard"]["progress"]["place"];
    let half = place["pass"].as_u64().unwrap().div_ceil(2);
    *place =
        json!({"plan": place["plan"], "pass": half, "slice": 0, "done": 0.5, "is_complete": false});
    answer["status"] = json!("limit");
    folder.write("1.json", answer.to_string());
    let (_, notes) = folder.expect(0, &format!("{solve} --save-every 0"));
    assert!(notes.contains("goes on from 50.0%") && !notes.contains(" 0.0% searched"), "{notes}");
    assert_eq!(folder.json("merge 1.json")["status"], "maximal");

    folder.write("1.json", answer.to_string());
    let (_, notes) = folder.expect(0, &solve.replace("64KiB", "1GiB"));
    assert!(notes.contains("the search starts again"), "{notes}");
}

#[test]
fn resuming_loses_no_match_and_mends_a_shard_of_another_plan() {
    let folder = with_shards();
    folder.run(&format!("{SEARCH} --shard 2/3 --split 3 --out 2.json"));
    folder.run(&format!("{SEARCH} --shard 2/3 --out 2.json --resume"));
    assert_eq!(folder.json("merge 1.json 2.json 3.json")["status"], "maximal");

    folder.write("easy.json", folder.run("generate int-30x30-g1e4"));
    let solve = "solve easy.json --solver search --shard 1/2 --out easy-1.json --resume";
    folder.run(solve);
    assert!(folder.expect(0, solve).1.contains("has finished already"));
    let score = stored(&folder, "easy-1.json")["score"].clone();
    folder.write("easy-1.json", folder.read("easy-1.json").replace("partial", "limit"));
    assert!(folder.expect(0, &format!("{solve} --time-limit 0")).1.contains("is cut short"));
    assert!(score != 0 && stored(&folder, "easy-1.json")["score"] == score);
}

#[test]
fn stored_shards_of_version_1_still_merge() {
    let answer = Folder::new().json("merge fixtures/shard-v1-1.json fixtures/shard-v1-2.json");
    assert_eq!((&answer["status"], &answer["score"]), (&json!("optimal"), &json!(35.5)));
}
