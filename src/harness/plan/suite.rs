//! Suites, as they are written in TOML.

use std::collections::BTreeMap;
use std::io;
use std::num::NonZeroU64;
use std::path::{Path, PathBuf};

use serde::Deserialize;

use super::file_list::{FileEntry, FileListError, FileNames};
use crate::harness::files::{FileError, file_name, read_text};
use crate::model::score::Score;
use crate::model::text::printable;
use crate::statement::DecimalMark;

const VERSION: i64 = 1;
const MAX_BYTES: u64 = 1 << 22;

/// A suite that is compiled into the program.
pub(super) struct BuiltIn {
    pub name: &'static str,
    text: &'static str,
}

macro_rules! built_in {
    ($name:literal) => {
        BuiltIn {
            name: $name,
            text: include_str!(concat!("../../../benches/suites/", $name, ".toml")),
        }
    };
}

pub(super) const BUILT_IN: [BuiltIn; 10] = [
    built_in!("paper"),
    built_in!("quick"),
    built_in!("kernels"),
    built_in!("ci"),
    built_in!("scaling"),
    built_in!("paper-milp"),
    built_in!("ledger"),
    built_in!("wide"),
    built_in!("everyday"),
    built_in!("weights"),
];

#[derive(Debug, thiserror::Error)]
pub enum SuiteError {
    #[error(
        "{name}: no such file, and no built-in suite; those are {}",
        BUILT_IN.map(|suite| suite.name).join(", ")
    )]
    NotFound { name: String },
    #[error(
        "{name}: a suite of version {version}, but this ssmp reads up to version {VERSION}; \
         upgrade it"
    )]
    TooNew { name: String, version: i64 },
    #[error("{name}: this is JSON, such as an instance, but a suite is TOML that lists its files")]
    Json { name: String },
    #[error("{name}, line {line}: {message:.300}")]
    Malformed { name: String, line: usize, message: String },
    #[error("{name}: {cause}")]
    Files { name: String, cause: FileListError },
    #[error(transparent)]
    Unreadable(#[from] FileError),
    #[error(transparent)]
    NoWorkingFolder(#[from] io::Error),
}

#[derive(Default, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Suite {
    #[serde(rename = "version")]
    _version: Option<u32>,
    #[serde(default)]
    pub name: String,
    pub instances: Option<usize>,
    pub seeds: Option<NonZeroU64>,
    pub time_limit: Option<f64>,
    /// Seconds for which each short solve is repeated.
    pub sample_time: Option<f64>,
    #[serde(rename = "benchmark")]
    pub benchmarks: Vec<Benchmark>,
    #[serde(default)]
    pub external: BTreeMap<String, External>,
    #[serde(default)]
    pub built_in: BTreeMap<String, Tuned>,
    /// Scores, by the names of instances from files.
    #[serde(default)]
    pub best_known: BTreeMap<String, Score>,
    #[serde(skip)]
    pub(super) file_names: FileNames,
    /// What relative paths start from.
    #[serde(skip)]
    pub folder: PathBuf,
    /// `None` for a built-in one.
    #[serde(skip)]
    file: Option<PathBuf>,
}

/// Each of these solvers, at each thread count, on each configuration and file.
#[derive(Clone, Default, Deserialize)]
#[serde(deny_unknown_fields, default)]
pub struct Benchmark {
    /// Of the family that its instances form in the summaries.
    pub name: Option<String>,
    pub configs: Vec<String>,
    /// Once the suite is loaded, none is a folder or a pattern.
    pub files: Vec<FileEntry>,
    /// Of a match in the score: one, or a list that makes an instance of each.
    pub weight: Option<toml::Value>,
    /// These three say how the files are read.
    pub epsilon: Option<toml::Value>,
    pub columns: Option<[String; 2]>,
    pub decimal_mark: Option<DecimalMark>,
    pub solvers: Vec<String>,
    pub threads: Vec<usize>,
    /// Added to the solvers' names, to tell these settings from others.
    pub variant: Option<String>,
    /// The solver that the speed-up is measured against.
    pub baseline: Option<String>,
    pub instances: Option<usize>,
    /// Runs of each solver on each instance.
    pub seeds: Option<NonZeroU64>,
    pub time_limit: Option<f64>,
    /// Multiplies the time limit, also a selected one.
    pub time_factor: Option<f64>,
    pub memory_limit: Option<String>,
    pub first: bool,
    pub split: Option<usize>,
    pub rho: Option<f64>,
    pub warm_start: bool,
    pub backend: Option<String>,
    pub simd: Option<String>,
    pub without: Vec<String>,
}

/// A command that reads an instance and prints an answer.
#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct External {
    pub command: Vec<String>,
    /// Seconds past the time limit, for start-up and output, after which it is killed.
    pub grace: Option<f64>,
    #[serde(default)]
    pub parameters: Grid,
}

/// A built-in solver with parameters.
#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Tuned {
    /// By default, the one that is called like this table.
    pub solver: Option<String>,
    pub parameters: Grid,
}

/// The values of each parameter. Each combination is a solver.
pub type Grid = BTreeMap<String, Vec<toml::Value>>;

impl Suite {
    /// A built-in suite, or else a file.
    pub fn load(name: &str) -> Result<Self, SuiteError> {
        if let Some(built_in) = BUILT_IN.iter().find(|suite| suite.name == name) {
            return Self::parse(built_in.text, name);
        }
        let path = Path::new(name);
        if !path.exists() {
            return Err(SuiteError::NotFound { name: name.into() });
        }
        let folder = std::path::absolute(path)?.parent().map(Path::to_owned).unwrap_or_default();
        let mut suite = Self::parse(&read_text(path, MAX_BYTES)?, name)?;
        for benchmark in &mut suite.benchmarks {
            let files: Result<Vec<_>, _> =
                benchmark.files.iter().map(|entry| entry.spelt_out(&folder)).collect();
            let files = files.map_err(|cause| SuiteError::Files { name: name.into(), cause })?;
            benchmark.files = files.concat();
        }
        let file_names = FileNames::new(suite.instance_files());
        Ok(Self { folder, file: Some(path.into()), file_names, ..suite })
    }

    /// As [`Self::load`], but an instance file gives a suite that runs `auto` on it.
    pub fn load_or_make(name: &str) -> Result<Self, SuiteError> {
        use SuiteError::{Json, Malformed, Unreadable};
        match Self::load(name) {
            Err(Json { .. } | Malformed { .. } | Unreadable(_)) if !name.ends_with(".toml") => {
                let files = vec![FileEntry::One(std::path::absolute(name)?)];
                let solvers = vec![crate::Solver::Auto.to_string()];
                Ok(Self {
                    name: file_name(name.as_ref()),
                    file_names: FileNames::new(files.iter()),
                    benchmarks: vec![Benchmark { files, solvers, ..Benchmark::default() }],
                    ..Self::default()
                })
            }
            loaded => loaded,
        }
    }

    /// A suite that does not name itself is named after the stem of `file_name`.
    fn parse(text: &str, file_name: &str) -> Result<Self, SuiteError> {
        if text.trim_start().starts_with('{') {
            return Err(SuiteError::Json { name: file_name.into() });
        }
        // The parser's own message quotes the whole line, however long that is.
        let malformed = |error: toml::de::Error| {
            let before = text.get(..error.span().map_or(0, |span| span.start)).unwrap_or_default();
            let line = before.matches('\n').count() + 1;
            SuiteError::Malformed {
                name: file_name.into(),
                line,
                message: printable(error.message()),
            }
        };
        // The version comes first, since a newer suite may have keys that are unknown here.
        let table: toml::Table = text.parse().map_err(malformed)?;
        let version = table.get("version").and_then(toml::Value::as_integer).unwrap_or(VERSION);
        if version > VERSION {
            return Err(SuiteError::TooNew { name: file_name.into(), version });
        }
        let mut suite: Self = toml::from_str(text).map_err(malformed)?;
        if suite.name.is_empty() {
            let stem = Path::new(file_name).file_stem().unwrap_or_default();
            suite.name = stem.to_string_lossy().into();
        }
        Ok(suite)
    }

    fn instance_files(&self) -> impl Iterator<Item = &FileEntry> {
        self.benchmarks.iter().flat_map(|benchmark| &benchmark.files)
    }

    /// The files that a run may read: its own, its instances and whatever its commands name.
    pub fn inputs(&self) -> Vec<PathBuf> {
        let words = self.external.values().flat_map(|external| &external.command).map(Path::new);
        let named =
            self.instance_files().flat_map(FileEntry::paths).map(PathBuf::as_path).chain(words);
        named.map(|path| self.folder.join(path)).chain(self.file.clone()).collect()
    }
}

impl Benchmark {
    pub(super) fn has_inputs(&self) -> bool {
        !self.configs.is_empty() || !self.files.is_empty()
    }
}
