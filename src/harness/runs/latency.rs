//! Solve times as an HDR histogram of nanoseconds, to three significant digits.

use base64::Engine;
use base64::prelude::BASE64_STANDARD;
use hdrhistogram::Histogram;
use hdrhistogram::serialization::{Deserializer, Serializer, V2DeflateSerializer};
use serde::{Deserialize, Serialize};

/// Over a century. Larger counts and values only come from damaged files, and could overflow.
const LARGEST_VALUE: u64 = 1 << 62;
const LARGEST_COUNT: u64 = 1 << 32;

/// Stored in HdrHistogram's compressed V2 encoding, as Base64.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(try_from = "String", into = "String")]
pub struct Latency {
    /// Values, ascending, and their counts: a dense histogram for each case would fill gigabytes.
    buckets: Vec<(u64, u64)>,
}

fn histogram(buckets: impl IntoIterator<Item = (u64, u64)>) -> Histogram<u64> {
    let mut histogram = Histogram::new(3).expect("three digits are allowed");
    for (value, count) in buckets {
        // It grows to fit, unlike `saturating_record`, which would clamp.
        histogram.record_n(value.clamp(1, LARGEST_VALUE), count).expect("the value is in range");
    }
    histogram
}

impl From<&Histogram<u64>> for Latency {
    fn from(histogram: &Histogram<u64>) -> Self {
        Self {
            buckets: histogram
                .iter_recorded()
                .map(|bucket| (bucket.value_iterated_to(), bucket.count_at_value()))
                .collect(),
        }
    }
}

impl Latency {
    pub fn of(nanoseconds: &[u64]) -> Self {
        (&histogram(nanoseconds.iter().map(|&value| (value, 1)))).into()
    }

    /// All samples of `parts`.
    pub fn joined<'a>(parts: impl Iterator<Item = &'a Self>) -> Self {
        (&histogram(parts.flat_map(|part| part.buckets.iter().copied()))).into()
    }

    /// As many samples as `parts` have, but each part with an equal share: quick instances are repeated more often.
    pub fn balanced(parts: &[&Self]) -> Self {
        let (all, count) =
            (parts.iter().map(|part| part.samples()).sum::<u64>(), parts.len() as u64);
        let resampled = parts.iter().zip(0..).flat_map(|(part, index)| {
            let share = all / count + u64::from(index < all % count);
            let (total, mut seen, mut given) = (part.samples(), 0, 0);
            part.buckets.iter().map(move |&(value, count)| {
                seen += count;
                let due = (u128::from(seen) * u128::from(share) / u128::from(total.max(1))) as u64;
                (value, due - std::mem::replace(&mut given, due))
            })
        });
        (&histogram(resampled.filter(|bucket| bucket.1 > 0))).into()
    }

    pub fn histogram(&self) -> Histogram<u64> {
        histogram(self.buckets.iter().copied())
    }

    pub fn samples(&self) -> u64 {
        self.buckets.iter().map(|bucket| bucket.1).sum()
    }

    /// In seconds. The rank is rounded to the nearest, as in HdrHistogram's C and Python versions.
    pub fn quantile(&self, share: f64) -> Option<f64> {
        let (rank, mut seen) = (((share * self.samples() as f64).round() as u64).max(1), 0);
        let reaches_rank = |bucket: &&(u64, u64)| {
            seen += bucket.1;
            seen >= rank
        };
        self.buckets.iter().find(reaches_rank).map(|bucket| bucket.0 as f64 / 1e9)
    }
}

impl From<Latency> for String {
    fn from(latency: Latency) -> Self {
        let mut bytes = Vec::new();
        V2DeflateSerializer::new()
            .serialize(&latency.histogram(), &mut bytes)
            .expect("writing to memory cannot fail");
        BASE64_STANDARD.encode(bytes)
    }
}

impl TryFrom<String> for Latency {
    type Error = &'static str;

    fn try_from(text: String) -> Result<Self, Self::Error> {
        let decoded = BASE64_STANDARD
            .decode(text)
            .ok()
            .and_then(|bytes| Deserializer::new().deserialize::<u64, _>(&mut &bytes[..]).ok());
        decoded
            .filter(|histogram| histogram.len() < LARGEST_COUNT)
            .map(|histogram| Self::from(&histogram))
            .ok_or("a damaged histogram")
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_quick_instance_does_not_outweigh_slow_ones() {
        let (quick, slow) = (Latency::of(&[100; 998]), Latency::of(&[2000]));
        let balanced = Latency::balanced(&[&quick, &slow, &slow]);
        assert_eq!((balanced.quantile(0.3), balanced.quantile(0.5)), (Some(1e-7), Some(2e-6)));
    }

    #[test]
    fn survives_storage_and_does_not_clamp_an_hour() {
        let stored = String::from(Latency::of(&[5, 3_600_000_000_000]));
        assert!(
            (Latency::try_from(stored).unwrap().quantile(1.0).unwrap() / 3600.0 - 1.0).abs() < 1e-3
        );
    }
}
