//! `profile`

use crate::Folder;

#[test]
fn profiles_are_compared_without_perf_and_its_absence_is_explained() {
    let folder = Folder::new();
    folder.write("old.folded", "solve;sort 10\nsolve;sweep 10\n");
    folder.write("new.folded", "solve;sort 30\nsolve;<sweep> 10\n");
    folder.run("profile --diff old.folded new.folded --out change.svg");
    assert!(folder.read("change.svg").contains("&lt;sweep&gt;"));

    let output = folder.command("profile int-5x5-g9 --out x.svg").env("PATH", "").output().unwrap();
    assert_eq!(output.status.code(), Some(2));
    assert!(String::from_utf8_lossy(&output.stderr).contains("apt install linux-perf"));
}
