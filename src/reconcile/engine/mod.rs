//! The one engine, whatever the objective.
//!
//! [`sources`] propose entries whose amounts fit. [`evidence`] weighs them, [`choice`] picks the
//! disjoint ones with the most weight, and [`completion`] matches what is left. [`verdict`] then
//! says how far to trust each match. The simplest explanation is the same without texts, and with
//! the completion alone. Floats only weigh: every sum is exact.

mod by_entry;
mod candidate;
mod choice;
mod completion;
mod evidence;
mod explanation;
mod parallel;
mod roundness;
mod rounds;
mod sources;
mod timeline;
mod verdict;

use super::currency::Currencies;
use super::report::{Gap, JudgedMatch, Report};
use super::rules::{DEFAULT_MAX_SIZE, Objective, Rules};
use super::transaction::Lists;
use crate::model::side::Side;
use crate::model::solution::Status;
use crate::solver::context::{Context, Phase};
use candidate::Candidate;
use completion::Completion;
use evidence::Model;
use explanation::Explanation;
use parallel::gather_quickly;
use rounds::Rounds;
use sources::pairs::Pairs;
use timeline::{EntryId, PAIR, Timeline};

/// More pairs would teach nothing new.
const MOST_LEARNT_FROM: usize = 3000;
/// If fewer than this share of the entries are in sure pairs, the evidence is learnt once more,
/// from the chosen pairs with at most this doubt.
const ENOUGH_SURE: f64 = 0.25;
const MOST_DOUBT_OF_A_LESSON: f32 = 0.25;

/// Fills in the `report`, which has the amounts as they are compared.
pub fn explain(
    lists: Lists,
    currencies: &Currencies,
    rules: &Rules,
    context: &Context,
    report: &mut Report,
) {
    let is_likeliest = rules.objective == Objective::Likeliest;
    let timeline = &Timeline::new(lists, &report.instance, currencies, rules);
    let (mut model, pairs) = context.timed(Phase::Tables, || {
        (Model::new(timeline, is_likeliest, context), Pairs::new(timeline, context))
    });
    let candidates = learn_and_propose_pairs(&mut model, &pairs, context);
    let mut explanation = Explanation::new(&model, candidates, context);
    let mut is_cut_short = false;
    if is_likeliest {
        explanation.choose_with(cancelling(&model, &pairs, context));
        let most_parts = rules.max_size.map_or(usize::MAX, |size| size - 1);
        let explanation = &mut explanation;
        is_cut_short =
            Rounds { explanation, pairs: &pairs, most_parts, flow: Ok(()) }.run().is_err();
    }

    let learns_window = is_likeliest && rules.days.is_none() && model.usual_days < timeline.reach();
    let days = if learns_window { model.usual_days } else { timeline.max_days };
    let is_thorough = !is_likeliest || rules.max_size.is_some();
    let max_size = rules.max_size.unwrap_or(DEFAULT_MAX_SIZE);
    let mut gaps = Completion::run(&mut explanation, &pairs, max_size, days, is_thorough);
    if is_cut_short && !gaps.iter().any(|gap| matches!(gap, Gap::Stopped { .. })) {
        gaps.push(Gap::Stopped { size: PAIR + 1 });
    }

    let instance = &report.instance;
    report.matches = gather_quickly(context, &explanation.chosen, |chosen, verdicts| {
        verdicts.push(explanation.verdict(chosen, instance));
    });
    let is_one_sided =
        |own: &mut JudgedMatch| own.transactions.a.is_empty() || own.transactions.b.is_empty();
    report.cancelled = report.matches.extract_if(.., is_one_sided).collect();
    report.near_misses = explanation.hints(instance);
    report.days = if learns_window { Some(days.unsigned_abs()) } else { rules.days };
    report.status = if gaps.is_empty() { Status::Maximal } else { Status::Limit };
    report.not_covered = gaps;
}

/// No limit ends this, so that a run which is cut short still has its pairs.
fn learn_and_propose_pairs(model: &mut Model, pairs: &Pairs, context: &Context) -> Vec<Candidate> {
    let of_a: Vec<EntryId> = model.timeline.ids_of(Side::A).collect();
    let stride = 1 + of_a.len() / MOST_LEARNT_FROM;
    let sure: Vec<_> = of_a.iter().step_by(stride).filter_map(|&a| pairs.sure(a)).collect();
    model.learn(&sure);
    let propose =
        |model: &Model| gather_quickly(context, &of_a, |&a, found| pairs.propose(a, model, found));
    let candidates = propose(model);
    if (stride * sure.len()) as f64 >= ENOUGH_SURE * of_a.len() as f64 {
        return candidates;
    }

    let mut first = Explanation::new(model, candidates, context);
    first.choose_with(Vec::new());
    let likely =
        first.chosen.iter().filter(|own| first.doubt(own).total() <= MOST_DOUBT_OF_A_LESSON);
    let a_first = |Candidate { anchor, ids, .. }: &Candidate| [*anchor, ids[0] + ids[1] - anchor];
    let likely: Vec<_> =
        likely.step_by(stride).map(|own| a_first(first.candidate(own.id))).collect();
    if likely.len() <= sure.len() {
        return first.candidates;
    }
    model.learn(&likely);
    propose(model)
}

fn cancelling(model: &Model, pairs: &Pairs, context: &Context) -> Vec<Candidate> {
    let timeline = model.timeline;
    // The entries of the rarer sign look for those of the other.
    let rarer = Side::BOTH.map(|side| {
        let ids = timeline.ids_of(side).filter(|&id| timeline.entry(id).value != 0);
        let (positive, negative): (Vec<_>, _) = ids.partition(|&id| timeline.entry(id).value > 0);
        std::cmp::min_by_key(negative, positive, Vec::len)
    });
    gather_quickly(context, &rarer.concat(), |&id, found| {
        pairs.propose_cancelling(id, model, found)
    })
}
