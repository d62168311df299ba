//! Columns of words such as debit and credit, which give the amounts their signs.

use rustc_hash::FxHashMap;

use super::grid::Row;
use super::labels::Label;
use super::layout::{Column, Layout, describe};
use super::names::Role;
use super::phrases::Phrases;
use super::selection::Selection;
use super::sign_words::{direction_of, directions_among, is_document, is_reversal};
use crate::statement::direction::Direction;
use crate::statement::error::{Cause, Result};
use crate::statement::hints::Hints;
use crate::statement::words::plain_words;

/// A column with more different texts gives no signs, unless the user says so.
const MOST_TEXTS: usize = 64;
/// A longer cell is a description, such as "Refund for the broken lamp".
const MOST_WORDS_OF_A_KIND: usize = 3;
/// Up to this length a cell, such as a lone letter or dash, may mean anything.
const LONGEST_VAGUE_CELL: usize = 2;

/// As in "Direct Debit". By themselves they are also kinds of cards.
const DEBIT_OR_CREDIT: Phrases = Phrases("debit|credit");
/// These stand for a direction even where most cells are empty.
const LONE_MARKS: Phrases = Phrases("debit|credit|dr|cr|db");
/// Kinds of entries of a bank account.
const BANK_ENTRIES: Phrases = Phrases("atm|pos|check|cheque|fee");
/// Headers of the kind of a row, and those of the way in which it was paid.
const KINDS: Phrases =
    Phrases("type|kind|*typ|*art|tipo|soort|side|entry|transaction|movement|flow|тип|*类型");
const WAYS_TO_PAY: Phrases = Phrases("method|funding|tender|paid by|paid with|zahlungsart");
/// Headers of people and firms, whose names or initials may look like anything.
const PARTIES: Phrases = Phrases(
    "payer|payee|from|to|paid to|name|customer|client|member|supplier|vendor|party|counterparty",
);

/// One text of a column, and the rows that have it.
struct Word<'a> {
    text: &'a str,
    direction: Option<Direction>,
    rows: usize,
    negative_rows: usize,
}

/// The different texts of a column, beside the signs of their amounts.
pub struct Words<'a>(Vec<Word<'a>>);

impl<'a> Words<'a> {
    /// Those of the `column` in the `rows`. A row whose amount is 0 has no direction to give.
    pub fn new(
        rows: impl Iterator<Item = Row<'a>>,
        column: usize,
        amount: usize,
        hints: &Hints,
    ) -> Self {
        let mut places = FxHashMap::default();
        let mut words = Vec::new();
        for row in rows.filter(|row| row.is_nonzero(amount)) {
            let Some(written) = row.written(amount) else { continue };
            let text = row.cell(column);
            let place = *places.entry(text).or_insert_with(|| {
                words.push(Word { text, direction: None, rows: 0, negative_rows: 0 });
                words.len() - 1
            });
            words[place].rows += 1;
            words[place].negative_rows += usize::from(written.is_negative);
        }
        let texts: Vec<&str> = words.iter().map(|word| word.text).collect();
        for (word, direction) in words.iter_mut().zip(directions_among(&texts, hints)) {
            word.direction = direction;
        }
        Self(words)
    }

    fn with(&self, direction: Option<Direction>) -> impl Iterator<Item = &Word<'a>> {
        self.0.iter().filter(move |word| word.direction == direction)
    }

    fn has_both_directions(&self) -> bool {
        Direction::BOTH.into_iter().all(|own| self.with(Some(own)).next().is_some())
    }

    /// Reversals have the other sign, but they are few, so the majority decides.
    fn is_written_negative(&self, direction: Direction) -> bool {
        let words = || self.with(Some(direction));
        2 * words().map(|word| word.negative_rows).sum::<usize>()
            > words().map(|word| word.rows).sum()
    }

    /// Whether the rows of unknown words, such as transfers, have signs where the others have none.
    fn unknown_have_signs(&self) -> bool {
        !self.is_written_negative(Direction::Credit)
            && self.with(None).any(|word| word.negative_rows > 0)
    }

    fn amounts_have_own_signs(&self) -> bool {
        let [debits, credits] = Direction::BOTH.map(|own| self.is_written_negative(own));
        debits != credits || (!self.has_both_directions() && self.unknown_have_signs())
    }

    /// The texts whose amounts must be negated, so that debits are negative and credits positive.
    pub fn to_negate(&self, column: &Column) -> Result<Vec<&'a str>> {
        let words: Vec<String> = self.with(None).map(|word| word.text.into()).collect();
        if !words.is_empty() && !self.unknown_have_signs() {
            return Err(Cause::UnknownDirections { column: column.title(), words }.into());
        }
        let is_reversed =
            |&own: &Direction| self.is_written_negative(own) != (own == Direction::Debit);
        let reversed = Direction::BOTH.into_iter().filter(is_reversed);
        Ok(reversed.flat_map(|own| self.with(Some(own))).map(|word| word.text).collect())
    }

    /// Whether they tell directions apart, and it is no accident.
    fn look_like_signs(&self, column: &Column) -> bool {
        let filled = || self.0.iter().filter(|word| !word.text.is_empty());
        let known = || filled().filter(|word| word.direction.is_some());
        let says = |phrases: Phrases, word: &Word| phrases.occur_in(&plain_words(word.text));
        let rows: usize = self.0.iter().map(|word| word.rows).sum();
        let speaking =
            filled().filter(|word| word.direction.is_some() || says(DEBIT_OR_CREDIT, word));
        let most_speak = 2 * speaking.map(|word| word.rows).sum::<usize>() > rows;
        let names = |own| known().any(|word| word.direction == Some(own));
        let names_both = Direction::BOTH.into_iter().all(names);
        let has_word = known()
            .any(|word| word.text.len() > LONGEST_VAGUE_CELL && direction_of(word.text).is_some());
        let is_kind = column.name.is_empty() || KINDS.occur_in(&plain_words(column.name));
        let has_few =
            column.role() != Some(Role::Text) && (is_kind || 2 * rows >= 3 * self.0.len());

        let has_only_debits = self.0.iter().all(|word| word.direction == Some(Direction::Debit));
        let has_payments = filled().any(|word| plain_words(word.text) == "payment");
        let is_short = |text: &str| {
            text.split(' ').count() <= MOST_WORDS_OF_A_KIND
                && !text.contains(|own: char| own.is_ascii_digit())
        };
        let are_marks = filled().all(|word| LONE_MARKS.include(&plain_words(word.text)));
        let are_entries = is_kind || names_both || filled().any(|word| says(BANK_ENTRIES, word));
        (most_speak && names_both)
            || (are_marks && known().next().is_some())
            || (has_few && has_word && (has_only_debits || (are_entries && self.0.len() > 1)))
            || (has_few && filled().any(|word| is_reversal(word.text) && is_short(word.text)))
            || (is_kind && has_payments && filled().any(|word| is_document(word.text)))
            || self.are_listed_in(column.name)
    }

    /// Whether the `header` names two choices, as in "Příjem/Výdaj", and these are they.
    fn are_listed_in(&self, header: &str) -> bool {
        let choices: Vec<String> = header.split('/').map(plain_words).collect();
        let is_chosen = |choice: &String| {
            let fits = |word: String| word.starts_with(choice) || choice.starts_with(&word);
            let plain = self.0.iter().map(|word| plain_words(word.text));
            !choice.is_empty() && plain.filter(|word| !word.is_empty()).any(fits)
        };
        choices.len() == 2 && self.0.len() <= 3 && choices.iter().all(is_chosen)
    }

    /// Whether they could as well be the kinds of cards that paid, under this header.
    fn may_be_cards(&self, column: &Column) -> bool {
        let says_what_it_is = column.role() == Some(Role::Sign)
            || column.name.is_empty()
            || KINDS.occur_in(&plain_words(column.name));
        !says_what_it_is
            && self.0.iter().all(|word| DEBIT_OR_CREDIT.include(&plain_words(word.text)))
    }
}

/// The column that gives the signs of the column `amount`, unless the amounts have their own.
pub fn detect(
    layout: &Layout,
    amount: usize,
    hints: &Hints,
    selection: &Selection,
) -> Result<Option<usize>> {
    let is_wanted = |row: Row| selection.objection(row).is_none() && Label::of(row) < Label::Total;
    let mut found: Option<&Column> = None;
    for column in &layout.columns {
        let means_something_else = column.index == amount
            || matches!(column.role(), Some(Role::NoMoney | Role::Status | Role::Currency))
            || WAYS_TO_PAY.occur_in(&plain_words(column.name));
        if means_something_else || !may_give_signs(layout, column, hints) {
            continue;
        }
        let rows = layout.body().filter(|&row| is_wanted(row));
        let words = Words::new(rows, column.index, amount, hints);
        let is_explained = words.0.iter().any(|word| Direction::given(word.text, hints).is_some());
        let seems_so = !PARTIES.include(&plain_words(column.name)) && words.look_like_signs(column);
        if column.role() != Some(Role::Sign) && !is_explained && !seems_so {
            continue;
        }
        if words.amounts_have_own_signs() {
            return Ok(None);
        }
        words.to_negate(column)?;
        if words.may_be_cards(column) {
            let name = (column.index + 1).to_string();
            return Err(Cause::MayGiveSigns { column: column.title(), name }.into());
        }
        if let Some(earlier) = found {
            return Err(Cause::SeveralSignColumns { columns: describe([earlier, column]) }.into());
        }
        found = Some(column);
    }
    Ok(found.map(|column| column.index))
}

/// A quick look at its texts alone: they are few, and one of them or the header speaks of signs.
fn may_give_signs(layout: &Layout, column: &Column, hints: &Hints) -> bool {
    let texts: Vec<&str> = layout.texts_of(column.index, |_| true).take(MOST_TEXTS + 1).collect();
    let speaks = |text: &&str| {
        Direction::given(text, hints).or(direction_of(text)).is_some()
            || is_reversal(text)
            || is_document(text)
    };
    let is_named_so = column.role() == Some(Role::Sign) || column.name.contains('/');
    let is_filled = texts.iter().any(|text| !text.is_empty());
    is_filled && texts.len() <= MOST_TEXTS && (is_named_so || texts.iter().any(speaks))
}
