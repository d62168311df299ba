//! Seeded instances: drawn as the paper draws them, or built around a known answer.

mod everyday;
mod family;
mod name;
mod planted;

use std::str::FromStr;

use super::error::{Error, quoted};
use super::instance::Instance;
use super::random::Random;
use family::{Family, KnownScore};

/// A distribution of instances, such as `int-10x30-g1e4`.
#[derive(Clone, Debug)]
pub struct Config {
    name: String,
    family: Family,
    lengths: [usize; 2],
}

impl FromStr for Config {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self, Error> {
        let (family, lengths) = name::parse(name)
            .map_err(|cause| Error::Input(format!("configuration {}: {cause}", quoted(name))))?;
        Ok(Self { name: name.into(), family, lengths })
    }
}

impl Config {
    /// `None` unless the instances are built around an answer.
    pub fn known_score(&self) -> Option<KnownScore> {
        self.family.known_score(self.lengths)
    }

    /// Draws the instance of this distribution that `seed` names.
    pub fn generate(&self, seed: u64) -> Result<Instance, Error> {
        let mut random = Random::named(&self.name, seed);
        let [a, b] = self.family.draw(self.lengths, &mut random);
        Instance::new(&a, &b, self.family.epsilon())
            .map_err(|error| error.at(format!("configuration {}", self.name)))
    }
}

/// Draws the instance that `config` and `seed` name, the same one in every release.
///
/// - `int-MxN-gG` has whole amounts from -G to G, and no tolerance.
/// - `real-MxN-eE` has amounts from -100 to 100, with 13 decimals, and the tolerance E.
/// - `nomatch-MxN` has 15-digit amounts, and no match. Nor have `parity-1xN-gG` and `counting-1xN`.
/// - In `knapsack-MxN-bB`, half of N amounts of B bits add up to the M others. `market-MxN-rR` is
///   the same for a market split problem with R rows.
/// - In `payments-MxN-gG` and `bins-MxN-gG`, all N amounts up to G add up to the M others.
/// - `subset-1xN-gG`, `avis-1xN` and `todd-1xN` are the subset sum problems of Martello and Toth.
/// - `unrelated-MxN-A`, `books-MxN-A` and `target-MxN-A` have everyday amounts of the kind A, such
///   as `lognormal` or `prices`. docs/formats.md lists them.
///
/// # Errors
/// If `config` is no such name.
pub fn generate(config: &str, seed: u64) -> Result<Instance, Error> {
    config.parse::<Config>()?.generate(seed)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn seeds_name_the_same_instances_in_every_release() {
        for (config, json) in [
            ("int-2x3-g1e4", r#"{"a":["-5250","8647"],"b":["-378","-3232","1551"],"epsilon":"0"}"#),
            (
                "real-1x2-e1e-4",
                concat!(
                    r#"{"a":["4.0159168521383"],"b":["-60.4488590821605","90.5306456953328"],"#,
                    r#""epsilon":"0.0001000000000"}"#,
                ),
            ),
            ("avis-1x4", r#"{"a":["26"],"b":["22","24","23","21"],"epsilon":"0"}"#),
            ("todd-1x4", r#"{"a":["318"],"b":["193","161","137","145"],"epsilon":"0"}"#),
            (
                "books-2x4-prices-e3",
                r#"{"a":["96696","73595"],"b":["52199","44495","13599","59999"],"epsilon":"3"}"#,
            ),
            ("nomatch-1x1", r#"{"a":["174823746908737"],"b":["884101443395456"],"epsilon":"0"}"#),
        ] {
            assert_eq!(generate(config, 7).unwrap().to_json(), json);
        }
    }

    #[test]
    fn everyday_amounts_are_as_their_names_say() {
        let sorted = |kind: &str| {
            let mut amounts = generate(&format!("unrelated-0x2000-{kind}"), 0).unwrap().b;
            amounts.sort_unstable();
            amounts
        };
        let count =
            |kind, is: fn(i128) -> bool| sorted(kind).into_iter().filter(|&x| is(x)).count();
        let log_normal = sorted("lognormal");
        assert!((27_000..33_000).contains(&log_normal[1000]));
        // One sigma above the median.
        assert!((3..4).contains(&(log_normal[1683] / log_normal[1000])));
        assert!((600..730).contains(&count("signed", |cents| cents < 0)));
        assert!((1850..1950).contains(&count("round", |cents| cents % 500 == 0)));
        assert_eq!(count("prices", |cents| [99, 95, 50].contains(&(cents % 100))), 2000);
        assert!(sorted("few").chunk_by(i128::eq).count() <= 12);
    }

    #[test]
    fn malformed_names_are_refused() {
        for name in [
            "",
            "int",
            "int-3x3",
            "int-3x3-g0",
            "int-3x3-g1.5",
            "real-3-e1",
            "real-3x3-e-1",
            "nomatch-64x1",
            "real-99999999x1-e1",
            "int-3x3-g1e31",
            "parity-2x9-g100",
            "counting-1x9-g100",
            "knapsack-0x9-b8",
            "knapsack-5x9-b8",
            "knapsack-1x9-b121",
            "knapsack-1x9999-b120",
            "market-1x60-r40",
            "payments-10x9-g100",
            "subset-2x9-g100",
            "avis-1x3",
            "todd-1x101",
            "books-9x20",
            "books-9x20-coins",
            "books-9x20-few-few-few",
            "books-9x20-few-e-1",
            "books-20x9-few",
            "target-1x2-few",
        ] {
            assert!(generate(name, 0).is_err(), "{name}");
        }
    }
}
