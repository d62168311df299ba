//! A reconciliation as one page for review: totals, doubtful matches, what is left, and the rest.

use std::io::{self, Write};

use super::output::{Class, Output, Place, members, remarks};
use super::text::account_of_reading;
use crate::cli::reading::{date_text, row_number};
use crate::model::text::markup;
use crate::reconcile::Trust;
use crate::{Match, Side};

const STYLE: &str = include_str!("page.css");
const SCRIPT: &str = include_str!("page.js");
/// The page loads nothing, whatever the files' text holds.
const POLICY: &str = "default-src 'none'; style-src 'unsafe-inline'; script-src 'unsafe-inline'";
const COLUMNS: [&str; 6] = ["File", "Row", "Date", "Amount", "Id", "Text"];

pub fn write(output: &Output, out: &mut dyn Write) -> io::Result<()> {
    let files = markup(&output.names.join(" and "));
    writeln!(
        out,
        "<!doctype html>\n<html lang=\"en\">\n<meta charset=\"utf-8\">\n\
         <meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n\
         <meta http-equiv=\"Content-Security-Policy\" content=\"{POLICY}\">\n\
         <title>Reconciliation of {files}</title>\n<style>\n{STYLE}</style>\n\
         <h1>Reconciliation of {files}</h1>"
    )?;
    write_totals(output, out)?;
    writeln!(
        out,
        "<p id=\"search\" hidden><label>Filter <input type=\"search\" id=\"filter\" \
         placeholder=\"a name, an amount, a date\"></label> <output id=\"shown\"></output></p>"
    )?;
    let (sure, doubtful): (Vec<_>, Vec<_>) = output.classes().into_iter().partition(is_sure);
    doubtful.iter().try_for_each(|class| write_class(output, class, out))?;
    write_unmatched(output, out)?;
    sure.iter().try_for_each(|class| write_class(output, class, out))?;
    writeln!(out, "<script>\n{SCRIPT}</script>\n</html>")
}

fn write_totals(output: &Output, out: &mut dyn Write) -> io::Result<()> {
    let lines = output.control_totals();
    writeln!(out, "<table id=\"totals\"><thead><tr><th>{}</thead>", lines[0].join("<th>"))?;
    for cells in &lines[1..] {
        writeln!(out, "<tr><th>{}<td>{}", markup(&cells[0]), cells[1..].join("<td>"))?;
    }
    writeln!(out, "</table>")?;
    for warning in output.warnings() {
        writeln!(out, "<p class=\"warning\">Warning: {}</p>", markup(&warning))?;
    }
    if let Some(window) = output.learnt_window() {
        writeln!(out, "<p>{window}</p>")?;
    }
    for side in output.sides() {
        let lines: Vec<String> = account_of_reading(output, side).lines().map(markup).collect();
        writeln!(out, "<pre>{}</pre>", lines.join("\n"))?;
    }
    Ok(())
}

fn open_section(title: &str, count: usize, is_open: bool, out: &mut dyn Write) -> io::Result<()> {
    let open = if is_open { " open" } else { "" };
    write!(out, "<details{open}><summary>{title} ({count})</summary><table class=\"rows\">")?;
    writeln!(out, "<thead><tr><th>{}</thead>", COLUMNS.join("<th>"))
}

fn is_sure(class: &Class) -> bool {
    class.matches.iter().all(|found| found.trust == Trust::Confident)
}

fn write_class(output: &Output, class: &Class, out: &mut dyn Write) -> io::Result<()> {
    open_section(class.heading, class.matches.len(), !is_sure(class), out)?;
    for (found, number) in class.matches.iter().zip(class.first_number..) {
        writeln!(out, "<tbody>")?;
        write_note("why", &format!("Match {number}. {}", remarks(found).join("; ")), out)?;
        write_rows(output, &found.transactions, "", out)?;
        for rival in &found.rivals {
            write_note("rival", "Or instead:", out)?;
            write_rows(output, rival, "rival", out)?;
        }
        members(&found.transactions).try_for_each(|place| write_hint(output, place, out))?;
    }
    writeln!(out, "</table></details>")
}

fn write_unmatched(output: &Output, out: &mut dyn Write) -> io::Result<()> {
    for side in Side::BOTH {
        let unmatched = output.report.unmatched(side);
        if unmatched.is_empty() {
            continue;
        }
        let title = format!("Left in {}", markup(output.name(side)));
        open_section(&title, unmatched.len(), true, out)?;
        for index in unmatched {
            writeln!(out, "<tbody>")?;
            write_row(output, side, index, "", out)?;
            write_hint(output, (side, index), out)?;
        }
        writeln!(out, "</table></details>")?;
    }
    Ok(())
}

fn write_hint(output: &Output, place: Place, out: &mut dyn Write) -> io::Result<()> {
    let Some(((side, index), hint)) = output.hint(place) else { return Ok(()) };
    write_note("rival", &format!("Nearly matches ({hint}):"), out)?;
    write_row(output, side, index, "rival", out)
}

fn write_note(class: &str, note: &str, out: &mut dyn Write) -> io::Result<()> {
    writeln!(out, "<tr class=\"{class}\"><td colspan=\"{}\">{}", COLUMNS.len(), markup(note))
}

fn write_rows(output: &Output, found: &Match, class: &str, out: &mut dyn Write) -> io::Result<()> {
    members(found).try_for_each(|(side, index)| write_row(output, side, index, class, out))
}

fn write_row(
    output: &Output,
    side: Side,
    index: usize,
    class: &str,
    out: &mut dyn Write,
) -> io::Result<()> {
    let transaction = &output.transactions(side)[index];
    let texts = [transaction.text()].into_iter().chain(transaction.keys());
    let texts: Vec<&str> = texts.chain(transaction.details()).filter(|t| !t.is_empty()).collect();
    writeln!(
        out,
        "<tr class=\"{class}\"><td>{side}<td>{}<td>{}<td>{} {}<td>{}<td>{}",
        row_number(transaction),
        date_text(transaction),
        output.amount(side, index),
        markup(transaction.currency()),
        markup(transaction.id()),
        markup(&texts.join(" · "))
    )
}
