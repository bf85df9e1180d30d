//! The hash behind signatures and tie-breaks.

/// Folds `value` into `hash`. It is the same on every platform, so that runs are repeatable.
pub(crate) fn mix(hash: u64, value: u64) -> u64 {
    const ODD: u64 = 0x9e37_79b9_7f4a_7c15;
    let product = u128::from(hash.wrapping_add(1).wrapping_mul(ODD) ^ value) * u128::from(ODD);
    (product >> 64) as u64 ^ product as u64
}
