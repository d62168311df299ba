//! Runs a command to its end, its deadline or Ctrl-C, and leaves nothing of it running.

use std::io::{self, BufRead, BufReader, Read, Write};
use std::process::{Child, Command, Stdio};
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use crossbeam::channel::{Receiver, RecvTimeoutError, Sender, unbounded};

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

/// Its pipes are served by threads, so that a child that neither reads nor writes cannot block us.
pub struct RunningChild<'a> {
    child: Child,
    input: Option<Sender<String>>,
    lines: Receiver<Vec<u8>>,
    errors: Receiver<Vec<u8>>,
    output: Vec<u8>,
    started: Instant,
    allowed: Duration,
    cancel: &'a AtomicBool,
}

fn lines_of(stream: Option<impl Read + Send + 'static>) -> Receiver<Vec<u8>> {
    let (sender, receiver) = unbounded();
    std::thread::spawn(move || {
        let lines = stream
            .into_iter()
            .flat_map(|stream| BufReader::new(stream.take(MAX_OUTPUT)).split(b'\n'));
        lines.map_while(Result::ok).try_for_each(|line| sender.send([&line[..], b"\n"].concat()))
    });
    receiver
}

impl<'a> RunningChild<'a> {
    pub fn start(
        command: &mut Command,
        input: String,
        allowed: Duration,
        cancel: &'a AtomicBool,
    ) -> io::Result<Self> {
        #[cfg(unix)]
        std::os::unix::process::CommandExt::process_group(command, 0);
        // Our allocator turns huge pages off, which other programs must not inherit.
        #[cfg(target_os = "linux")]
        let _ = rustix::thread::disable_transparent_huge_pages(false);
        let started = Instant::now();
        let mut child =
            command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn()?;
        let (stdin, (sender, texts)) = (child.stdin.take(), unbounded::<String>());
        std::thread::spawn(move || {
            stdin.map(|mut stdin| {
                [input + "\n"]
                    .into_iter()
                    .chain(texts)
                    .try_for_each(|text| stdin.write_all(text.as_bytes()))
            })
        });
        let (lines, errors) = (lines_of(child.stdout.take()), lines_of(child.stderr.take()));
        Ok(Self {
            child,
            input: Some(sender),
            lines,
            errors,
            output: Vec::new(),
            started,
            allowed,
            cancel,
        })
    }

    /// Keeps both on the core that this thread is on, where the system allows it.
    pub fn share_a_core(
        #[cfg_attr(not(target_os = "linux"), expect(unused_variables))] both: &[Self; 2],
    ) {
        #[cfg(target_os = "linux")]
        {
            let mut core = rustix::thread::CpuSet::new();
            core.set(rustix::thread::sched_getcpu().min(rustix::thread::CpuSet::MAX_CPU - 1));
            for running in both {
                let _ = rustix::thread::sched_setaffinity(
                    Some(rustix::process::Pid::from_child(&running.child)),
                    &core,
                );
            }
        }
    }

    fn may_go_on(&self) -> bool {
        !self.cancel.load(Ordering::Relaxed) && self.started.elapsed() < self.allowed
    }

    /// Sends an empty line, and says whether an empty line came back.
    pub fn take_turn(&mut self) -> bool {
        let _ = self.input.as_ref().map(|input| input.send("\n".into()));
        while self.may_go_on() {
            match self.lines.recv_timeout(POLL) {
                Ok(line) => {
                    self.output.extend(&line);
                    return line == b"\n";
                }
                Err(RecvTimeoutError::Timeout) => {}
                Err(RecvTimeoutError::Disconnected) => break,
            }
        }
        false
    }

    /// Closes its input, and waits.
    pub fn finish(mut self) -> io::Result<Ending> {
        self.input = None;
        let status = loop {
            match self.lines.recv_timeout(POLL) {
                Ok(line) => self.output.extend(line),
                Err(RecvTimeoutError::Disconnected) => {
                    std::thread::sleep((self.started.elapsed() / 256).min(POLL))
                }
                Err(RecvTimeoutError::Timeout) => {}
            }
            match self.child.try_wait()? {
                _ if self.cancel.load(Ordering::Relaxed) => return Ok(Ending::Cancelled),
                Some(status) => break status,
                None if self.may_go_on() => {}
                None => return Ok(Ending::TimedOut),
            }
        };
        self.kill();
        let deadline = Instant::now() + Duration::from_secs(5);
        let rest = |lines: &Receiver<Vec<u8>>| {
            std::iter::from_fn(|| lines.recv_deadline(deadline).ok()).flatten().collect::<Vec<u8>>()
        };
        if status.success() {
            return Ok(Ending::Output(
                [std::mem::take(&mut self.output), rest(&self.lines)].concat(),
            ));
        }
        let errors = printable(String::from_utf8_lossy(&rest(&self.errors)).trim());
        let tail: String = errors
            .chars()
            .skip(errors.chars().count().saturating_sub(KEPT_ERROR_LETTERS))
            .collect();
        Ok(Ending::Failed(format!("{status}; {tail}").trim_end_matches([';', ' ']).into()))
    }

    /// Also ends what the child has started, which shares its process group.
    fn kill(&mut self) {
        #[cfg(unix)]
        let _ = rustix::process::kill_process_group(
            rustix::process::Pid::from_child(&self.child),
            rustix::process::Signal::KILL,
        );
        let _ = self.child.kill();
        let _ = self.child.wait();
    }
}

impl Drop for RunningChild<'_> {
    fn drop(&mut self) {
        if matches!(self.child.try_wait(), Ok(None)) {
            self.kill();
        }
    }
}
