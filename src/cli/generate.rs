//! `ssmp generate`

use std::path::PathBuf;
use std::process::ExitCode;

use anyhow::Result;
use clap::Args;

use super::console::emit;

#[derive(Args)]
#[command(after_help = "Examples:
  ssmp generate int-10x30-g1e4 --seed 3     10 and 30 whole amounts from -10000 to 10000
  ssmp generate real-100x100-e1e-4          amounts from -100 to 100, tolerance 0.0001
  ssmp generate nomatch-30x30               15-digit amounts that hold no match")]
pub struct Generate {
    /// int-MxN-gRANGE, real-MxN-eTOLERANCE or nomatch-MxN
    config: String,
    /// The same seed gives the same instance in every release
    #[arg(long, value_name = "S", default_value_t = 0)]
    seed: u64,
    /// Write to this file rather than standard output
    #[arg(long, value_name = "FILE")]
    out: Option<PathBuf>,
}

impl Generate {
    pub fn run(self) -> Result<ExitCode> {
        let instance = crate::generate(&self.config, self.seed)?;
        emit(self.out.as_deref(), |out| writeln!(out, "{}", instance.to_json()))?;
        Ok(ExitCode::SUCCESS)
    }
}
