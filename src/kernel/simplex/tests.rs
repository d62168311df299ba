//! Small packing programs, against the best of all their whole points.

use super::{Certificate, Program, Progress, Simplex};
use crate::kernel::simd::Simd;
use crate::model::limits::Ticker;
use crate::model::random::Random;

/// Each row has a column that fills it, and each other column covers a run of rows. Such a program
/// has a whole optimum, unless the columns have `gaps`.
fn draw(gaps: bool, random: &mut Random) -> Program {
    let rows = 2 + random.below(4) as u32;
    let mut program = Program::new((0..rows).map(|_| 1 + random.below(3) as i32).collect());
    for row in 0..rows {
        program.add(0, 0..=3, [(row, 1.0)]);
    }
    for _ in 0..6 {
        let first = random.below(rows as usize) as u32;
        let last = first + random.below((rows - first) as usize) as u32;
        let cost = 1 + random.below(9);
        let covered = (first..=last).filter(|_| !gaps || random.below(3) > 0);
        program.add(cost, 0..=2, covered.map(|row| (row, 1.0)));
    }
    program
}

/// The most that the columns from the `first` on earn within the `room` of each row.
fn optimum(program: &Program, first: u32, room: &[f64]) -> i32 {
    let Some(column) = program.columns.get(first as usize) else { return 0 };
    let earnings = |value: i32| {
        let mut rest = room.to_vec();
        program.subtract(first, value.into(), &mut rest);
        let fits = rest.iter().all(|&left| left >= 0.0);
        fits.then(|| value * column.cost as i32 + optimum(program, first + 1, &rest))
    };
    (0..=column.high).filter_map(earnings).max().unwrap()
}

#[test]
fn the_bound_holds_on_every_path_and_is_tight_where_the_optimum_is_whole() {
    for seed in 0..300 {
        let gaps = seed % 2 == 1;
        let program = draw(gaps, &mut Random::new(seed));
        let room: Vec<f64> = program.right_side.iter().map(|&side| side.into()).collect();
        let best = optimum(&program, room.len() as u32, &room) as usize;
        let bound = |simd| {
            let mut simplex = Simplex::new(&program, vec![0.0; room.len()]);
            let progress = simplex.solve(&program, f64::MIN, 1000, simd, &mut Ticker::unlimited());
            assert!(matches!(progress, Ok(Progress::Optimal)), "seed {seed}");
            Certificate::new(&program, &simplex, &simplex.multipliers).bound()
        };
        let bounds: Vec<usize> = Simd::available().into_iter().map(bound).collect();
        assert!(bounds.iter().all(|&bound| bound == bounds[0]), "seed {seed}: {bounds:?}");
        assert!(if gaps { bounds[0] >= best } else { bounds[0] == best }, "seed {seed}");
    }
}
