//! Simulators' dumps, through the reader and the decoder.

#![no_main]

use support::{invariants, specimens::Family};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    invariants::capture(Family::Designs, bytes);
});
