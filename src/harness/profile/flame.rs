//! Flame graphs, drawn by inferno.

use std::io;

use inferno::{differential, flamegraph};

use super::stacks::Stacks;
use crate::model::text::printable;

/// The graph of `stacks` as SVG; with `old`, red where a share has grown and blue where it has
/// shrunk.
pub fn draw(stacks: &Stacks, old: Option<&Stacks>, title: &str) -> io::Result<Vec<u8>> {
    let mut options = flamegraph::Options::default();
    options.title = printable(title);
    // A function then has the same colour in every graph.
    options.hash = true;
    let folded = match old {
        Some(old) => {
            let legend = "Red has a larger share than before, blue a smaller one";
            options.subtitle = Some(legend.into());
            difference(old, stacks)?
        }
        None => stacks.folded().into_bytes(),
    };
    let mut svg = Vec::new();
    flamegraph::from_reader(&mut options, &folded[..], &mut svg)?;
    Ok(svg)
}

/// Folded stacks with both counts. The old ones are scaled to the new total, so that shares
/// compare.
fn difference(old: &Stacks, new: &Stacks) -> io::Result<Vec<u8>> {
    let options = differential::Options { normalize: true, strip_hex: false };
    let mut folded = Vec::new();
    differential::from_readers(
        options,
        old.folded().as_bytes(),
        new.folded().as_bytes(),
        &mut folded,
    )?;
    Ok(folded)
}
