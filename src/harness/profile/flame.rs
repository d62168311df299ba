//! Folded stacks, cut down to the solving, and their flame graphs.

use std::collections::BTreeMap;

use anyhow::{Context, Result, ensure};
use inferno::{differential, flamegraph};

use crate::model::text::printable;

/// The frames at which solving starts.
const ROOTS: [&str; 2] = ["solver::solve", "reconcile::reconcile"];
/// The frames that hand tasks to threads.
const DISPATCH: &str = "solver::parallel";

/// Frames that only run what their caller gave them; a SIMD kernel's time thus counts as its caller's.
const WRAPPERS: [&str; 4] = [
    "kernel::simd",
    "model::limits::Ticker::within",
    "solver::context::Context::timed",
    "solver::context::Context::serial",
];

/// Samples for each stack, outermost frame first.
pub struct Stacks(BTreeMap<Vec<String>, u64>);

/// Without the crate's name, generic arguments and closure marks.
fn readable(frame: &str) -> String {
    let frame =
        frame.replace("::_{{closure}}", "").replace("::{{closure}}", "").replace("ssmp::", "");
    let frame = match frame
        .strip_prefix('<')
        .and_then(|rest| Some((rest.split_once(" as ")?.0, rest.rsplit_once("::")?.1)))
    {
        Some((own_type, method)) => format!("{own_type}::{method}"),
        None => frame,
    };
    let mut depth = 0;
    let is_outside_generics = |letter: &char| {
        depth += i32::from(*letter == '<');
        let outside = depth == 0;
        depth -= i32::from(*letter == '>' && depth > 0);
        outside
    };
    frame.chars().filter(is_outside_generics).collect::<String>().replace("::::", "::")
}

impl Stacks {
    pub fn parse(folded: &str) -> Result<Self> {
        let mut stacks = BTreeMap::new();
        for (line, number) in folded.lines().zip(1..).filter(|(line, _)| !line.trim().is_empty()) {
            let entry = line
                .rsplit_once(' ')
                .and_then(|(stack, count)| Some((stack, count.parse::<u32>().ok()?)));
            let (stack, count) = entry
                .with_context(|| format!("line {number} is not a folded stack and its count"))?;
            *stacks.entry(stack.split(';').map(printable).collect()).or_default() +=
                u64::from(count);
        }
        ensure!(stacks.values().any(|&count| count > 0), "it holds no samples");
        Ok(Self(stacks))
    }

    /// Drops set-up and idling, and hangs the helper threads' stacks below the call that gave them their tasks.
    pub fn of_solving(self) -> Option<Self> {
        let (mut whole, mut helpers) = (BTreeMap::<Vec<String>, u64>::new(), Vec::new());
        for (stack, count) in self.0 {
            // Between our own frames lies only the plumbing of iterators and threads.
            let Some(last_own) = stack.iter().rposition(|frame| frame.contains("ssmp::")) else {
                continue;
            };
            let kept = stack.iter().enumerate().filter(|(depth, frame)| {
                *depth > last_own || frame.trim_start_matches('<').starts_with("ssmp::")
            });
            let mut frames: Vec<String> = kept.map(|(_, frame)| readable(frame)).collect();
            frames.dedup();
            let root = frames.iter().position(|frame| ROOTS.contains(&frame.as_str()));
            let is_helper = frames.first().is_some_and(|frame| frame.starts_with(DISPATCH));
            frames.drain(..root.unwrap_or(0));
            frames.retain(|frame| {
                !frame.starts_with(DISPATCH)
                    && !WRAPPERS.iter().any(|wrapper| frame.starts_with(wrapper))
            });
            frames.dedup();
            match root {
                Some(_) if frames.iter().any(|frame| frame.starts_with("model::verify")) => {}
                Some(_) => *whole.entry(frames).or_default() += count,
                None if is_helper && !frames.is_empty() => helpers.push((frames, count)),
                None => {}
            }
        }
        let callers = whole.clone();
        for (frames, count) in helpers {
            let shared = |(stack, &count): (&Vec<String>, &u64)| {
                let start = stack.iter().position(|frame| *frame == frames[0])?;
                Some((
                    stack[start..].iter().zip(&frames).take_while(|(x, y)| x == y).count(),
                    count,
                    stack[..start].to_vec(),
                ))
            };
            let above = callers
                .iter()
                .filter_map(shared)
                .max()
                .map_or(vec![ROOTS[0].into()], |best| best.2);
            *whole.entry([above, frames].concat()).or_default() += count;
        }
        (!whole.is_empty()).then_some(Self(whole))
    }

    pub fn folded(&self) -> String {
        self.0.iter().map(|(stack, count)| format!("{} {count}\n", stack.join(";"))).collect()
    }

    /// The functions with the most samples of their own.
    pub fn hottest(&self) -> String {
        let (mut own, total) = (BTreeMap::<&str, u64>::new(), self.0.values().sum::<u64>());
        self.0.iter().for_each(|(stack, count)| {
            *own.entry(stack.last().map_or("", String::as_str)).or_default() += count
        });
        let mut ranked = Vec::from_iter(own);
        ranked.sort_by_key(|entry| std::cmp::Reverse(entry.1));
        let line = |(frame, count): &(&str, u64)| {
            format!("\n{:5.1}%  {frame}", 100.0 * *count as f64 / total as f64)
        };
        format!("{total} samples{}", ranked.iter().take(8).map(line).collect::<String>())
    }
}

/// The graph of `stacks`; with `old`, red where a share has grown and blue where it has shrunk.
pub fn draw(stacks: &Stacks, old: Option<&Stacks>, title: &str) -> Result<Vec<u8>> {
    let (mut options, mut folded, mut svg) =
        (flamegraph::Options::default(), stacks.folded().into_bytes(), Vec::new());
    (options.title, options.hash) = (printable(title), true);
    if let Some(old) = old {
        let new = std::mem::take(&mut folded);
        differential::from_readers(
            differential::Options { normalize: true, strip_hex: false },
            old.folded().as_bytes(),
            &new[..],
            &mut folded,
        )?;
        options.subtitle = Some("Red has a larger share than before, blue a smaller one".into());
    }
    flamegraph::from_reader(&mut options, &folded[..], &mut svg)?;
    Ok(svg)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn helpers_join_their_caller_and_set_up_is_dropped() {
        let recorded = "\
ssmp;main;ssmp::cli::main;serde_json::parse 7
ssmp;main;ssmp::solver::solve;ssmp::model::verify::verify 1
ssmp;main;ssmp::solver::solve;ssmp::solver::search::find;ssmp::solver::parallel::run;core::iter::fold;ssmp::kernel::Sieve<S>::mark;memset 2
ssmp;clone;rayon_core::main_loop;ssmp::solver::parallel::run::{{closure}};ssmp::kernel::Sieve<S>::mark 3
ssmp;clone;rayon_core::main_loop;sched_yield 5";
        assert_eq!(
            Stacks::parse(recorded).unwrap().of_solving().unwrap().folded(),
            "solver::solve;solver::search::find;kernel::Sieve::mark 3\nsolver::solve;solver::search::find;kernel::Sieve::mark;memset 2\n"
        );
    }
}
