//! What speaks against a match: it differs in a field where other matches agree.
//!
//! A field is anything that two rows can agree or differ in: the words or the numbers of two
//! columns, texts that usually go together, the row that a number names, or the usual lag. Every
//! field is tried on the sure pairs and on random ones, as in record linkage (Fellegi and Sunter).
//! Those that tell the two apart are kept.
//!
//! That alone would never outweigh an equal amount. But books hold look-alikes: the same fee in
//! another month, or a trade with its side mistyped. Where a field differs about as seldom as those
//! occur, a pair that differs there may well be one of them.

use std::ptr;

use rustc_hash::FxHashMap;

use super::lags::{self, lag_of};
use super::texts::{AGREEING_RATIO, MOST_COLUMNS, Term, Texts, columns};
use super::words::Kind;
use crate::model::random::Random;
use crate::model::side::Side;
use crate::reconcile::engine::timeline::{EntryId, PAIR, Timeline};
use crate::reconcile::evidence::Objection;

/// The look-alikes that are expected in any books, or else as a share of their pairs; and the odds
/// that a field has no other reason to differ.
const LOOK_ALIKES: f64 = 1.0;
const LOOK_ALIKE_SHARE: f64 = 0.005;
const ODDS_OF_A_STRICT_FIELD: f64 = 2.0;
/// The rarest difference is still as often a slip in a true match.
pub const MOST_SUSPICION: f64 = 0.5;
/// A field is kept if differing there is at most this likely in a match, or at least so suspicious.
const MOST_RATIO: f32 = 0.35;
const LEAST_SUSPICION: f32 = 0.005;
/// Fewer sure pairs show nothing. The numbers that name rows have so many imagined ones.
const FEWEST_PAIRS: usize = 4;
const STRANGERS: usize = 1000;
/// Texts are usual in one of so many pairs. Beside an empty column, the other's text stands alone.
const USUAL_IN: usize = 5;
const EMPTY_COLUMN: usize = MOST_COLUMNS + 1;
/// Two cells agree if they share a token with this share of the information of either's rarest, so
/// that `Ltd` alone is not enough. No token counts as rarer than the most.
const AGREEING_SHARE: f32 = 0.6;
const MOST_RARITY: f32 = 100.0;
/// A payout seldom names its sales, so only matches up to this size are held to their texts.
const MOST_ENTRIES: usize = 6;
/// A lag is odd beyond so many times the usual, and a month; against the usual direction, two
/// weeks.
const ODD_LAG_FACTOR: i32 = 6;
const MONTH: i32 = 31;
const HALF_A_YEAR: i32 = 183;
const FORTNIGHT: i32 = 14;

enum Field<'a> {
    /// One of each side, and whether one cell must have all the terms of the other.
    Columns([usize; 2], Kind, bool),
    /// Texts that two columns often have together, such as `B` and `Buy`.
    Usual([usize; 2], [&'a str; 2]),
    Naming,
    /// The least and the greatest that is not odd.
    Lag([i32; 2]),
}

/// A field with what it says if it differs.
pub struct Dissent<'a> {
    field: Field<'a>,
    /// How many times as likely that is in a match as in two random rows.
    pub ratio: f32,
    /// The odds that a match which differs there is a look-alike.
    pub suspicion: f32,
}

pub struct Fields<'a> {
    timeline: &'a Timeline<'a>,
    dissents: Vec<Dissent<'a>>,
}

/// The odds of a strict field with look-alikes against any other, after so many of so many pairs
/// have differed. A random pair does so with the probability `by_chance`.
fn suspicion(differing: usize, pairs: usize, by_chance: f64, field: &Field) -> f64 {
    let [k, n] = [differing, pairs].map(|count| count as f64);
    // Among a few rows, a usual text or an agreement that strangers mostly have too may be chance.
    let is_weak = matches!(field, Field::Usual(..)) || by_chance < 1.0 / 3.0;
    let few = if is_weak { 0.0 } else { LOOK_ALIKES * by_chance };
    let if_few = (1..=differing).fold((-few).exp(), |product, i| product * few / i as f64);
    let in_proportion = n * LOOK_ALIKE_SHARE * by_chance;
    let if_strict =
        if_few + (in_proportion / (1.0 + in_proportion)).powf(k) / (1.0 + in_proportion);
    let log_ways: f64 = (0..differing).map(|i| ((n - i as f64) / (i + 1) as f64).ln()).sum();
    let if_irrelevant = (log_ways + k * by_chance.ln() + (n - k) * (1.0 - by_chance).ln()).exp();
    let if_loose = 1.0 / (n + 1.0);
    (ODDS_OF_A_STRICT_FIELD * if_strict / (if_irrelevant + if_loose)).min(MOST_SUSPICION)
}

/// The terms of one `kind` in a `column`, but for words that one file repeats and the other never
/// has, such as "Transfer".
fn cell<'t>(
    texts: &'t Texts,
    id: EntryId,
    column: usize,
    kind: Kind,
) -> impl Iterator<Item = &'t Term> + Clone {
    let is_a_formula = move |term: &Term| {
        let [a, b] = Side::BOTH.map(|side| term.holder_count(side));
        kind == Kind::Word && a.min(b) == 0 && a + b > 1
    };
    texts.terms_in(id, column).filter(move |term| term.kind() == kind && !is_a_formula(term))
}

fn information<'t>(terms: impl Iterator<Item = &'t Term>) -> Option<f32> {
    let rarity = |term: &Term| term.shared_rarity().map_or(MOST_RARITY, |own| own.min(MOST_RARITY));
    terms.map(rarity).reduce(f32::max).map(f32::ln)
}

impl<'a> Fields<'a> {
    pub fn none(timeline: &'a Timeline) -> Self {
        Self { timeline, dissents: Vec::new() }
    }

    /// Each of the `sure` pairs has `a` first, and `lags` are theirs, ascending.
    pub fn learn(&mut self, sure: &[[EntryId; 2]], lags: &[i32], texts: &Texts) {
        let mut fields = Vec::from_iter(lags::usual(lags).map(|[least, most]| {
            let fence = |own: i32, other| match (own, other) {
                (0, 1..) => FORTNIGHT,
                _ => MONTH.max(own.saturating_mul(ODD_LAG_FACTOR)),
            };
            Field::Lag([-fence(-least, most), fence(most, -least)])
        }));
        if !texts.is_blank {
            fields.extend(self.fields_of_texts(sure));
        }
        let strangers = self.strangers();
        let weigh = |field: Field<'a>| {
            let count = |pairs: &[[EntryId; 2]]| {
                let levels = pairs.iter().filter_map(|&pair| self.differs(&field, pair, texts));
                levels.fold([0, 0], |[all, differing], own| [all + 1, differing + usize::from(own)])
            };
            let [mut pairs, differing] = count(sure);
            let [all_strangers, differing_strangers] = count(&strangers);
            let mut by_chance = (differing_strangers as f64 + 0.5) / (all_strangers + 1) as f64;
            // Rows outside the window, which would differ in these, are not among the strangers.
            if let Field::Naming | Field::Lag(_) = field {
                by_chance = by_chance.max(0.9);
                pairs += FEWEST_PAIRS;
            }
            let ratio = ((differing as f64 + 0.5) / (pairs + 1) as f64 / by_chance).min(1.0);
            let dissent = Dissent {
                // The odds of each lag are known more finely.
                ratio: if let Field::Lag(_) = field { 1.0 } else { ratio as f32 },
                suspicion: suspicion(differing.max(1), pairs.max(1), by_chance, &field) as f32,
                field,
            };
            let tells = dissent.ratio <= MOST_RATIO || dissent.suspicion >= LEAST_SUSPICION;
            (pairs >= FEWEST_PAIRS && 2 * differing < pairs && tells).then_some(dissent)
        };
        let mut dissents: Vec<Dissent> = fields.into_iter().filter_map(weigh).collect();
        dissents.sort_by(|x, y| y.suspicion.total_cmp(&x.suspicion));
        self.dissents = dissents;
    }

    fn fields_of_texts(&self, sure: &[[EntryId; 2]]) -> Vec<Field<'a>> {
        let mut fields = vec![Field::Naming];
        let [of_a, of_b] = Side::BOTH.map(|side| {
            let is_filled =
                |&at: &usize| sure.iter().any(|pair| !self.text(pair[side], at).is_empty());
            Vec::from_iter((0..MOST_COLUMNS).filter(is_filled).chain([EMPTY_COLUMN]))
        });
        for columns in of_a.iter().flat_map(|&a| of_b.iter().map(move |&b| [a, b])) {
            let mut counts = FxHashMap::<_, usize>::default();
            for texts in sure.iter().filter_map(|&pair| self.texts(pair, columns)) {
                *counts.entry(texts).or_default() += 1;
            }
            counts.retain(|_, count| USUAL_IN * *count >= sure.len());
            fields.extend(counts.into_keys().map(|texts| Field::Usual(columns, texts)));
            let both_ways =
                |kind| [false, true].map(|strict| Field::Columns(columns, kind, strict));
            fields.extend(Kind::BOTH.into_iter().flat_map(both_ways));
        }
        fields
    }

    /// Random pairs within the rules of keys and days.
    fn strangers(&self) -> Vec<[EntryId; 2]> {
        let [of_a, of_b] = Side::BOTH.map(|side| Vec::from_iter(self.timeline.ids_of(side)));
        let mut random = Random::new(0);
        let draw = |_| {
            let a = *of_a.get(random.below(of_a.len().max(1)))?;
            let near = self.timeline.within(&of_b, a, self.timeline.max_days);
            Some([a, *near.get(random.below(near.len().max(1)))?])
        };
        (0..STRANGERS.min(4 * of_a.len() * of_b.len())).filter_map(draw).collect()
    }

    fn text(&self, id: EntryId, column: usize) -> &'a str {
        columns(self.timeline.transaction(id)).take(MOST_COLUMNS).nth(column).unwrap_or_default()
    }

    /// `None` if one is missing.
    fn texts(&self, ids: [EntryId; 2], columns: [usize; 2]) -> Option<[&'a str; 2]> {
        let texts = Side::BOTH.map(|side| self.text(ids[side], columns[side]));
        let is_there = |side: Side| !texts[side].is_empty() || columns[side] == EMPTY_COLUMN;
        (is_there(Side::A) && is_there(Side::B) && columns != [EMPTY_COLUMN; 2]).then_some(texts)
    }

    /// `None` if one of the `ids` says nothing about the `field`.
    fn differs(&self, field: &Field, ids: [EntryId; 2], texts: &Texts) -> Option<bool> {
        // A number that only these two have leaves no room for a look-alike of another time or
        // party.
        let are_named = || texts.named_by(ids[0]).any(|(named, _)| named == ids[1]);
        let names_any = |&id: &EntryId| self.named_by(id, texts).next().is_some();
        match *field {
            Field::Columns(columns, kind, is_strict) => {
                let [a, b] = Side::BOTH.map(|side| cell(texts, ids[side], columns[side], kind));
                let least = information(a.clone())?.min(information(b.clone())?);
                // A cell that the other row has in another column is only out of place.
                let is_contained = a.clone().all(|own| texts.holds(ids[1], own))
                    || b.clone().all(|own| texts.holds(ids[0], own));
                let shared = a.clone().filter(|&own| b.clone().any(|other| ptr::eq(own, other)));
                let agree = (is_contained || !is_strict)
                    && information(shared).is_some_and(|shared| shared >= AGREEING_SHARE * least);
                let is_known = |term: &Term| term.shared_rarity().is_some();
                let are_known = || a.clone().any(is_known) && b.clone().any(is_known);
                let is_silent =
                    || is_contained || kind == Kind::Word && !are_known() && are_named();
                (agree || !is_silent()).then_some(!agree)
            }
            Field::Usual(columns, usual) => {
                let own = self.texts(ids, columns)?;
                let [a, b] =
                    Side::BOTH.map(|side| usual[side].is_empty() || own[side] == usual[side]);
                (a || b).then_some(a != b)
            }
            Field::Naming => ids.iter().any(names_any).then(|| !are_named()),
            Field::Lag([least, most]) => {
                let lag = lag_of(self.timeline, ids);
                let fence = if lag < 0 { -least } else { most };
                let is_only_late = fence > FORTNIGHT && lag.abs() <= HALF_A_YEAR;
                Some(lag.abs() > fence && !(is_only_late && are_named()))
            }
        }
    }

    /// The rows within the window that `id` names. Its own id names none, since two files' running
    /// numbers often meet.
    fn named_by(&self, id: EntryId, texts: &Texts) -> impl Iterator<Item = EntryId> {
        let named = texts.named_by(id).filter(|&(_, is_own_id)| !is_own_id).map(|(other, _)| other);
        named.filter(move |&other| self.timeline.may_match(&[id, other]))
    }

    /// The fields in which the match `ids` of `anchor` with its `parts` differs, the most
    /// suspicious first. Several parts differ in two columns only if each does, and the anchor
    /// names something else.
    pub fn dissents(
        &self,
        anchor: EntryId,
        parts: &[EntryId],
        ids: &[EntryId],
        texts: &Texts,
    ) -> impl Iterator<Item = &Dissent<'a>> {
        let is_held = parts.len() < MOST_ENTRIES;
        let side = self.timeline.entry(anchor).side;
        self.dissents.iter().filter(move |Dissent { field, .. }| {
            let pair = |other| if side == Side::A { [anchor, other] } else { [other, anchor] };
            let all_differ =
                || parts.iter().all(|&other| self.differs(field, pair(other), texts) == Some(true));
            let is_name = |term: &Term| term.shared_rarity() >= Some(AGREEING_RATIO);
            match *field {
                _ if parts.len() + 1 == PAIR => all_differ(),
                Field::Naming => self.named_by(anchor, texts).any(|named| !ids.contains(&named)),
                Field::Columns(columns, kind, _) => {
                    is_held && cell(texts, anchor, columns[side], kind).any(is_name) && all_differ()
                }
                Field::Lag(_) => is_held && all_differ(),
                Field::Usual(..) => false,
            }
        })
    }

    /// The `dissent` of a pair, in words.
    pub fn objection(&self, dissent: &Dissent, pair: [EntryId; 2]) -> Objection {
        let text = |side: Side, column| self.text(pair[side], column).into();
        match dissent.field {
            Field::Usual([at, EMPTY_COLUMN], _) => Objection::Unusual(text(Side::A, at)),
            Field::Usual([EMPTY_COLUMN, at], _) => Objection::Unusual(text(Side::B, at)),
            Field::Columns(columns, ..) | Field::Usual(columns, _) => {
                let mut texts = Side::BOTH.map(|side| text(side, columns[side]));
                texts.rotate_left(usize::from(self.timeline.is_swapped));
                Objection::Differ(texts)
            }
            Field::Naming => Objection::NamesAnother,
            Field::Lag(_) => Objection::Lag,
        }
    }
}
