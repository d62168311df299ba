//! Any bytes are refused, or give transactions on distinct rows that are not also listed as skipped.
#![no_main]

use ssmp::internal::read::{Hints, Statement};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    if let Ok(statement) =
        Statement::read(bytes, &Hints { needs_dates: bytes.len() % 2 == 0, ..Hints::default() })
    {
        assert_eq!(statement.amounts.len(), statement.days.len());
        let transactions = (0..statement.amounts.len()).map(|index| statement.row_number(index));
        let mut rows: Vec<u32> =
            transactions.chain(statement.skipped.iter().map(|skipped| skipped.1)).collect();
        rows.sort_unstable();
        assert!(rows.windows(2).all(|pair| pair[0] < pair[1]));
    }
});
