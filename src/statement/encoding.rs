//! From bytes to text.

use std::borrow::Cow;

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

use super::error::{Cause, Result};

const SAMPLE_BYTES: usize = 1 << 16;

pub struct Decoded<'a> {
    pub text: Cow<'a, str>,
    /// Such as `UTF-8`.
    pub encoding: &'static str,
}

/// Follows a byte order mark, and guesses where there is none.
pub fn decode(bytes: &[u8]) -> Result<Decoded<'_>> {
    let (encoding, mark_length) = Encoding::for_bom(bytes).unwrap_or_else(|| (guess(bytes), 0));
    let text = encoding
        .decode_without_bom_handling_and_without_replacement(&bytes[mark_length..])
        .ok_or_else(|| Cause::MixedEncoding { encoding: encoding.name() })?;
    if text.contains('\0') {
        return Err(Cause::NotText.into());
    }
    Ok(Decoded { text, encoding: encoding.name() })
}

/// Digits and Latin letters have a zero high byte in UTF-16, which shows both that encoding and
/// its byte order. Text in a legacy code page is hardly ever valid UTF-8 by accident.
fn guess(bytes: &[u8]) -> &'static Encoding {
    let sample = &bytes[..bytes.len().min(SAMPLE_BYTES)];
    let is_mostly_zero = |first: usize| {
        let zeros = sample.iter().skip(first).step_by(2).filter(|&&byte| byte == 0).count();
        // More than half of every other byte.
        4 * zeros > sample.len()
    };
    let zeros_lead = is_mostly_zero(0);
    let zeros_follow = is_mostly_zero(1);
    if zeros_follow && !zeros_lead {
        UTF_16LE
    } else if zeros_lead && !zeros_follow {
        UTF_16BE
    } else if std::str::from_utf8(bytes).is_ok() {
        UTF_8
    } else {
        WINDOWS_1252
    }
}
