//! Cuts a worker's stacks down to the solving. Frames are recognised by their module paths.

use super::stacks::Stacks;

const OWN_CRATE: &str = "ssmp::";
const SOLVE: &str = "solver::solve";
/// The frames at which solving starts.
const ROOTS: [&str; 2] = [SOLVE, "reconcile::reconcile"];
/// The frames that hand tasks to threads.
const DISPATCH: &str = "solver::parallel";
/// It runs below a root, but outside the timed region.
const VERIFIER: &str = "model::verify";
/// Frames that only run what their caller gave them. A SIMD kernel's time thus counts as its
/// caller's.
const WRAPPERS: [&str; 4] = [
    "kernel::simd",
    "model::limits::Ticker::within",
    "solver::context::Context::timed",
    "solver::context::Context::serial",
];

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
        } else if frames.first().is_some_and(|frame| frame.starts_with(DISPATCH)) {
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
fn own_frames(stack: &[String]) -> Vec<String> {
    let Some(last_own) = stack.iter().rposition(|frame| frame.contains(OWN_CRATE)) else {
        return Vec::new();
    };
    let mut frames = Vec::new();
    for (depth, frame) in stack.iter().enumerate() {
        let is_own = frame.trim_start_matches('<').starts_with(OWN_CRATE);
        if is_own || depth > last_own {
            frames.push(readable(frame));
        }
    }
    frames
}

/// A function's closures have its name by now, so repeats are dropped too.
fn without_wrappers(frames: &[String]) -> Vec<String> {
    let is_wrapper = |frame: &str| {
        frame.starts_with(DISPATCH) || WRAPPERS.iter().any(|wrapper| frame.starts_with(wrapper))
    };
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

/// Without the crate's name, generic arguments and closure marks.
fn readable(frame: &str) -> String {
    let frame =
        frame.replace("::_{{closure}}", "").replace("::{{closure}}", "").replace(OWN_CRATE, "");
    let frame = without_trait(&frame).unwrap_or(frame);
    without_generics(&frame).replace("::::", "::")
}

/// `<Type as Trait>::method` becomes `Type::method`.
fn without_trait(frame: &str) -> Option<String> {
    let qualified = frame.strip_prefix('<')?;
    let (own_type, _) = qualified.split_once(" as ")?;
    let (_, method) = qualified.rsplit_once("::")?;
    Some(format!("{own_type}::{method}"))
}

fn without_generics(frame: &str) -> String {
    let mut outside = String::new();
    let mut depth = 0;
    for letter in frame.chars() {
        match letter {
            '<' => depth += 1,
            '>' if depth > 0 => depth -= 1,
            _ if depth == 0 => outside.push(letter),
            _ => {}
        }
    }
    outside
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn helpers_join_their_caller_and_set_up_is_dropped() {
        let recorded = "\
ssmp;main;ssmp::cli::main;serde_json::parse 7
ssmp;main;ssmp::solver::solve;ssmp::model::verify::verify 1
ssmp;main;ssmp::solver::solve;ssmp::solver::search::find;ssmp::solver::parallel::run;\
    core::iter::fold;ssmp::kernel::Sieve<S>::mark;memset 2
ssmp;clone;rayon_core::main_loop;ssmp::solver::parallel::run::{{closure}};\
    ssmp::kernel::Sieve<S>::mark 3
ssmp;clone;rayon_core::main_loop;sched_yield 5";
        let expected = "\
solver::solve;solver::search::find;kernel::Sieve::mark 3
solver::solve;solver::search::find;kernel::Sieve::mark;memset 2
";
        assert_eq!(only_solving(&Stacks::parse(recorded).unwrap()).unwrap().folded(), expected);
    }
}
