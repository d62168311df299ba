//! Cuts a worker's stacks down to the solving. Frames are recognised by their module paths.

use super::stacks::Stacks;
use super::symbols::plain_path;

const OWN_CRATE: &str = "ssmp::";
const SOLVE: &str = "solver::solve";
/// The frames at which solving starts.
const ROOTS: [&str; 2] = [SOLVE, "reconcile::reconcile"];
/// The frames that hand tasks to threads. A method has its type's path, wherever it is written.
const DISPATCH: [&str; 3] = ["solver::parallel", "solver::turns", "solver::context::Context"];
/// It runs below a root, but outside the timed region.
const VERIFIER: &str = "model::verify";
/// Frames that only run what their caller gave them. A SIMD kernel's time thus counts as its
/// caller's.
const WRAPPERS: [&str; 2] = ["kernel::simd", "model::limits::Ticker::within"];

/// Drops set-up and idling, and hangs the helper threads' stacks below the call that gave them
/// their tasks. `None` if nothing is left.
pub fn only_solving(recorded: &Stacks) -> Option<Stacks> {
    let mut rooted = Stacks::default();
    let mut of_helpers = Vec::new();
    for (stack, &count) in &recorded.samples {
        let frames = own_frames(stack);
        if let Some(root) = frames.iter().position(|frame| ROOTS.contains(&frame.as_str())) {
            let frames = without_wrappers(&frames[root..]);
            if !frames.iter().any(|frame| frame.starts_with(VERIFIER)) {
                rooted.add(frames, count);
            }
        } else if frames.first().is_some_and(|frame| is_among(frame, &DISPATCH)) {
            of_helpers.push((without_wrappers(&frames), count));
        }
    }
    let mut all = rooted.clone();
    for (frames, count) in of_helpers {
        if !frames.is_empty() {
            all.add([likeliest_callers(&frames, &rooted), frames].concat(), count);
        }
    }
    if all.samples.is_empty() { None } else { Some(all) }
}

/// Our own frames, and whatever the last of them calls. Between them lies only the plumbing of
/// iterators and threads.
fn own_frames(symbols: &[String]) -> Vec<String> {
    let paths: Vec<String> = symbols.iter().map(|symbol| plain_path(symbol)).collect();
    let Some(last_own) = paths.iter().rposition(|path| path.starts_with(OWN_CRATE)) else {
        return Vec::new();
    };
    let mut frames = Vec::new();
    for (depth, path) in paths.iter().enumerate() {
        if path.starts_with(OWN_CRATE) || depth > last_own {
            frames.push(path.replace(OWN_CRATE, ""));
        }
    }
    frames
}

fn is_among(frame: &str, prefixes: &[&str]) -> bool {
    prefixes.iter().any(|prefix| frame.starts_with(prefix))
}

/// A function's closures have its name by now, so repeats are dropped too.
fn without_wrappers(frames: &[String]) -> Vec<String> {
    let is_wrapper = |frame: &str| is_among(frame, &DISPATCH) || is_among(frame, &WRAPPERS);
    let mut kept: Vec<String> = frames.iter().filter(|frame| !is_wrapper(frame)).cloned().collect();
    kept.dedup();
    kept
}

/// A place where a helper's stack could hang. Of two, the greater is the likelier.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Placement<'a> {
    shared_frames: usize,
    samples: u64,
    callers: &'a [String],
}

/// A helper's stack does not say who gave it its task. But the thread that hands tasks out runs
/// some of them too, so the `rooted` stack that shares the most frames with it shows the callers.
fn likeliest_callers(helper: &[String], rooted: &Stacks) -> Vec<String> {
    let placements = rooted.samples.iter().filter_map(|(stack, &samples)| {
        let start = stack.iter().position(|frame| *frame == helper[0])?;
        let (callers, task) = stack.split_at(start);
        let shared_frames =
            task.iter().zip(helper).take_while(|(left, right)| left == right).count();
        Some(Placement { shared_frames, samples, callers })
    });
    match placements.max() {
        Some(likeliest) => likeliest.callers.to_vec(),
        None => vec![SOLVE.into()],
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The symbols of one function under each scheme.
    type Symbols = [&'static str; 2];

    const MAIN: Symbols = ["_ZN4ssmp3cli4main17h0123456789abcdefE", "_RNvNtCs1_4ssmp3cli4main"];
    const SOLVE: Symbols =
        ["_ZN4ssmp6solver5solve17h0123456789abcdefE", "_RNvNtCs1_4ssmp6solver5solve.llvm.12"];
    const VERIFY: Symbols =
        ["_ZN4ssmp5model6verify3all17h0123456789abcdefE", "_RNvNtNtCs1_4ssmp5model6verify3all"];
    const FIND: Symbols =
        ["_ZN4ssmp6solver4find17h0123456789abcdefE", "_RNvNtCs1_4ssmp6solver4find"];
    /// A closure in a method of `Context` that is written in `parallel`.
    const ON_TEAM: Symbols = [
        "_ZN4ssmp6solver8parallel48_$LT$impl$u20$ssmp..solver..context..Context$GT$7on_team\
         28_$u7b$$u7b$closure$u7d$$u7d$17h0123456789abcdefE",
        "_RNCNvMNtNtCs1_4ssmp6solver8parallelNtNtNtCs1_4ssmp6solver7context7Context7on_team0",
    ];
    /// Under v0, its generic argument names our crate.
    const FOLD: Symbols =
        ["_ZN4core4fold17h0123456789abcdefE", "_RINvCs2_4core4foldNtCs1_4ssmp4SideE"];
    const MARK: Symbols = [
        "_ZN4ssmp6kernel14Sieve$LT$S$GT$4mark17h0123456789abcdefE",
        "_RNvMNtCs1_4ssmp6kernelINtNtCs1_4ssmp6kernel5SievexE4mark",
    ];

    #[test]
    fn helpers_join_their_caller_and_set_up_is_dropped_under_both_schemes() {
        let recorded: [(&[Symbols], u64); 5] = [
            (&[MAIN, FOLD], 7),
            (&[MAIN, SOLVE, VERIFY], 1),
            (&[MAIN, SOLVE, FIND, ON_TEAM, FOLD, MARK, ["memset"; 2]], 2),
            (&[["clone"; 2], FOLD, ON_TEAM, MARK], 3),
            (&[["clone"; 2], FOLD, ["sched_yield"; 2]], 5),
        ];
        let expected = "\
solver::solve;solver::find;kernel::Sieve::mark 3
solver::solve;solver::find;kernel::Sieve::mark;memset 2
";
        for scheme in 0..2 {
            let mut stacks = Stacks::default();
            for (frames, count) in recorded {
                stacks.add(frames.iter().map(|symbols| symbols[scheme].into()).collect(), count);
            }
            assert_eq!(only_solving(&stacks).unwrap().folded(), expected);
        }
    }
}
