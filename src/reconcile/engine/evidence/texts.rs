//! What the words that two rows share say for their being a match.
//!
//! Some share of true matches is linked by a word, and some by a number; the others share only what
//! any two rows do. Both shares are learnt from sure pairs, as in record linkage (Fellegi and
//! Sunter). A link through a term is as strong as the term is rare.

use std::hash::BuildHasher;

use rustc_hash::FxBuildHasher;

use super::words::{Kind, Token, Tokenizer};
use crate::model::side::Side;
use crate::reconcile::engine::by_entry::ByEntry;
use crate::reconcile::engine::parallel::for_both_sides;
use crate::reconcile::engine::timeline::{EntryId, Timeline};
use crate::reconcile::transaction::Transaction;
use crate::solver::context::Context;

/// Of a longer text, only the start counts.
const MOST_TOKENS: usize = 96;
/// A file is taken as a sample, so that a term can be rare in a small one: of so many more rows for
/// a term's first holder, and of so many for the others.
const UNSEEN_ROWS: f32 = 200.0;
const UNSEEN_NEIGHBOURS: f32 = 8.0;
/// Until there are sure pairs, so many imagined ones are linked half of the time.
const IMAGINED_PAIRS: f32 = 2.0;
const FIRST_LINKED_SHARE: f32 = 0.5;
/// What a missing link says against a match is left to the fields, which know where to expect one.
const MOST_LINKED_SHARE: f32 = 0.75;
const LEARNING_PASSES: usize = 8;
/// Texts agree if a match is so many times as likely to share their terms as two random rows.
pub const AGREEING_RATIO: f32 = 3.0;
const SHORTEST_NAME: usize = 3;

/// Later columns count together as one, which is compared with none.
pub const MOST_COLUMNS: usize = 10;
const ID_COLUMN: usize = 1;

type TermId = u32;
/// A bit for each column in which an entry has a term.
type Columns = u16;

/// A token under one key.
pub struct Term {
    hash: u64,
    /// Where its holders of `a` start, where those of `b` do, and where they end.
    bounds: [u32; 3],
    /// For each side, the inverse of the chance that some other row holds it.
    pub rarity: [f32; 2],
}

impl Term {
    pub fn kind(&self) -> Kind {
        Kind::BOTH[(self.hash & 1) as usize]
    }

    /// By the side in which it is more common. `None` if one side does not have it.
    pub fn shared_rarity(&self) -> Option<f32> {
        let is_shared = Side::BOTH.into_iter().all(|side| self.holder_count(side) > 0);
        is_shared.then(|| self.rarity[Side::A].min(self.rarity[Side::B]))
    }

    pub fn holder_count(&self, side: Side) -> u32 {
        self.bounds[side as usize + 1] - self.bounds[side as usize]
    }
}

/// An entry's term, with what is asked of it most often, since the terms miss the cache.
#[derive(Clone, Copy, Default)]
struct Holding {
    term: TermId,
    columns: Columns,
    /// Its kind, if it can link two rows: both sides have it, but not most rows of both.
    link: Option<Kind>,
}

pub struct Texts<'a> {
    timeline: &'a Timeline<'a>,
    pub is_blank: bool,
    terms: Vec<Term>,
    holders: Vec<EntryId>,
    /// Each entry's terms, ascending.
    held: ByEntry<Holding>,
    /// By side and kind: the share of matches that are linked, among rows that could be.
    linked_shares: [[f32; 2]; 2],
}

/// By side and kind: how much likelier the shared terms are with a link than without. `None` where
/// that side's row has no term to be linked by.
type Strengths = [[Option<f32>; 2]; 2];

/// All that a transaction says in words.
pub fn columns(transaction: &Transaction) -> impl Iterator<Item = &str> {
    [transaction.text(), transaction.id()].into_iter().chain(transaction.details())
}

/// Its lowest bit is the kind, and the next says whether it may name a row, which the day of a
/// month does not. Two tokens with one hash would only mislead the evidence.
fn hash_of(token: &Token, key: u32) -> u64 {
    let may_name = token.kind == Kind::Number && token.plain.len() >= SHORTEST_NAME;
    FxBuildHasher.hash_one((key, token.plain)) << 2 | u64::from(may_name) << 1 | token.kind as u64
}

/// The hash of each token of a side, with its entry and its columns there, sorted.
fn occurrences(timeline: &Timeline, side: Side) -> Vec<(u64, EntryId, Columns)> {
    let mut all = Vec::new();
    let mut tokenizer = Tokenizer::default();
    for id in timeline.ids_of(side) {
        let key = timeline.entry(id).key;
        let start = all.len();
        for (column, text) in columns(timeline.transaction(id)).enumerate() {
            let columns = 1 << column.min(MOST_COLUMNS);
            tokenizer.visit(text, |token| all.push((hash_of(&token, key), id, columns)));
        }
        all.truncate(start + MOST_TOKENS);
    }
    // Half of each hash tells nearly all apart, in half of the passes.
    let high_half = |own: &(u64, EntryId, Columns)| (own.0 >> u32::BITS) as u32;
    radsort::sort_by_key(&mut all, high_half);
    all.chunk_by_mut(|x, y| high_half(x) == high_half(y)).for_each(<[_]>::sort_unstable);
    all.dedup_by(|later, first| {
        let is_same = (later.0, later.1) == (first.0, first.1);
        first.2 |= if is_same { later.2 } else { 0 };
        is_same
    });
    all
}

impl<'a> Texts<'a> {
    /// If it `is_blank`, it is as if no row had any.
    pub fn new(timeline: &'a Timeline, is_blank: bool, context: &Context) -> Self {
        let rows_by_key = timeline.rows_by_key();
        let read = |side| if is_blank { Vec::new() } else { occurrences(timeline, side) };
        let [of_a, of_b] = for_both_sides(context, timeline, read);
        let mut rests = [&of_a[..], &of_b[..]];
        let mut terms = Vec::new();
        let mut holders = Vec::with_capacity(of_a.len() + of_b.len());
        let mut holdings = Vec::with_capacity(holders.capacity());
        while let Some(&(hash, first, _)) = rests.iter().filter_map(|rest| rest.first()).min() {
            let runs @ [in_a, in_b] = rests.each_mut().map(|rest| {
                let len = rest.iter().take_while(|own| own.0 == hash).count();
                rest.split_off(..len).unwrap_or_default()
            });
            let rows = rows_by_key[timeline.entry(first).key as usize];
            let rarity = Side::BOTH.map(|side| {
                let others = runs[side].len().saturating_sub(1) as f32;
                let rows = rows[side] as f32;
                1.0 / (others / (rows + UNSEEN_NEIGHBOURS) + 1.0 / (rows + UNSEEN_ROWS))
            });
            let start = holders.len();
            holders.extend(in_a.iter().chain(in_b).map(|own| own.1));
            let bounds = [start, start + in_a.len(), holders.len()].map(|at| at as u32);
            let is_usual = |side: Side| 2 * runs[side].len() > rows[side] + 1;
            let is_a_link = in_a.len().min(in_b.len()) > 0 && !Side::BOTH.into_iter().all(is_usual);
            let term = Term { hash, bounds, rarity };
            let number = terms.len() as TermId;
            let link = is_a_link.then(|| term.kind());
            let holding = |own: &(_, _, _)| Holding { term: number, columns: own.2, link };
            holdings.extend(in_a.iter().chain(in_b).map(holding));
            terms.push(term);
        }
        drop((of_a, of_b));
        let all = holders.iter().copied().zip(holdings.iter().copied()).rev();
        let held = ByEntry::new(timeline.entries.len(), all);
        let linked_shares = [[FIRST_LINKED_SHARE; 2]; 2];
        Self { timeline, is_blank, terms, holders, held, linked_shares }
    }

    fn term(&self, holding: &Holding) -> &Term {
        &self.terms[holding.term as usize]
    }

    pub fn terms_in(&self, id: EntryId, column: usize) -> impl Iterator<Item = &Term> + Clone {
        let held = self.held.of(id).iter().filter(move |own| own.columns >> column & 1 == 1);
        held.map(|own| self.term(own))
    }

    /// The terms of an entry that can link it to one of the other side.
    pub fn terms(&self, id: EntryId) -> impl Iterator<Item = &Term> {
        self.held.of(id).iter().filter(|own| own.link.is_some()).map(|own| self.term(own))
    }

    /// Ascending.
    pub fn holders(&self, term: &Term, side: Side) -> &[EntryId] {
        let first = side as usize;
        &self.holders[term.bounds[first] as usize..term.bounds[first + 1] as usize]
    }

    fn shared(&self, x: EntryId, y: EntryId) -> impl Iterator<Item = (&Term, Option<Kind>)> {
        let others = self.held.of(y);
        let is_shared = |own: &&Holding| others.iter().any(|other| other.term == own.term);
        self.held.of(x).iter().filter(is_shared).map(|own| (self.term(own), own.link))
    }

    pub fn holds(&self, id: EntryId, term: &Term) -> bool {
        self.held.of(id).iter().any(|own| std::ptr::eq(self.term(own), term))
    }

    /// `x` and `y` are of different sides.
    fn strengths(&self, x: EntryId, y: EntryId) -> Strengths {
        let mut sums = [[0.0; 2]; 2];
        let mut counts = [[0.0; 2]; 2];
        for id in [x, y] {
            let side = self.timeline.entry(id).side;
            let links = self.held.of(id).iter().filter_map(|own| own.link);
            links.for_each(|kind| counts[side][kind as usize] += 1.0);
        }
        for (term, _) in self.shared(x, y).filter(|(_, link)| link.is_some()) {
            for side in Side::BOTH {
                sums[side][term.kind() as usize] += term.rarity[side.other()];
            }
        }
        let mean = |sum: f32, count: f32| (count > 0.0).then(|| sum / count);
        Side::BOTH.map(|side| [0, 1].map(|kind| mean(sums[side][kind], counts[side][kind])))
    }

    /// How many times as likely the texts of `x` and `y` are in a match as in two random rows.
    pub fn ratio(&self, x: EntryId, y: EntryId) -> f32 {
        let strengths = self.strengths(x, y).into_iter().flatten();
        let shares = self.linked_shares.into_iter().flatten();
        let ratio = |(strength, share): (Option<f32>, f32)| {
            strength.map_or(1.0, |strength| 1.0 - share + share * strength)
        };
        // Each side's view counts half.
        strengths.zip(shares).map(ratio).product::<f32>().sqrt()
    }

    /// The same for two entries of one side, where the rarest term that they share counts. `None`
    /// if both have a text, and neither that nor a key links them.
    pub fn ratio_within_a_side(&self, pair @ [x, y]: [EntryId; 2]) -> Option<f32> {
        let side = self.timeline.entry(x).side;
        let rows = self.timeline.rows[side] as f32 + UNSEEN_ROWS;
        // One of the other holders is the entry that it is compared with.
        let rarity = |term: &Term| rows / (term.holder_count(side) - 1).pow(2) as f32;
        let is_rare =
            |term: &&Term| 2 * term.holder_count(side) as usize <= self.timeline.rows[side] + 2;
        let rare = self.shared(x, y).map(|(term, _)| term).filter(is_rare);
        let strength = rare.map(rarity).reduce(f32::max);
        let is_silent = |own: &Transaction| own.text().is_empty() || own.keys().len() > 0;
        let neutral =
            pair.iter().any(|&id| is_silent(self.timeline.transaction(id))).then_some(1.0);
        strength.map(|strength| (FIRST_LINKED_SHARE * strength).max(1.0)).or(neutral)
    }

    pub fn agree(&self, x: EntryId, y: EntryId) -> bool {
        self.ratio(x, y) >= AGREEING_RATIO
    }

    /// The entries of the other side that `x` names by a number which nothing else has, each with
    /// whether that is in the id of `x`.
    pub fn named_by(&self, x: EntryId) -> impl Iterator<Item = (EntryId, bool)> {
        let other = self.timeline.entry(x).side.other();
        let numbers = self.held.of(x).iter().filter(|own| own.link == Some(Kind::Number));
        numbers.filter_map(move |own| {
            let term = self.term(own);
            let is_a_name = term.hash & 2 != 0 && term.bounds[2] - term.bounds[0] == 2;
            is_a_name.then(|| (self.holders(term, other)[0], own.columns >> ID_COLUMN & 1 == 1))
        })
    }

    /// Fits the linked shares to the `sure` pairs, by expectation and maximisation.
    pub fn learn(&mut self, sure: &[[EntryId; 2]]) {
        let strengths: Vec<Strengths> = sure.iter().map(|&[a, b]| self.strengths(a, b)).collect();
        for side in Side::BOTH {
            for (kind, share) in self.linked_shares[side].iter_mut().enumerate() {
                let seen = || strengths.iter().filter_map(|pair| pair[side][kind]);
                *share = FIRST_LINKED_SHARE;
                let pairs = seen().count() as f32 + IMAGINED_PAIRS;
                for _ in 0..LEARNING_PASSES {
                    let is_linked =
                        |strength| *share * strength / (1.0 - *share + *share * strength);
                    let linked = seen().map(is_linked).sum::<f32>();
                    let imagined = IMAGINED_PAIRS * FIRST_LINKED_SHARE;
                    *share = ((linked + imagined) / pairs).min(MOST_LINKED_SHARE);
                }
            }
        }
    }

    /// The rarest word and the rarest number that `x` shares with `y`, as `x` writes them.
    pub fn telling_terms(&self, x: EntryId, y: EntryId) -> Vec<Box<str>> {
        let rarity = |term: &Term| term.rarity[Side::A].min(term.rarity[Side::B]);
        let mut wanted = Kind::BOTH.map(|kind| {
            let is_telling = |term: &&Term| term.kind() == kind && rarity(term) >= AGREEING_RATIO;
            let telling = self.shared(x, y).map(|(term, _)| term).filter(is_telling);
            telling.max_by(|p, q| rarity(p).total_cmp(&rarity(q))).map(|term| term.hash)
        });
        let key = self.timeline.entry(x).key;
        let mut written = Vec::new();
        let mut tokenizer = Tokenizer::default();
        for text in columns(self.timeline.transaction(x)) {
            if wanted == [None; 2] {
                break;
            }
            tokenizer.visit(text, |token| {
                let is_wanted = |hash: &mut u64| *hash == hash_of(&token, key);
                if wanted[token.kind as usize].take_if(is_wanted).is_some() {
                    written.push(self.as_far_as_shared(&token, y));
                }
            });
        }
        written
    }

    /// Words that agree in their first letters may still end differently.
    fn as_far_as_shared(&self, token: &Token, other: EntryId) -> Box<str> {
        let word = token.written;
        let is_word = |part: &[u8]| part.eq_ignore_ascii_case(word.as_bytes());
        let holds_word = |text: &str| text.as_bytes().windows(word.len()).any(is_word);
        match word.char_indices().nth(token.plain.chars().count()) {
            Some((end, _)) if !columns(self.timeline.transaction(other)).any(holds_word) => {
                format!("{}…", &word[..end]).into()
            }
            _ => word.into(),
        }
    }
}
