//! Suites, as they are written in TOML.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use serde::Deserialize;

use crate::harness::files::read_text;

const VERSION: u32 = 1;
const MAX_BYTES: u64 = 1 << 22;

macro_rules! built_in {
    ($($name:literal),*) => { [$(($name, include_str!(concat!("../../../benches/suites/", $name, ".toml")))),*] };
}

pub const BUILT_IN: [(&str, &str); 7] =
    built_in!["paper", "quick", "kernels", "ci", "scaling", "paper-milp", "ledger"];

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Suite {
    #[serde(rename = "version")]
    _version: Option<u32>,
    #[serde(default)]
    pub name: String,
    pub instances: Option<usize>,
    pub time_limit: Option<f64>,
    /// Seconds for which each short solve is repeated.
    pub sample_time: Option<f64>,
    #[serde(rename = "benchmark")]
    pub benchmarks: Vec<Benchmark>,
    #[serde(default)]
    pub external: BTreeMap<String, External>,
    /// What relative paths start from.
    #[serde(skip)]
    pub folder: PathBuf,
}

/// Each of these solvers, at each thread count, on each configuration and file.
#[derive(Clone, Default, Deserialize)]
#[serde(deny_unknown_fields, default)]
pub struct Benchmark {
    pub configs: Vec<String>,
    pub files: Vec<PathBuf>,
    pub solvers: Vec<String>,
    pub threads: Vec<usize>,
    /// Added to the solvers' names, to tell these settings from others.
    pub variant: Option<String>,
    /// The solver that the speed-up is measured against.
    pub baseline: Option<String>,
    pub instances: Option<usize>,
    pub time_limit: Option<f64>,
    /// Multiplies the time limit, also one from the command line.
    pub time_factor: Option<f64>,
    pub memory_limit: Option<String>,
    pub first: bool,
    pub split: Option<usize>,
    pub rho: Option<f64>,
    pub warm_start: bool,
    pub simd: Option<String>,
}

/// A command that reads an instance and prints an answer.
#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct External {
    pub command: Vec<String>,
    /// Seconds past the time limit, for start-up and output, after which it is killed.
    pub grace: Option<f64>,
}

impl Suite {
    /// A built-in suite, or else a file.
    pub fn load(name: &str) -> Result<Self> {
        if let Some((name, text)) = BUILT_IN.iter().find(|suite| suite.0 == name) {
            return Self::parse(text, name, PathBuf::new());
        }
        let (path, names) = (Path::new(name), BUILT_IN.map(|suite| suite.0).join(", "));
        ensure!(path.exists(), "{name}: no such file, and no built-in suite; those are {names}");
        let folder = std::path::absolute(path)?.parent().map(Path::to_owned).unwrap_or_default();
        let stem = path.file_stem().unwrap_or_default().to_string_lossy();
        Self::parse(&read_text(path, MAX_BYTES)?, &stem, folder).with_context(|| name.to_owned())
    }

    fn parse(text: &str, default_name: &str, folder: PathBuf) -> Result<Self> {
        let version = text
            .parse::<toml::Table>()?
            .get("version")
            .and_then(toml::Value::as_integer)
            .unwrap_or(VERSION.into());
        ensure!(
            version <= VERSION.into(),
            "a suite of version {version}, but this ssmp reads up to version {VERSION}; upgrade it"
        );
        let suite: Self = toml::from_str(text)?;
        Ok(Self {
            name: if suite.name.is_empty() { default_name.into() } else { suite.name },
            folder,
            ..suite
        })
    }
}
