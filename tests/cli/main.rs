//! The commands, run as a user runs them.

mod find;
// Floats steer the heuristics, and another system's logarithm may round them otherwise.
#[cfg(all(target_os = "linux", target_arch = "x86_64"))]
mod golden;
mod harness;
#[cfg(unix)]
mod manual;
mod reconcile;
mod shards;
mod solve;
mod writing;

use std::path::PathBuf;
use std::process::Command;

use serde_json::Value;
use tempfile::TempDir;

const BINARY: &str = env!("CARGO_BIN_EXE_ssmp");

/// A scratch folder with copies of the examples and the fixtures.
struct Folder {
    root: TempDir,
}

impl Folder {
    fn new() -> Self {
        let folder = Self { root: tempfile::tempdir().unwrap() };
        folder.copy_in("examples", "examples");
        folder.copy_in("tests/fixtures", "fixtures");
        folder
    }

    /// Copies the files of one of the project's folders.
    fn copy_in(&self, from: &str, to: &str) {
        std::fs::create_dir(self.path(to)).unwrap();
        let source = PathBuf::from(env!("CARGO_MANIFEST_DIR")).join(from);
        for file in std::fs::read_dir(source).unwrap().flatten() {
            let name = file.file_name().into_string().unwrap();
            if file.path().is_dir() {
                self.copy_in(&format!("{from}/{name}"), &format!("{to}/{name}"));
            } else {
                std::fs::copy(file.path(), self.path(to).join(name)).unwrap();
            }
        }
    }

    fn path(&self, name: &str) -> PathBuf {
        self.root.path().join(name)
    }

    fn write(&self, name: &str, content: impl AsRef<[u8]>) {
        std::fs::write(self.path(name), content).unwrap();
    }

    fn read(&self, name: &str) -> String {
        std::fs::read_to_string(self.path(name)).unwrap()
    }

    fn command(&self, arguments: &str) -> Command {
        let mut command = Command::new(BINARY);
        command.args(arguments.split_whitespace()).current_dir(self.root.path());
        command
    }

    /// Standard output and standard error, given that the exit status is `status`.
    #[track_caller]
    fn expect(&self, status: i32, arguments: &str) -> (String, String) {
        let output = self.command(arguments).output().unwrap();
        let stdout = String::from_utf8(output.stdout).unwrap();
        let stderr = String::from_utf8(output.stderr).unwrap();
        assert_eq!(output.status.code(), Some(status), "ssmp {arguments}\n{stdout}\n{stderr}");
        (stdout, stderr)
    }

    /// Standard output, given that the command succeeds.
    #[track_caller]
    fn run(&self, arguments: &str) -> String {
        let (stdout, _) = self.expect(0, arguments);
        stdout
    }

    #[track_caller]
    fn json(&self, arguments: &str) -> Value {
        serde_json::from_str(&self.run(arguments)).unwrap()
    }

    /// Asserts bad usage or input: status 2, no result, and `cause` in the message.
    #[track_caller]
    fn refuses(&self, arguments: &str, cause: &str) {
        let (stdout, stderr) = self.expect(2, arguments);
        assert!(
            stdout.is_empty() && stderr.contains(cause),
            "ssmp {arguments}: expected {cause:?} in\n{stderr}"
        );
    }
}
