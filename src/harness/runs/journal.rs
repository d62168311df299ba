//! `RUN.json.partial`: the run's header and then a line for each finished case, so that a kill loses one case at most.

use std::fs::File;
use std::io::Write;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail, ensure};

use crate::harness::files::{check_writable, read_bytes, write_atomically};
use crate::harness::runs::run_file::{MAX_BYTES, Record, Run};

pub struct Journal {
    file: File,
    path: PathBuf,
    out: PathBuf,
}

impl Journal {
    /// With `resume`, fills `run` with what an earlier run has finished.
    pub fn open(out: &Path, run: &mut Run, resume: bool) -> Result<Self> {
        check_writable(out)?;
        let mut path = out.to_owned();
        path.as_mut_os_string().push(".partial");
        let earlier = match (resume, path.exists()) {
            (true, true) => Some(read(&path).with_context(|| path.display().to_string())?),
            (true, false) => out.exists().then(|| Run::read(out)).transpose()?,
            (false, true) => bail!(
                "{} holds an unfinished run: go on with --resume, or delete it",
                path.display()
            ),
            (false, false) => None,
        };
        if let Some(earlier) = earlier {
            let refuse =
                |what: &str| format!("cannot resume {}: it was started with {what}", out.display());
            ensure!(
                earlier.fingerprint == run.fingerprint,
                refuse("another suite, or other options")
            );
            ensure!(earlier.shard == run.shard, refuse("another shard"));
            ensure!(earlier.build == run.build, refuse(&earlier.build.to_string()));
            ensure!(earlier.machine == run.machine, refuse(&earlier.machine.to_string()));
            *run = earlier;
        }
        // Rewritten, to drop a line that a kill has torn.
        write_atomically(&path, |file| {
            writeln!(
                file,
                "{}",
                serde_json::to_string(&Run { records: Vec::new(), ..run.clone() })?
            )?;
            run.records
                .iter()
                .try_for_each(|record| writeln!(file, "{}", serde_json::to_string(record)?))
        })?;
        Ok(Self { file: File::options().append(true).open(&path)?, path, out: out.into() })
    }

    pub fn append(&mut self, record: &Record) -> Result<()> {
        let line = serde_json::to_string(record)? + "\n";
        self.file
            .write_all(line.as_bytes())
            .with_context(|| format!("cannot write {}", self.path.display()))
    }

    pub fn finish(self, run: &Run) -> Result<()> {
        run.write(&self.out)?;
        Ok(std::fs::remove_file(&self.path)?)
    }
}

fn read(path: &Path) -> Result<Run> {
    let bytes = read_bytes(path, MAX_BYTES)?;
    let text = String::from_utf8_lossy(&bytes);
    let mut lines = text.split_inclusive('\n').filter(|line| line.ends_with('\n'));
    let mut run = Run::parse(lines.next().unwrap_or_default())?;
    for (line, number) in lines.zip(2..) {
        run.records
            .push(serde_json::from_str(line).with_context(|| format!("line {number} is damaged"))?);
    }
    Ok(run)
}
