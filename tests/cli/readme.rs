//! The README's commands, run as they are written.

use super::Folder;

#[cfg(unix)]
#[test]
fn every_ssmp_command_in_the_readme_succeeds() {
    let (folder, readme) = (Folder::new(), include_str!("../../README.md"));
    let blocks = readme.split("```").filter_map(|block| block.strip_prefix("sh\n"));
    let lines = blocks
        .flat_map(str::lines)
        .map(|line| line.split('#').next().unwrap().replace("cargo run --release --", "ssmp"));
    let commands: Vec<String> = lines.filter(|line| line.starts_with("ssmp ")).collect();
    assert!(commands.len() >= 5);
    for command in commands {
        // Whole suites take minutes, so they get one instance and a short limit.
        let brief =
            if command.starts_with("ssmp bench") { "--instances 1 --time-limit 0.05" } else { "" };
        let script = format!("ssmp() {{ '{}' \"$@\"; }}; {command} {brief}", super::BINARY);
        let output = std::process::Command::new("sh")
            .args(["-c", &script])
            .current_dir(folder.path(""))
            .output()
            .unwrap();
        assert!(output.status.success(), "{command}\n{}", String::from_utf8_lossy(&output.stderr));
    }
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
        "reconcile",
    ] {
        assert!(
            folder.run(&format!("{command} --help")).contains(&format!("  ssmp {command} "))
                && completions.contains(command),
            "{command}"
        );
    }
}
