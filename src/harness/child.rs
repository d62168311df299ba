//! Runs a command to its end, its deadline or Ctrl-C, and leaves nothing of it running.

use std::io::{self, Read, Write};
use std::process::{Child, Command, Stdio};
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use crossbeam::channel::{Receiver, RecvTimeoutError, bounded};

use crate::model::text::printable;

const MAX_OUTPUT: u64 = 1 << 28;
const KEPT_ERROR_LETTERS: usize = 300;
const POLL: Duration = Duration::from_millis(20);

pub enum Ending {
    Output(Vec<u8>),
    /// How it ended, and the end of what it wrote to standard error.
    Failed(String),
    TimedOut,
    Cancelled,
}

fn read_on_thread(stream: Option<impl Read + Send + 'static>) -> Receiver<Vec<u8>> {
    let (sender, receiver) = bounded(1);
    std::thread::spawn(move || {
        let mut bytes = Vec::new();
        // What was read before an error is all that there is.
        let _ = stream.map(|stream| stream.take(MAX_OUTPUT).read_to_end(&mut bytes));
        sender.send(bytes)
    });
    receiver
}

/// Also ends what the child has started, which shares its process group.
fn kill(child: &mut Child) {
    #[cfg(unix)]
    let _ = rustix::process::kill_process_group(rustix::process::Pid::from_child(child), rustix::process::Signal::KILL);
    let _ = child.kill();
    let _ = child.wait();
}

pub fn run(command: &mut Command, input: String, allowed: Duration, cancel: &AtomicBool) -> io::Result<Ending> {
    #[cfg(unix)]
    std::os::unix::process::CommandExt::process_group(command, 0);
    let (started, mut child) =
        (Instant::now(), command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn()?);
    let (stdin, stdout, stderr) =
        (child.stdin.take(), read_on_thread(child.stdout.take()), read_on_thread(child.stderr.take()));
    std::thread::spawn(move || stdin.map(|mut stdin| stdin.write_all(input.as_bytes())));
    let mut output = None;
    let status = loop {
        match stdout.recv_timeout(POLL) {
            Ok(bytes) => output = Some(bytes),
            Err(RecvTimeoutError::Disconnected) => std::thread::sleep((started.elapsed() / 64).min(POLL)),
            Err(RecvTimeoutError::Timeout) => {}
        }
        let cancelled = cancel.load(Ordering::Relaxed);
        match child.try_wait()? {
            Some(status) if !cancelled => break status,
            None if !cancelled && started.elapsed() < allowed => {}
            _ => {
                kill(&mut child);
                return Ok(if cancelled { Ending::Cancelled } else { Ending::TimedOut });
            }
        }
    };
    kill(&mut child);
    let rest = |stream: &Receiver<Vec<u8>>| stream.recv_timeout(Duration::from_secs(5)).unwrap_or_default();
    if status.success() {
        return Ok(Ending::Output(output.unwrap_or_else(|| rest(&stdout))));
    }
    let errors = printable(String::from_utf8_lossy(&rest(&stderr)).trim());
    let tail: String = errors.chars().skip(errors.chars().count().saturating_sub(KEPT_ERROR_LETTERS)).collect();
    Ok(Ending::Failed(format!("{status}; {tail}").trim_end_matches([';', ' ']).into()))
}
