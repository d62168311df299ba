//! What the words that two rows share say about their being a match.
//!
//! Some share of true matches is linked by a word, and some by a number; the others share only what
//! any two rows do. Both shares are learnt from sure pairs, as in record linkage (Fellegi and
//! Sunter). A link through a term is as strong as the term is rare.

use std::hash::BuildHasher;

use rustc_hash::FxBuildHasher;

use super::by_entry::ByEntry;
use super::words::{Kind, Token, Tokenizer};
use crate::model::side::Side;
use crate::reconcile::matching::for_both_sides;
use crate::reconcile::matching::timeline::{EntryId, Timeline};
use crate::reconcile::{Lists, Transaction};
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
const MOST_LINKED_SHARE: f32 = 0.98;
const LEARNING_PASSES: usize = 8;
/// Texts agree if a match is so many times as likely to share their terms as two random rows.
pub const AGREEING_RATIO: f32 = 3.0;
const FAR_BETTER_RATIO: f32 = 30.0;
/// Texts are decisive if at least so many sure pairs agree, and but one and this share do not.
const FEWEST_AGREEING: usize = 5;
const MOST_DIFFERING_SHARE: f64 = 0.01;

type TermId = u32;

/// A token that both sides have under one key.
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
}

pub struct Texts<'a> {
    timeline: &'a Timeline,
    lists: Lists<'a>,
    terms: Vec<Term>,
    holders: Vec<EntryId>,
    /// Each entry's terms, ascending.
    held: ByEntry,
    /// By side and kind: the share of matches that are linked, among rows that could be.
    linked_shares: [[f32; 2]; 2],
    /// Whether sure pairs agree so reliably that one which does not is in doubt.
    are_decisive: bool,
}

/// By side and kind: how much likelier the shared terms are with a link than without. `None` where
/// that side's row has no term to be linked by.
type Strengths = [[Option<f32>; 2]; 2];

/// All that a transaction says in words.
pub fn columns(transaction: &Transaction) -> impl Iterator<Item = &str> {
    [transaction.text(), transaction.id()].into_iter().chain(transaction.details())
}

/// Its lowest bit is the kind. Two tokens with one hash would only mislead the evidence.
fn hash_of(token: &Token, key: u32) -> u64 {
    FxBuildHasher.hash_one((key, token.plain)) << 1 | token.kind as u64
}

impl<'a> Texts<'a> {
    pub fn new(timeline: &'a Timeline, lists: Lists<'a>, context: &Context) -> Self {
        let mut texts = Self {
            timeline,
            lists,
            terms: Vec::new(),
            holders: Vec::new(),
            held: ByEntry::default(),
            linked_shares: [[FIRST_LINKED_SHARE; 2]; 2],
            are_decisive: false,
        };
        texts.gather_terms(context);
        texts.index_by_entry();
        texts
    }

    pub fn transaction(&self, id: EntryId) -> &'a Transaction {
        let entry = self.timeline.entry(id);
        &self.lists[entry.side][entry.index as usize]
    }

    /// The hash of each token of a side with its entry, sorted.
    fn occurrences(&self, side: Side) -> Vec<(u64, EntryId)> {
        let mut occurrences = Vec::new();
        let mut tokenizer = Tokenizer::default();
        for id in self.timeline.ids_of(side) {
            let key = self.timeline.entry(id).key;
            let start = occurrences.len();
            for text in columns(self.transaction(id)) {
                tokenizer.visit(text, |token| occurrences.push((hash_of(&token, key), id)));
            }
            occurrences.truncate(start + MOST_TOKENS);
        }
        // Half of each hash tells nearly all apart, in half of the passes.
        let high_half = |&(hash, _): &(u64, EntryId)| (hash >> u32::BITS) as u32;
        radsort::sort_by_key(&mut occurrences, high_half);
        for alike in occurrences.chunk_by_mut(|x, y| high_half(x) == high_half(y)) {
            alike.sort_unstable();
        }
        occurrences.dedup();
        occurrences
    }

    fn gather_terms(&mut self, context: &Context) {
        let rows_by_key = self.timeline.rows_by_key();
        let [of_a, of_b] = for_both_sides(context, self.timeline, |side| self.occurrences(side));
        let mut runs_of_b = of_b.chunk_by(|x, y| x.0 == y.0).peekable();
        for in_a in of_a.chunk_by(|x, y| x.0 == y.0) {
            let (hash, first) = in_a[0];
            while runs_of_b.next_if(|run| run[0].0 < hash).is_some() {}
            let Some(in_b) = runs_of_b.next_if(|run| run[0].0 == hash) else { continue };
            let rows = rows_by_key[self.timeline.entry(first).key as usize];
            let rarity = Side::BOTH.map(|side| {
                let others = ([in_a, in_b][side].len() - 1) as f32;
                let rows = rows[side] as f32;
                1.0 / (others / (rows + UNSEEN_NEIGHBOURS) + 1.0 / (rows + UNSEEN_ROWS))
            });
            let start = self.holders.len();
            self.holders.extend(in_a.iter().chain(in_b).map(|&(_, id)| id));
            let bounds = [start, start + in_a.len(), self.holders.len()].map(|at| at as u32);
            self.terms.push(Term { hash, bounds, rarity });
        }
    }

    fn index_by_entry(&mut self) {
        let terms = self.terms.iter().enumerate().rev().map(|(number, term)| {
            (&self.holders[term.bounds[0] as usize..term.bounds[2] as usize], number as TermId)
        });
        self.held = ByEntry::new(self.timeline.entries.len(), terms);
    }

    /// The terms of an entry that the other side has too.
    pub fn terms(&self, id: EntryId) -> impl Iterator<Item = &Term> {
        self.held.of(id).iter().map(|&term| &self.terms[term as usize])
    }

    /// Ascending.
    pub fn holders(&self, term: &Term, side: Side) -> &[EntryId] {
        let first = side as usize;
        &self.holders[term.bounds[first] as usize..term.bounds[first + 1] as usize]
    }

    fn shared(&self, x: EntryId, y: EntryId) -> impl Iterator<Item = &Term> {
        let others = self.held.of(y);
        let shared = self.held.of(x).iter().filter(move |term| others.contains(term));
        shared.map(|&term| &self.terms[term as usize])
    }

    /// `x` and `y` are of different sides.
    fn strengths(&self, x: EntryId, y: EntryId) -> Strengths {
        let mut sums = [[0.0; 2]; 2];
        for term in self.shared(x, y) {
            for side in Side::BOTH {
                sums[side][term.kind() as usize] += term.rarity[side.other()];
            }
        }
        let mut counts = [[0u32; 2]; 2];
        for id in [x, y] {
            let own = &mut counts[self.timeline.entry(id).side];
            self.terms(id).for_each(|term| own[term.kind() as usize] += 1);
        }
        Side::BOTH.map(|side| {
            [0, 1].map(|kind| {
                let count = counts[side][kind];
                (count > 0).then(|| sums[side][kind] / count as f32)
            })
        })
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

    pub fn agree(&self, x: EntryId, y: EntryId) -> bool {
        self.ratio(x, y) >= AGREEING_RATIO
    }

    /// Whether both have a text, and they share nothing of note although sure pairs always do.
    pub fn contradict(&self, x: EntryId, y: EntryId) -> bool {
        self.are_decisive && self.are_both_written(x, y) && !self.agree(x, y)
    }

    /// The entries that `x` names by a number that is theirs alone, and whose texts fit it far
    /// better than that of `y`.
    pub fn named_instead(&self, x: EntryId, y: EntryId) -> impl Iterator<Item = EntryId> {
        let side = self.timeline.entry(y).side;
        let is_unique = |term: &&Term| term.bounds[2] - term.bounds[0] == 2;
        let numbers = self.terms(x).filter(|term| term.kind() == Kind::Number).filter(is_unique);
        let named = numbers.map(move |term| self.holders(term, side)[0]);
        named.filter(move |&other| {
            other != y && self.ratio(x, other) >= FAR_BETTER_RATIO * self.ratio(x, y).max(1.0)
        })
    }

    fn are_both_written(&self, x: EntryId, y: EntryId) -> bool {
        [x, y].into_iter().all(|id| columns(self.transaction(id)).any(|text| !text.is_empty()))
    }

    /// Fits the linked shares to the `sure` pairs, by expectation and maximisation.
    pub fn learn(&mut self, sure: &[[EntryId; 2]]) {
        let strengths: Vec<Strengths> = sure.iter().map(|&[a, b]| self.strengths(a, b)).collect();
        for side in Side::BOTH {
            for (kind, share) in self.linked_shares[side].iter_mut().enumerate() {
                let seen = || strengths.iter().filter_map(|pair| pair[side][kind]);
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
        let written = || sure.iter().filter(|&&[a, b]| self.are_both_written(a, b));
        let agreeing = written().filter(|&&[a, b]| self.agree(a, b)).count();
        let differing = written().count() - agreeing;
        let most_differing = 1 + (MOST_DIFFERING_SHARE * agreeing as f64) as usize;
        self.are_decisive = agreeing >= FEWEST_AGREEING && differing <= most_differing;
    }

    /// The rarest word and the rarest number that `x` shares with `y`, as `x` writes them.
    pub fn telling_terms(&self, x: EntryId, y: EntryId) -> Vec<Box<str>> {
        let rarity = |term: &Term| term.rarity[Side::A].min(term.rarity[Side::B]);
        let mut wanted = Kind::BOTH.map(|kind| {
            let is_telling = |term: &&Term| term.kind() == kind && rarity(term) >= AGREEING_RATIO;
            let telling = self.shared(x, y).filter(is_telling);
            telling.max_by(|p, q| rarity(p).total_cmp(&rarity(q))).map(|term| term.hash)
        });
        let key = self.timeline.entry(x).key;
        let mut written = Vec::new();
        let mut tokenizer = Tokenizer::default();
        for text in columns(self.transaction(x)) {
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
        let holds_word = |text: &str| {
            text.as_bytes()
                .windows(word.len())
                .any(|part| part.eq_ignore_ascii_case(word.as_bytes()))
        };
        match word.char_indices().nth(token.plain.chars().count()) {
            Some((end, _)) if !columns(self.transaction(other)).any(holds_word) => {
                format!("{}…", &word[..end]).into()
            }
            _ => word.into(),
        }
    }
}
