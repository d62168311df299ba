//! Noticing that one list writes as negative what the other writes as positive.

use rustc_hash::FxHashSet;

use crate::model::instance::Instance;

/// Refunds and transfers give a few opposite amounts in any two lists, so there must be this many
/// times as many as equal ones.
const OPPOSITE_TO_EQUAL: usize = 2;

/// Whether the amounts would agree far better with one side's signs flipped: far more of them meet
/// their opposite than their equal, or each side has one sign throughout, and not the same.
pub fn look_mirrored(instance: &Instance) -> bool {
    let in_b: FxHashSet<i128> = instance.b.iter().copied().collect();
    let nonzero = || instance.a.iter().filter(|&&units| units != 0);
    let equal = nonzero().filter(|&units| in_b.contains(units)).count();
    let opposite = nonzero().filter(|&units| in_b.contains(&-units)).count();
    let signs = [only_sign(&instance.a), only_sign(&instance.b)];
    opposite > OPPOSITE_TO_EQUAL * equal || matches!(signs, [Some(a), Some(b)] if a * b < 0)
}

/// The sign that all of `amounts` have.
fn only_sign(amounts: &[i128]) -> Option<i128> {
    let sign = amounts.first()?.signum();
    amounts.iter().all(|units| units.signum() == sign).then_some(sign)
}
