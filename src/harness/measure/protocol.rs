//! What the harness and a worker say to each other: a [`Request`] on one line of JSON, and a
//! [`Reply`] on one.
//!
//! The regression gate drives older binaries through it. So fields are only ever added, here and in
//! [`Settings`] and [`Sampling`].

use std::collections::BTreeMap;
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use crate::harness::files::json_line;
use crate::harness::plan::{Sampling, Settings, Source};
use crate::harness::runs::ByYardstick;
use crate::harness::runs::Improvement;
use crate::model::json::Answer;
use crate::model::solution::Effort;
use crate::{Error, Instance};

pub const PROTOCOL: u32 = 1;
/// The argument that makes a binary a worker.
pub const WORKER_ARGUMENT: &str = "worker";

#[derive(Clone, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Input {
    /// As JSON text, so that every build solves the very same instance.
    Instance(String),
    Ledger {
        config: String,
        seed: u64,
    },
}

#[derive(Serialize, Deserialize)]
pub struct Request {
    pub protocol: u32,
    pub input: Input,
    pub settings: Settings,
    pub sampling: Sampling,
}

#[derive(Default, Serialize, Deserialize)]
#[serde(default)]
pub struct Reply {
    pub protocol: u32,
    pub nanoseconds: Vec<u64>,
    /// A solve's time, as a multiple of each yardstick's.
    pub yardstick_ratios: Option<ByYardstick<f64>>,
    /// The worst of the answers.
    pub answer: Option<Answer>,
    /// Why the worker's own verifier rejected an answer.
    pub invalid: Option<String>,
    /// Of the fastest solve.
    pub effort: Effort,
    pub peak_memory: Option<u64>,
    /// Of the worst answer.
    pub trace: Vec<Improvement>,
    pub bounds: Vec<Improvement>,
    /// For ledgers: counts of true and false matches.
    pub quality: BTreeMap<String, u64>,
    /// The SIMD path that ran.
    pub simd: Option<String>,
}

impl Request {
    pub fn new(input: Input, settings: &Settings, sampling: Sampling) -> Self {
        Self { protocol: PROTOCOL, input, settings: settings.clone(), sampling }
    }

    pub fn to_json(&self) -> String {
        json_line(self)
    }
}

/// One draw from a [`Source`].
pub struct Draw {
    /// What a worker is sent.
    pub input: Input,
    /// What its answer is verified against. A ledger has none.
    pub instance: Option<Arc<Instance>>,
}

impl Draw {
    pub fn new(source: &Source, seed: u64) -> Result<Self, Error> {
        let instance = match source {
            Source::Generated(config, weight) => {
                Arc::new(config.generate(seed)?.with_weight(*weight)?)
            }
            Source::File(instance) => instance.clone(),
            Source::Ledger(config) => {
                let input = Input::Ledger { config: config.clone(), seed };
                return Ok(Self { input, instance: None });
            }
        };
        Ok(Self { input: Input::Instance(instance.to_json()), instance: Some(instance) })
    }
}
