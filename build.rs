//! Records the compiler and the commit for run files, and keeps perf able to unwind the binary.

use std::env;
use std::path::Path;
use std::process::Command;

/// Under lld, perf reads the wrong unwind tables unless read-only data shares the code's segment.
const PERF_LINK_ARG: &str = "-Wl,--no-rosegment";

fn output(command: &mut Command) -> Option<String> {
    let output = command.output().ok().filter(|output| output.status.success())?;
    Some(String::from_utf8_lossy(&output.stdout).trim().to_owned())
}

fn commit() -> Option<String> {
    if let Ok(packaged) = std::fs::read_to_string(".cargo_vcs_info.json") {
        return Some(
            packaged.split('"').skip_while(|word| *word != "sha1").nth(2)?.get(..12)?.to_owned(),
        );
    }
    // Without this check, a copy inside another project would report that project's commit.
    Path::new(".git").exists().then_some(())?;
    let git = |arguments: &[&str]| output(Command::new("git").args(arguments));
    if let Some(log) =
        git(&["rev-parse", "--git-path", "logs/HEAD"]).filter(|log| Path::new(log).exists())
    {
        println!("cargo::rerun-if-changed={log}");
    }
    let changed =
        !git(&["status", "--porcelain", "--", "src", "Cargo.toml", "Cargo.lock"])?.is_empty();
    Some(git(&["rev-parse", "--short=12", "HEAD"])? + if changed { "-modified" } else { "" })
}

/// Older linkers neither need nor know the argument, so it is tried on an empty program.
fn linker_takes_perf_arg(rustc: &str) -> Option<String> {
    env::var("CARGO_CFG_TARGET_OS").ok().filter(|os| os == "linux")?;
    let folder = env::var("OUT_DIR").ok()?;
    let probe = Path::new(&folder).join("probe.rs");
    std::fs::write(&probe, "fn main() {}").ok()?;
    let mut command = Command::new(rustc);
    command.arg(probe).args(["--out-dir", &folder, "--target", &env::var("TARGET").ok()?]);
    command.args(env::var("RUSTC_LINKER").map(|linker| format!("-Clinker={linker}")));
    command.args(
        env::var("CARGO_ENCODED_RUSTFLAGS").ok()?.split('\x1f').filter(|flag| !flag.is_empty()),
    );
    output(command.arg(format!("-Clink-arg={PERF_LINK_ARG}")))
}

fn main() {
    let rustc = env::var("RUSTC").unwrap_or_else(|_| "rustc".into());
    let unknown = || "unknown".to_owned();
    println!("cargo::rerun-if-changed=src");
    println!(
        "cargo::rustc-env=SSMP_COMPILER={}",
        output(Command::new(&rustc).arg("--version")).unwrap_or_else(unknown)
    );
    println!("cargo::rustc-env=SSMP_COMMIT={}", commit().unwrap_or_else(unknown));
    if linker_takes_perf_arg(&rustc).is_some() {
        println!("cargo::rustc-link-arg-bins={PERF_LINK_ARG}");
    }
}
