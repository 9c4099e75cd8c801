//! Values of `--pins`, which are parsed and then looked up in a small design.

#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    support::invariants::pins(bytes);
});
