//! The words and numbers of a text, in a form that survives what banks do to them.

use unicode_normalization::UnicodeNormalization;
use unicode_normalization::char::is_combining_mark;

/// Banks cut names short, so a word is known by its first letters.
const LETTERS_COMPARED: usize = 6;
/// A single letter or digit says nothing.
const SHORTEST: usize = 2;
const SHORTEST_CODE: usize = 3;
/// From here on, scripts put no spaces between words.
const FIRST_UNSPACED: char = '\u{2e80}';

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Word,
    Number,
}

impl Kind {
    pub const BOTH: [Self; 2] = [Self::Word, Self::Number];
}

pub struct Token<'a> {
    pub kind: Kind,
    /// Without case, accents or leading zeros.
    pub plain: &'a str,
    pub written: &'a str,
}

#[derive(Clone, Copy, PartialEq)]
enum Class {
    Digit,
    Letter,
    Unspaced,
    Other,
}

impl Class {
    fn of(character: char) -> Self {
        match character {
            '0'..='9' => Self::Digit,
            'a'..='z' | 'A'..='Z' => Self::Letter,
            _ if character.is_ascii() => Self::Other,
            FIRST_UNSPACED.. if character.is_alphabetic() => Self::Unspaced,
            _ if character.is_alphabetic() || is_combining_mark(character) => Self::Letter,
            _ => Self::Other,
        }
    }
}

/// Returns whether it says anything.
fn visit_whole(written: &str, visit: &mut impl FnMut(Token)) -> bool {
    let is_telling = written.bytes().any(|byte| byte.is_ascii_alphanumeric() && byte != b'0');
    if is_telling {
        let has_digit = written.bytes().any(|byte| byte.is_ascii_digit());
        let kind = if has_digit { Kind::Number } else { Kind::Word };
        visit(Token { kind, plain: &written.to_ascii_lowercase(), written });
    }
    is_telling
}

/// Cuts texts into tokens. It is kept for its allocation.
#[derive(Default)]
pub struct Tokenizer {
    plain: String,
}

impl Tokenizer {
    /// Letters and digits part, so `inv0004711` and `INV-4711` have the same tokens. A text or a
    /// code that this would leave nothing of, such as `B` or `k7m2`, is one token.
    pub fn visit(&mut self, text: &str, mut visit: impl FnMut(Token)) {
        let mut count = 0;
        for written in text.split(|own: char| own.is_ascii() && !own.is_ascii_alphanumeric()) {
            let before = count;
            self.visit_pieces(written, |token| {
                count += 1;
                visit(token);
            });
            if count == before && written.len() >= SHORTEST_CODE {
                count += usize::from(visit_whole(written, &mut visit));
            }
        }
        if count == 0 {
            visit_whole(text.trim(), &mut visit);
        }
    }

    fn visit_pieces(&mut self, mut text: &str, mut visit: impl FnMut(Token)) {
        while let Some(first) = text.chars().next() {
            let class = Class::of(first);
            let end = text.find(|other| Class::of(other) != class).unwrap_or(text.len());
            let (written, rest) = text.split_at(end);
            text = rest;
            match class {
                Class::Digit => {
                    let plain = written.trim_start_matches('0');
                    if written.len() >= SHORTEST && !plain.is_empty() {
                        visit(Token { kind: Kind::Number, plain, written: plain });
                    }
                }
                Class::Letter => self.visit_word(written, &mut visit),
                Class::Unspaced => {
                    let ends = written.char_indices().map(|(at, next)| at + next.len_utf8());
                    for ((start, _), end) in written.char_indices().zip(ends.skip(1)) {
                        self.visit_word(&written[start..end], &mut visit);
                    }
                }
                Class::Other => {}
            }
        }
    }

    fn visit_word(&mut self, written: &str, visit: &mut impl FnMut(Token)) {
        self.plain.clear();
        if written.is_ascii() {
            self.plain.push_str(&written[..written.len().min(LETTERS_COMPARED)]);
            self.plain.make_ascii_lowercase();
        } else {
            let letters = written.nfkd().filter(|&letter| !is_combining_mark(letter));
            self.plain.extend(letters.flat_map(char::to_lowercase).take(LETTERS_COMPARED));
        }
        if self.plain.chars().nth(SHORTEST - 1).is_some() {
            visit(Token { kind: Kind::Word, plain: &self.plain, written });
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn plain(text: &str) -> Vec<String> {
        let mut tokens = Vec::new();
        Tokenizer::default().visit(text, |token| tokens.push(token.plain.to_owned()));
        tokens
    }

    #[test]
    fn case_accents_padding_and_cut_endings_make_no_difference() {
        assert_eq!(plain("inv0004711"), ["inv", "4711"]);
        assert_eq!(plain("INV-4711 / 3 x"), ["inv", "4711"]);
        assert_eq!(plain("Société Générale"), plain("SOCIETE GENERA"));
        assert_eq!([plain("paid K7m2"), plain("B")], [&["paid", "k7m2"][..], &["b"]]);
        assert_eq!(plain("Cafe\u{301}"), ["cafe"]);
        assert_eq!(plain("ПЕКАРНЯ"), plain("пекарня"));
    }

    #[test]
    fn text_without_spaces_is_cut_into_pairs() {
        assert_eq!(plain("面包店12"), ["面包", "包店", "12"]);
    }
}
