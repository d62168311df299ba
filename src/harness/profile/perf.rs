//! Records a worker with perf.

use std::io::{BufReader, ErrorKind, Write};
use std::process::{Command, Stdio};

use anyhow::{Context, Result, bail, ensure};
use inferno::collapse::Collapse;
use inferno::collapse::perf::{Folder, Options};

use crate::harness::measure::protocol::{Draw, PROTOCOL, Request};
use crate::harness::plan::Source;
use crate::harness::plan::{RECONCILE, Sampling, Settings};
use crate::harness::profile::flame::Stacks;

/// A prime, so that sampling does not fall into step with a loop.
const HERTZ: u64 = 997;
/// A timer needs no hardware counters. Unwinding from copies of the stack needs no frame pointers.
const RECORD: [&str; 7] = [
    "record",
    "--quiet",
    "--event=cpu-clock:u",
    "--call-graph=dwarf,32768",
    "--no-buildid",
    "--no-buildid-cache",
    "--mmap-pages=128",
];

const MISSING: &str = "perf is not installed. It runs on Linux only. To install it:
  Debian:        sudo apt install linux-perf
  Ubuntu:        sudo apt install linux-tools-common linux-tools-$(uname -r)
  Fedora, Arch:  sudo dnf install perf, or sudo pacman -S perf
Without perf, `ssmp bench --out RUN.json` still records the time of each phase.";

const FORBIDDEN: &str = "perf may not record here. To allow it:
  on a host:       sudo sysctl kernel.perf_event_paranoid=2
  in a container:  start it with --cap-add PERFMON (or SYS_ADMIN, before Linux 5.8)
Without perf, `ssmp bench --out RUN.json` still records the time of each phase.";

/// The stacks of solving, repeated for as long as the time limit.
pub fn record(source: &Source, seed: u64, settings: &Settings) -> Result<Stacks> {
    ensure!(
        matches!(source, Source::Ledger(_)) == (settings.solver == RECONCILE),
        "ledgers and --solver {RECONCILE} go together"
    );
    if settings.solver != RECONCILE {
        settings.options()?.check()?;
    }
    let sampling = Sampling { seconds: settings.time_limit, most: usize::MAX, by_turns: false };
    let request = Request {
        protocol: PROTOCOL,
        input: Draw::new(source, seed)?.input,
        settings: settings.clone(),
        sampling,
    };
    let folder = tempfile::tempdir().context("cannot make a temporary folder for perf's data")?;
    let data = folder.path().join("perf.data");
    let mut command = Command::new("perf");
    command
        .args(RECORD)
        .arg(format!("--freq={HERTZ}"))
        .arg("--output")
        .arg(&data)
        .arg("--")
        .arg(std::env::current_exe()?)
        .arg("worker");
    let mut perf =
        match command.stdin(Stdio::piped()).stdout(Stdio::null()).stderr(Stdio::piped()).spawn() {
            Err(error) if error.kind() == ErrorKind::NotFound => bail!(MISSING),
            started => started.context("cannot start perf")?,
        };
    // If perf has already given up, its own message says why.
    let _ = perf
        .stdin
        .take()
        .map(|mut stdin| stdin.write_all(serde_json::to_string(&request)?.as_bytes()));
    let recorded = perf.wait_with_output()?;
    if !recorded.status.success() {
        let said = String::from_utf8_lossy(&recorded.stderr).trim().to_owned();
        let mentions = |words: &[&str]| words.iter().any(|word| said.to_lowercase().contains(word));
        ensure!(!mentions(&["not found for kernel"]), MISSING);
        ensure!(!mentions(&["paranoid", "permission", "not permitted"]), FORBIDDEN);
        bail!(
            "perf failed ({}): {said}\nIf this system restricts perf, note: {FORBIDDEN}",
            recorded.status
        );
    }

    let mut command = Command::new("perf");
    command
        .args(["script", "--no-inline", "--fields=comm,tid,time,event,ip,sym,dso", "--input"])
        .arg(&data);
    let mut script = command
        .stdout(Stdio::piped())
        .stderr(Stdio::null())
        .spawn()
        .context("cannot start perf script")?;
    let (mut options, mut folded) = (Options::default(), Vec::new());
    options.nthreads = 1;
    Folder::from(options).collapse(
        BufReader::new(script.stdout.take().context("perf script has no output")?),
        &mut folded,
    )?;
    ensure!(script.wait()?.success(), "perf script could not read the recording");
    Stacks::parse(&String::from_utf8_lossy(&folded)).ok().and_then(Stacks::of_solving).context(
        "perf saw no stack inside a solver. Profile a binary with symbols (cargo build --profile profiling), \
         with a perf that can unwind (`perf version --build-options` lists libunwind or libdw)",
    )
}
