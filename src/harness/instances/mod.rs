//! Instance files. A layout is known by its content: JSON here, the benchmark libraries' in
//! [`libraries`], and plain lists and tables in [`lists`].

mod error;
mod libraries;
mod lists;
mod options;

#[cfg(test)]
mod tests;

use std::io::Read;

use flate2::read::MultiGzDecoder;
use serde_json::value::RawValue;

pub use error::LayoutError;
pub use options::Reading;

use crate::harness::files::decode_text;
use crate::model::instance::{InstanceError, Place};
use crate::model::json::Described;
use crate::{Amount, Instance, Side};

/// Of a file, also when it is unpacked.
pub const MAX_BYTES: u64 = 1 << 30;
/// Lines.
const JSON_STARTS_WITHIN: usize = 5;
const GZIP_SIGNATURE: &[u8] = b"\x1f\x8b";

impl Reading {
    /// The instances in one file: at least one.
    pub fn all_in(&self, bytes: Vec<u8>) -> Result<Vec<Described>, LayoutError> {
        let bytes = unpacked(bytes)?;
        // What is no Unicode text may still be a workbook, or a table in an older encoding.
        let text = decode_text(bytes.clone()).unwrap_or_default();
        // JSON with something in front of it must not pass for a table.
        if text.lines().take(JSON_STARTS_WITHIN).any(|line| line.trim_start().starts_with('{'))
            || text.trim_start().starts_with('[')
        {
            return self.json_values(&text);
        }
        let text = text.replace("\r\n", "\n").replace('\r', "\n");
        let mut found = Vec::new();
        if self.columns.is_none() {
            for problem in libraries::read(&text)? {
                found.push(self.describe(problem.lists, problem.name)?);
            }
            if let Some(lists) = found.is_empty().then(|| lists::two_lists(&text, self)).flatten() {
                found.push(self.describe(lists?, None)?);
            }
        }
        if found.is_empty() {
            found.push(self.describe(lists::two_columns(&bytes, self)?, None)?);
        }
        Ok(found)
    }

    /// The list in a file that holds only one.
    pub fn list_in(&self, bytes: Vec<u8>, side: Side) -> Result<Vec<Amount>, LayoutError> {
        lists::one_list(&unpacked(bytes)?, side, self)
    }

    pub fn describe(
        &self,
        mut lists: [Vec<Amount>; 2],
        name: Option<String>,
    ) -> Result<Described, LayoutError> {
        for side in Side::BOTH.into_iter().filter(|_| self.decimals.is_some()) {
            for (index, amount) in lists[side].iter_mut().enumerate() {
                let place = Place::Element(side, index);
                *amount = Amount::parse(&amount.to_string(), self.decimals)
                    .map_err(|cause| InstanceError::Amount { place, cause })?;
            }
        }
        let [a, b] = &lists;
        let instance = Instance::at_common_scale([a, b], self.epsilon.unwrap_or(Amount::ZERO))?;
        Ok(Described { instance, name, best_known: None }.weighted(self.weight)?)
    }

    /// One object, one after another as in JSON lines, or a list of them.
    fn json_values(&self, text: &str) -> Result<Vec<Described>, LayoutError> {
        let read =
            |text| Described::from_json(text, self.epsilon, self.decimals)?.weighted(self.weight);
        let values: Result<Vec<&RawValue>, _> =
            serde_json::Deserializer::from_str(text).into_iter().collect();
        let mut values = values.map_err(|error| InstanceError::Malformed(error.to_string()))?;
        if values.len() == 1 {
            match serde_json::from_str::<Vec<&RawValue>>(text) {
                Ok(list) if list.first().is_some_and(|own| own.get().starts_with('{')) => {
                    values = list
                }
                _ => return Ok(vec![read(text)?]),
            }
        }
        let numbered = values.into_iter().zip(1..).map(|(value, number)| {
            read(value.get()).map_err(|cause| LayoutError::InOneOfSeveral { number, cause })
        });
        numbered.collect()
    }
}

fn unpacked(bytes: Vec<u8>) -> Result<Vec<u8>, LayoutError> {
    if !bytes.starts_with(GZIP_SIGNATURE) {
        return Ok(bytes);
    }
    let mut content = Vec::new();
    let mut decoder = MultiGzDecoder::new(&bytes[..]).take(MAX_BYTES + 1);
    decoder.read_to_end(&mut content).map_err(LayoutError::DamagedGzip)?;
    if content.len() as u64 > MAX_BYTES {
        return Err(LayoutError::TooLargeUnpacked { limit: MAX_BYTES });
    }
    Ok(content)
}
