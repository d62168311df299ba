//! Matched elements and matches, for each weight of a match.

use crate::harness::analysis::weights::{Trade, trades};
use crate::harness::report::findings::Findings;
use crate::harness::report::table::{Table, TableRow};

pub fn weights(Findings { run, legend, .. }: &Findings) -> Option<Table> {
    let note = "The score is the matched elements plus the weight times the matches. Both are \
                means over all instances at that weight.";
    let row = |trade: Trade| {
        TableRow::default()
            .cell("solver", legend.name(legend.place(trade.key)).to_owned())
            .cell("weight", trade.weight.to_string())
            .cell("cases", trade.cases.to_string())
            .cell("proven", trade.proven.to_string())
            .cell("matched elements", format!("{:.2}", trade.matched))
            .cell("matches", format!("{:.2}", trade.matches))
    };
    Table::new("Weights", note, trades(&run.records).into_iter().map(row))
}
