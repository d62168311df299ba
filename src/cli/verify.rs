//! `ssmp verify`

use std::path::PathBuf;
use std::process::ExitCode;

use anyhow::{Context, Result};
use clap::Args;

use super::console::{input_name, note, print, read_input};
use super::instance_file::InstanceFile;
use crate::Status;
use crate::model::json::Answer;
use crate::model::text::counted;
use crate::model::verify::{MAXIMAL_CHECKED_UP_TO, verify_answer};

#[derive(Args)]
#[command(after_help = "Example:
  ssmp solve instance.json --format json > answer.json
  ssmp verify instance.json answer.json")]
pub struct Verify {
    #[command(flatten)]
    instance: InstanceFile,
    /// An answer as `solve --format json` prints it; only "matches" is required
    #[arg(value_name = "ANSWER.json")]
    answer: PathBuf,
}

impl Verify {
    pub fn run(self) -> Result<ExitCode> {
        let instance = self.instance.read()?;
        let name = input_name(&self.answer);
        let answer: Answer = serde_json::from_str(&read_input(&self.answer)?)
            .with_context(|| format!("{name}: not an answer"))?;
        if let Some(weight) = answer.weight.filter(|&weight| weight != instance.weight) {
            note(&format!("note: to verify it at its own weight, add --weight {weight}"));
        }
        let score = verify_answer(&instance, &answer).map_err(|error| error.at(name))?;
        let matches = counted(answer.matches.len(), "match", "matches");
        print(&format!("valid: {matches}, score {score}\n"))?;
        if let Some(status @ (Status::Optimal | Status::Maximal)) = answer.status {
            note(&format!(
                "note: {status} is the solver's claim; only rests of up to \
                 {MAXIMAL_CHECKED_UP_TO} a side are searched for a further match"
            ));
        }
        Ok(ExitCode::SUCCESS)
    }
}
