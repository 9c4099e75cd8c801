//! Probabilities as costs in bits.

/// An amount of surprise or of evidence: each bit is a factor of two in likelihood.
pub type Bits = f32;

/// The cost of an event with this probability.
fn unlikely(probability: f32) -> Bits {
    -probability.log2()
}

/// The cost of each byte, from weights that need not add up to anything.
pub(super) fn costs(weight: impl Fn(u8) -> f32) -> [Bits; 256] {
    let weights: [f32; 256] = std::array::from_fn(|byte| weight(byte as u8));
    let total: f32 = weights.iter().sum();
    weights.map(|weight| unlikely(weight / total))
}
