//! A run, for people and for other tools.

mod charts;
pub mod exports;
mod plot;
mod scaling_tables;
pub mod table;
mod tables;

pub use charts::plots;
pub use plot::Plot;

use crate::harness::analysis::summary::summarise;
use crate::harness::report::table::{Table, markdown_text};
use crate::harness::runs::Run;
use crate::model::text::{markup, printable};

fn title(run: &Run) -> String {
    format!(
        "Suite {}{}",
        run.suite,
        run.shard.map_or(String::new(), |shard| format!(", shard {shard}"))
    )
}

fn origin(run: &Run) -> String {
    format!("{}; {}; {}", run.machine, run.build, run.started)
}

/// With `details`, also the tables that a terminal is spared.
fn all_tables(run: &Run, details: bool) -> Vec<Table> {
    let summaries = summarise(&run.records);
    let is_sweep = run.is_sweep();
    let tables = [
        tables::results(&summaries),
        tables::ledgers(&summaries),
        tables::baselines(&summaries),
        scaling_tables::threads(&summaries, run.machine.cores),
        scaling_tables::projections(&summaries).filter(|_| is_sweep),
        scaling_tables::growth(&summaries).filter(|_| is_sweep),
        tables::phases(&summaries).filter(|_| details),
        tables::failures(&run.records),
    ];
    tables.into_iter().flatten().collect()
}

pub fn text(run: &Run) -> String {
    let tables: String =
        all_tables(run, false).iter().map(|table| format!("\n{}", table.text())).collect();
    format!("{}\n{}\n{tables}", printable(&title(run)), printable(&origin(run)))
}

/// `images` are the titles and file names of the plots.
pub fn markdown(run: &Run, images: &[(String, String)]) -> String {
    let link = |name: &str| {
        name.bytes()
            .map(|b| {
                if b.is_ascii_alphanumeric() || b"-_.".contains(&b) {
                    char::from(b).into()
                } else {
                    format!("%{b:02X}")
                }
            })
            .collect::<String>()
    };
    let images: String = images
        .iter()
        .map(|(title, name)| format!("\n![{}]({})\n", markdown_text(title), link(name)))
        .collect();
    let tables: String =
        all_tables(run, true).iter().map(|table| format!("\n{}", table.markdown())).collect();
    format!("# {}\n\n{}\n{images}{tables}", markdown_text(&title(run)), markdown_text(&origin(run)))
}

pub fn html(run: &Run) -> String {
    let (title, origin, style) =
        (markup(&title(run)), markup(&origin(run)), include_str!("page.css"));
    let plots: String =
        plots(run).iter().map(|plot| format!("<figure>{}</figure>\n", plot.svg())).collect();
    let tables: String = all_tables(run, true).iter().map(Table::html).collect();
    format!(
        "<!doctype html>\n<html lang=\"en\">\n<head>\n<meta charset=\"utf-8\">\n\
         <meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n<title>ssmp: {title}</title>\n<style>\n{style}</style>\n</head>\n\
         <body>\n<h1>{title}</h1>\n<p>{origin}</p>\n<div class=\"plots\">\n{plots}</div>\n{tables}</body>\n</html>\n"
    )
}
