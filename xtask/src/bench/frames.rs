//! The text that the benchmarks draw.

/// Two screens that differ in every cell.
pub const FRAMES: [[&str; 4]; 2] = [
    [
        "ABCDEFGHIJKLMNOPQRST",
        "abcdefghijklmnopqrst",
        "01234567890123456789",
        "UVWXYZuvwxyz+-*/=<>!",
    ],
    [
        "The quick brown fox,",
        "JUMPING OVER THE DOG",
        "was seen at half six",
        "and not ever since. ",
    ],
];
