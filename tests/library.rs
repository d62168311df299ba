//! `reconcile` through the public API: against brute force, and on input that no file would give.
//!
//! The oracle is written from the rules in docs/reconcile.md, and calls nothing of the library.

use std::cmp::Reverse;
use std::time::Duration;

use ssmp::internal::random::Random;
use ssmp::reconcile::{
    Date, JudgedMatch, Mismatch, Objective, ReconcileError, Report, Rules, Tolerance, Transaction,
    reconcile,
};
use ssmp::{Amount, Options, Side, Solver, Status};

fn pick<T: Copy>(random: &mut Random, choices: &[T]) -> T {
    choices[random.below(choices.len())]
}

struct Row {
    side: Side,
    amount: i64,
    day_of_march: u32,
    key: &'static str,
    currency: &'static str,
}

/// Rows of a case, with a bit for each.
type RowSet = u32;

fn size(set: RowSet) -> usize {
    set.count_ones() as usize
}

fn overlap(one: RowSet, other: RowSet) -> bool {
    one & other != 0
}

#[derive(Clone, Copy, PartialEq)]
enum Allowance {
    Amount(i64),
    Percent(i64),
}

/// A small reconciliation in plain numbers.
struct Case {
    rows: Vec<Row>,
    allowance: Allowance,
    max_size: usize,
    days: Option<u32>,
    negate: Option<Side>,
}

/// How good a choice of pairs is. The fields are compared in order.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
struct Merit {
    pairs: usize,
    exact_pairs: usize,
    /// Each pair counts d (d + 1) for its d days, so that two short gaps beat one long one.
    distance: Reverse<u32>,
}

impl Case {
    fn draw(seed: u64) -> Self {
        let mut random = Random::new(seed);
        let largest = pick(&mut random, &[4, 30]);
        let keys = pick(&mut random, &[&["é", "É"][..], &["north", "NORTH", "", ""]]);
        let currencies = pick(&mut random, &[&[""][..], &["EUR", ""], &["EUR", "EUR", "CHF", ""]]);
        let negate = pick(&mut random, &[None, None, Some(Side::A), Some(Side::B)]);
        let mut rows = Vec::new();
        for _ in 0..4 + random.below(9) {
            let side = pick(&mut random, &[Side::A, Side::B]);
            let sign = if negate == Some(side) { -1 } else { 1 };
            let amount = sign * random.between(-largest / 3, largest);
            let day_of_march = random.between(1, 7) as u32;
            let key = pick(&mut random, keys);
            let currency = pick(&mut random, currencies);
            rows.push(Row { side, amount, day_of_march, key, currency });
        }
        let allowances = [Allowance::Amount(0), Allowance::Amount(1), Allowance::Percent(15)];
        Self {
            rows,
            allowance: pick(&mut random, &allowances),
            max_size: pick(&mut random, &[3, 4, 5, 6]),
            days: pick(&mut random, &[None, Some(0), Some(2)]),
            negate,
        }
    }

    fn reconcile(&self, objective: Objective) -> Report {
        let transaction = |row: &Row| {
            let date = Date::new(2024, 3, row.day_of_march);
            let dated = Transaction::new(row.amount.into()).with_date(date);
            dated.with_keys([row.key]).with_currency(row.currency)
        };
        let list = |side| -> Vec<Transaction> {
            self.rows.iter().filter(|row| row.side == side).map(transaction).collect()
        };
        let mut rules = Rules::default();
        rules.tolerance = match self.allowance {
            Allowance::Amount(amount) => Tolerance::Absolute(amount.into()),
            Allowance::Percent(percent) => Tolerance::Percent(percent.into()),
        };
        rules.objective = objective;
        rules.max_size = Some(self.max_size).filter(|_| !self.is_size_left_open(objective));
        rules.days = self.days;
        rules.negate = self.negate;
        rules.as_written = true;
        reconcile(&list(Side::A), &list(Side::B), &rules, &Options::default()).unwrap()
    }

    /// The default then searches in another way, and may take longer batches.
    fn is_size_left_open(&self, objective: Objective) -> bool {
        objective == Objective::Likeliest && self.max_size == 6
    }

    fn set_at(&self, side: Side, indices: &[usize]) -> RowSet {
        let places = (0..self.rows.len()).filter(|&place| self.rows[place].side == side);
        let places: Vec<usize> = places.collect();
        indices.iter().map(|&index| 1 << places[index]).sum()
    }

    fn set_of(&self, found: &JudgedMatch) -> RowSet {
        self.set_at(Side::A, &found.transactions.a) | self.set_at(Side::B, &found.transactions.b)
    }

    fn members(&self, set: RowSet) -> impl Iterator<Item = &Row> {
        let places = (0..self.rows.len()).filter(move |place| overlap(set, 1 << place));
        places.map(|place| &self.rows[place])
    }

    /// With the signs that are compared.
    fn amounts(&self, set: RowSet, side: Side) -> impl Iterator<Item = i64> {
        let sign = if self.negate == Some(side) { -1 } else { 1 };
        self.members(set).filter(move |row| row.side == side).map(move |row| sign * row.amount)
    }

    fn sum(&self, set: RowSet, side: Side) -> i64 {
        self.amounts(set, side).sum()
    }

    fn difference(&self, set: RowSet) -> i64 {
        self.sum(set, Side::A) - self.sum(set, Side::B)
    }

    fn span(&self, set: RowSet) -> u32 {
        let days = || self.members(set).map(|row| row.day_of_march);
        days().max().unwrap() - days().min().unwrap()
    }

    fn is_match(&self, set: RowSet) -> bool {
        let has = |side| self.members(set).any(|row| row.side == side);
        if !has(Side::A) || !has(Side::B) {
            return false;
        }
        let a = self.sum(set, Side::A);
        let b = self.sum(set, Side::B);
        let sums_agree = match self.allowance {
            Allowance::Amount(amount) => (a - b).abs() <= amount,
            Allowance::Percent(percent) => 100 * (a - b).abs() <= percent * a.abs().max(b.abs()),
        };
        let cancels_out = size(set) > 2 && (a == 0 || b == 0);
        let is_timely = self.days.is_none_or(|days| self.span(set) <= days);
        let keys = || self.members(set).map(|row| row.key.to_uppercase());
        let known = || self.members(set).map(|row| row.currency).filter(|name| !name.is_empty());
        let is_alike = keys().min() == keys().max() && known().min() == known().max();
        sums_agree && !cancels_out && is_timely && is_alike
    }

    fn all_matches(&self) -> Vec<RowSet> {
        (1..1 << self.rows.len())
            .filter(|&set| size(set) <= self.max_size && self.is_match(set))
            .collect()
    }

    /// Whether it is of a kind that never waits: one sign throughout, and one row on one side.
    fn is_plain(&self, set: RowSet) -> bool {
        let signs =
            || self.amounts(set, Side::A).chain(self.amounts(set, Side::B)).map(i64::signum);
        let is_single = |side| self.amounts(set, side).count() == 1;
        signs().min() == signs().max() && (is_single(Side::A) || is_single(Side::B))
    }

    fn with_pair(&self, merit: Merit, pair: RowSet) -> Merit {
        let Reverse(distance) = merit.distance;
        let days = self.span(pair);
        // Among inexact pairs, days are weighed against the difference, which no rule fixes.
        let counts_days = self.allowance == Allowance::Amount(0);
        Merit {
            pairs: merit.pairs + 1,
            exact_pairs: merit.exact_pairs + usize::from(self.difference(pair) == 0),
            distance: Reverse(if counts_days { distance + days * (days + 1) } else { 0 }),
        }
    }

    /// The best of all choices among `pairs` that leave the `used` rows alone.
    fn best_pairing(&self, pairs: &[RowSet], used: RowSet) -> Merit {
        let Some((&first, rest)) = pairs.split_first() else { return Merit::default() };
        let without_first = self.best_pairing(rest, used);
        if overlap(first, used) {
            return without_first;
        }
        without_first.max(self.with_pair(self.best_pairing(rest, used | first), first))
    }
}

/// Calls `check` with many cases, each with its report and all its possible matches.
fn for_many_cases(objective: Objective, mut check: impl FnMut(u64, &Case, &Report, &[RowSet])) {
    for seed in 0..1500 {
        let case = Case::draw(seed);
        check(seed, &case, &case.reconcile(objective), &case.all_matches());
    }
}

#[test]
fn matches_keep_the_rules_and_are_disjoint_and_none_is_left() {
    check_rules_and_maximality(Objective::Likeliest);
    check_rules_and_maximality(Objective::Simplest);
}

fn check_rules_and_maximality(objective: Objective) {
    let mut longer_matches = 0;
    for_many_cases(objective, |seed, case, report, possible| {
        let mut used = 0;
        for found in &report.matches {
            let set = case.set_of(found);
            let is_allowed = |set| {
                possible.contains(&set) || case.is_size_left_open(objective) && case.is_match(set)
            };
            assert!(is_allowed(set), "seed {seed}: a rule is broken");
            assert!(!overlap(set, used), "seed {seed}: a row is used twice");
            for rival in &found.rivals {
                let rival = case.set_at(Side::A, &rival.a) | case.set_at(Side::B, &rival.b);
                assert!(is_allowed(rival) && rival != set, "seed {seed}: a false rival");
            }
            assert_eq!(found.difference, case.difference(set).into(), "seed {seed}");
            used |= set;
            longer_matches += usize::from(size(set) > 2);
        }
        for set in report.cancelled.iter().map(|found| case.set_of(found)) {
            assert!(case.difference(set) == 0 && !overlap(set, used), "seed {seed}: no cancelling");
            used |= set;
        }
        assert!(possible.iter().all(|&set| overlap(set, used)), "seed {seed}: a match is left");
        assert_eq!(report.status, Status::Maximal, "seed {seed}");
        assert_eq!(report.not_covered, [], "seed {seed}");

        let unmatched = |side| case.set_at(side, &report.unmatched(side));
        let all_rows = (1 << case.rows.len()) - 1;
        assert_eq!(unmatched(Side::A) | unmatched(Side::B), all_rows - used, "seed {seed}");
    });
    assert!(longer_matches > 150, "{longer_matches}");
}

#[test]
fn pairs_are_the_most_then_exact_then_closest_and_rivals_are_flagged() {
    for_many_cases(Objective::Simplest, |seed, case, report, possible| {
        let possible: Vec<RowSet> =
            possible.iter().copied().filter(|&set| size(set) == 2).collect();
        let mut merit = Merit::default();
        for found in &report.matches {
            let pair = case.set_of(found);
            if size(pair) == 2 {
                merit = case.with_pair(merit, pair);
                let has_rival = possible.iter().any(|&other| other != pair && overlap(other, pair));
                assert!(found.ambiguous || !has_rival, "seed {seed}");
            }
        }
        assert_eq!(merit, case.best_pairing(&possible, 0), "seed {seed}");
    });
}

#[test]
fn a_plain_match_loses_its_rows_to_no_longer_one() {
    for_many_cases(Objective::Simplest, |seed, case, report, possible| {
        let found: Vec<RowSet> = report.matches.iter().map(|found| case.set_of(found)).collect();
        for &plain in possible.iter().filter(|&&set| case.is_plain(set)) {
            let is_as_short = |&set: &RowSet| overlap(set, plain) && size(set) <= size(plain);
            assert!(found.iter().any(is_as_short), "seed {seed}");
        }
    });
}

fn transaction(amount: i64) -> Transaction {
    Transaction::new(amount.into())
}

/// The message with which `a` and `b` are refused under the rules that `set_up` makes.
fn refusal(a: &[Transaction], b: &[Transaction], set_up: impl FnOnce(&mut Rules)) -> String {
    let mut rules = Rules::default();
    set_up(&mut rules);
    reconcile(a, b, &rules, &Options::default()).unwrap_err().to_string()
}

#[test]
fn rules_that_cannot_be_kept_are_refused_with_the_cause() {
    let plain = [transaction(5)];
    let keyed = [transaction(5).with_keys(["north"])];
    let dated = [transaction(5).with_date(Date::new(2024, 3, 5))];
    let vast = [Transaction::new(Amount::new(i128::MIN, 0))];
    let by_score = |rules: &mut Rules| rules.objective = Objective::HighestScore;
    let tolerance = |tolerance| move |rules: &mut Rules| rules.tolerance = tolerance;
    let by_score_with_percent = |rules: &mut Rules| {
        by_score(rules);
        rules.tolerance = Tolerance::Percent(1.into());
    };
    for (message, cause) in [
        (refusal(&[], &[], |rules| rules.max_size = Some(0)), "is 0, but must be from 2 to 32"),
        (refusal(&[], &[], |rules| rules.max_size = Some(1000)), "from 2 to 32"),
        (refusal(&[], &[], tolerance(Tolerance::Absolute((-1).into()))), "cannot be negative"),
        (refusal(&[], &[], tolerance(Tolerance::Percent(51.into()))), "is 51%, but must be"),
        (refusal(&keyed, &plain, |_| {}), "b[0] has 0 keys"),
        (refusal(&dated, &plain, |rules| rules.days = Some(3)), "b has no dates"),
        (refusal(&keyed, &keyed, by_score), "without a window of days, keys"),
        (refusal(&plain, &plain, by_score_with_percent), "needs an absolute tolerance"),
        (refusal(&plain, &vast, |rules| rules.negate = Some(Side::B)), "b[0]: the amounts add up"),
    ] {
        assert!(message.contains(cause), "{message}");
    }
}

#[test]
fn every_key_must_agree() {
    let with_keys = |keys: [&str; 2]| transaction(5).with_keys(keys);
    let a = [with_keys(["ab", "c"])];
    let b = [with_keys(["a", "bc"]), with_keys(["ab", "d"]), with_keys(["AB", "c"])];
    let report = reconcile(&a, &b, &Rules::default(), &Options::default()).unwrap();
    assert_eq!(report.unmatched(Side::B), [0, 1]);
}

#[test]
fn without_a_window_any_two_dates_can_match_and_an_exact_amount_still_wins() {
    assert_eq!(Date::new(10_000, 1, 1), None);
    assert_eq!(Date::new(2023, 2, 29), None);
    let first = Date::new(1, 1, 1).unwrap();
    let last = Date::new(9999, 12, 31).unwrap();
    assert_eq!([last.year() as u32, last.month(), last.day()], [9999, 12, 31]);

    let a = [transaction(100).with_date(first)];
    let b = [transaction(101).with_date(first), transaction(100).with_date(last)];
    let mut rules = Rules::default();
    assert_eq!(reconcile(&a, &b, &rules, &Options::default()).unwrap().matches.len(), 1);

    rules.objective = Objective::Simplest;
    rules.tolerance = Tolerance::Absolute(1.into());
    let report = reconcile(&a, &b, &rules, &Options::default()).unwrap();
    assert_eq!(report.matches[0].transactions.b, [1]);
}

fn draw_extreme_list(random: &mut Random, scale: u32) -> Vec<Transaction> {
    const WIDE: i128 = 10i128.pow(35);
    let dates = [Date::new(1, 1, 1), Date::new(1970, 1, 1), Date::new(9999, 12, 31)];
    let mut list = Vec::new();
    for _ in 0..random.below(7) {
        let units = pick(random, &[0, 1, -1, 2, 1 << 63, WIDE, -WIDE, 2 * WIDE, WIDE + 1]);
        let usual = Transaction::new(Amount::new(units, scale)).with_date(pick(random, &dates));
        list.push(match random.below(100) {
            0 => usual.with_date(None),
            1 => usual.with_keys(["a key"]),
            2 => Transaction::new(Amount::new(pick(random, &[i128::MIN, i128::MAX]), 0)),
            _ => usual,
        });
    }
    list
}

fn draw_extreme_rules(random: &mut Random, scale: u32) -> Rules {
    let amount = Amount::new(pick(random, &[0, 0, 1, -1, 10i128.pow(35), i128::MAX]), scale);
    let percent = Amount::new(pick(random, &[0, 1, 50, 50, i128::MIN]), 0);
    let mut rules = Rules::default();
    rules.tolerance = pick(random, &[Tolerance::Absolute(amount), Tolerance::Percent(percent)]);
    rules.negate = pick(random, &[None, Some(Side::A), Some(Side::B)]);
    if random.below(5) == 0 {
        rules.objective = Objective::HighestScore;
    } else {
        rules.max_size = pick(random, &[None, None, Some(0), Some(2), Some(32), Some(usize::MAX)]);
        rules.days = pick(random, &[None, Some(0), Some(1 << 20), Some(u32::MAX)]);
    }
    rules
}

#[test]
fn extreme_input_is_answered_or_refused_and_never_panics() {
    let mut answered = 0;
    for seed in 0..3000 {
        let mut random = Random::new(seed);
        let scale = pick(&mut random, &[0, 2, 400]);
        let a = draw_extreme_list(&mut random, scale);
        let b = draw_extreme_list(&mut random, scale);
        let rules = draw_extreme_rules(&mut random, scale);
        let mut options = Options::default();
        options.solver = pick(&mut random, &[Solver::Auto, Solver::Dp, Solver::Milp]);
        options.first = pick(&mut random, &[false, true]);
        options.threads = pick(&mut random, &[None, None, Some(1), Some(2), Some(0)]);
        options.memory_limit = pick(&mut random, &[0, usize::MAX]);
        options.time_limit = Some(Duration::from_millis(pick(&mut random, &[0, 50])));
        match reconcile(&a, &b, &rules, &options) {
            Ok(_) => answered += 1,
            Err(ReconcileError::Solver(error @ ssmp::Error::Verification(_))) => {
                panic!("seed {seed}: {error}")
            }
            Err(_) => {}
        }
    }
    assert!(answered > 500, "{answered}");
}

#[test]
fn only_clear_evidence_is_a_mismatch_of_signs_or_units() {
    for (a, b, expected) in [
        (&[5, -6, 7, 8][..], &[-5, 6, -7, 9][..], Some(Mismatch::Mirrored)),
        (&[5, 6], &[-11], Some(Mismatch::Mirrored)),
        (&[5, 6, 7, 8, 9], &[5, 6, -7, -8, -9], Some(Mismatch::Unsigned(Side::A))),
        (&[5, -6, 7], &[500, -600, 700], Some(Mismatch::Scaled(Side::B, 100))),
        (&[-5000, 6000, -7000], &[5, -6, 7], Some(Mismatch::Scaled(Side::A, 1000))),
        // Refunds, and a payment of several invoices.
        (&[5, -5, 6, -6, 7, -7], &[5, 6, 7], None),
        (&[11, -5], &[5, 6], None),
        (&[1, 2, 3, 100], &[1, 2, 300, 100], None),
    ] {
        let [a, b] = [a, b].map(|list| Vec::from_iter(list.iter().copied().map(transaction)));
        let refusal = reconcile(&a, &b, &Rules::default(), &Options::default()).err();
        assert_eq!(refusal, expected.map(ReconcileError::Mismatch), "{a:?} {b:?}");
    }
}
