//! Algorithm 3, tuned: word-packed tables, scanned and backtracked a window of columns at a time.
//!
//! The tables only propose: every candidate is decided on its exact sum, so the scale affects speed
//! and memory but never whether a match is found. They are built narrow and widened on demand,
//! since short matches have small sums. Where so few matches are left that one would spoil the rest
//! anyway, the tables hold what a match leaves out instead, to take a long one.

mod arrangement;
mod backtrack;
mod half;
mod join;
mod pace;
pub mod scale;
mod scan;
mod stock;
mod tables;

#[cfg(test)]
mod tests;

use super::Outcome;
use super::context::{Context, Phase};
use super::problem::Problem;
use crate::kernel::sum::{Sum, Window, bit_length};
use crate::model::error::Error;
use crate::model::limits::Flow;
use crate::model::solution::Status;
use arrangement::Arrangement;
use pace::LOG_WIDEST;
use scale::Scale;
use scan::{End, Scanner};
use stock::Stock;

pub fn solve(problem: &Problem, context: &Context) -> Result<Outcome, Error> {
    let from_rho = |rho| Scale::from_rho(rho, problem.instance, problem.unit);
    let scale = context.options.rho.map(from_rho).transpose()?;
    let mut stock = Stock::new(&problem.elements, context.options.first);
    // One column for all sums is as coarse as a table gets, and its shifts stay in range.
    let coarsest = bit_length(stock.span()).min(LOG_WIDEST);
    let given_coarseness = scale.map(|scale| scale.coarseness().min(coarsest));
    let is_narrow = Window { low: 0, high: stock.span() }.is_narrow();
    let flow = if is_narrow {
        take_all::<i64>(&mut stock, given_coarseness, context)
    } else {
        take_all::<i128>(&mut stock, given_coarseness, context)
    };
    let status = match flow {
        _ if context.options.first && !stock.groups.is_empty() => Status::Found,
        Ok(()) => Status::Maximal,
        Err(cause) => {
            log::info!("stopped: {cause}");
            Status::Limit
        }
    };
    Ok(Outcome { matches: problem.matches(&stock.groups), status, upper_bound: None })
}

/// Algorithm 1: takes matches until none is left.
fn take_all<S: Sum>(stock: &mut Stock, given_coarseness: Option<u32>, context: &Context) -> Flow {
    let mut scanner = Scanner::<S>::new(stock, given_coarseness, context);
    context.serial(Phase::Backtrack, |ticker| {
        let mut end = End::Changed;
        while stock.is_open() {
            let arrangement = match end {
                End::Exhausted => break,
                End::Flooded => Arrangement::ByList,
                End::Changed if stock.is_near_its_end() => Arrangement::Leftover,
                End::Changed => Arrangement::BySign,
            };
            end = scanner.scan(stock, arrangement, ticker)?;
        }
        Ok(())
    })
}
