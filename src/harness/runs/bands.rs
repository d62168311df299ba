//! The bands of stated probability in which a run counts a ledger's matches.

/// The least probability of each, in thousandths.
pub const BANDS: [u16; 8] = [0, 50, 200, 500, 800, 950, 990, 999];

/// The key in run files for a band's matches that were `found`, those that are `true`, or their
/// `stated` probabilities together, in thousandths.
pub fn band_key(least: u16, count: &str) -> String {
    format!("from_{least}_{count}")
}
