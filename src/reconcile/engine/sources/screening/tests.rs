//! The screening against a listing of all sets.

use crate::model::instance::Instance;
use crate::model::random::Random;
use crate::reconcile::currency::Currencies;
use crate::reconcile::engine::evidence::Model;
use crate::reconcile::engine::sources::leftovers::Leftovers;
use crate::reconcile::engine::timeline::{EntryId, Timeline};
use crate::reconcile::{Date, Rules, Transaction};
use crate::solver::context::Context;
use crate::{Amount, Options};

const DAYS: i32 = 3;

/// Whether `size` more of the `later` entries make the `set` an exact match within the window.
fn completes(timeline: &Timeline, set: &[EntryId], later: &[EntryId], size: usize) -> bool {
    if size == 0 {
        return timeline.difference(set) == 0 && timeline.may_match(set);
    }
    (0..later.len()).any(|at| {
        let longer = [set, &[later[at]]].concat();
        timeline.span(&longer) <= DAYS && completes(timeline, &longer, &later[at + 1..], size - 1)
    })
}

#[test]
fn it_keeps_the_first_entry_of_every_match_and_drops_most_others() {
    let options = Options::default();
    let context = Context::new(&options);
    let [mut firsts, mut kept, mut all] = [0; 3];
    for seed in 0..40 {
        let mut random = Random::new(seed);
        let size = 3 + seed as usize % 4;
        let highest = 30 * 4i128.pow(size as u32 - 2);
        let mut row = |_| {
            Transaction::new(Amount::new(random.between_wide(-highest / 4, highest), 0))
                .with_date(Date::new(2024, 3, 1 + random.below(28) as u32))
        };
        let [a, b]: [Vec<_>; 2] = [(); 2].map(|()| (0..50).map(&mut row).collect());
        let amounts = [&a, &b].map(|list| Vec::from_iter(list.iter().map(Transaction::amount)));
        let instance = Instance::new(&amounts[0], &amounts[1], Amount::ZERO).unwrap();
        let lists = [&a[..], &b];
        let timeline = &Timeline::new(lists, &instance, &Currencies::new(lists), &Rules::default());
        // More than two blocks of pivots.
        let free: Vec<EntryId> = (0..100).filter(|id| id % 5 > 0).collect();
        let search = Leftovers {
            model: &Model::new(timeline, false, &context),
            free: &free,
            days: DAYS,
            size,
            steps_per_anchor: 0,
            is_last: false,
            is_thorough: false,
        };
        let anchors = search.anchors(&context).unwrap();

        for (at, id) in free.iter().enumerate() {
            if completes(timeline, &[*id], &free[at + 1..], size - 1) {
                assert!(anchors.contains(id), "seed {seed}, entry {id}");
                firsts += 1;
            }
        }
        kept += anchors.len();
        all += free.len();
    }
    assert!(firsts > 50 && 2 * kept < all, "{firsts} first entries; {kept} of {all} kept");
}
