//! Seeded changes to sound files of every format must never break the readers' invariants.

use crate::support::{
    invariants::{self, Outcome},
    specimens::{Family, PINS, SCRIPTS},
    traffic::GREETING,
};
use fastrand::Rng;

/// Mutants of each family.
const MUTANTS: usize = 300;

const AWKWARD: [&[u8]; 16] = [
    b"18446744073709551615",
    b"9223372036854775807",
    b"4294967296",
    b"99999999",
    b"1e300",
    b"-",
    b"0",
    b"\"",
    b",",
    b"\n",
    b"\r",
    b"\x1b[2J",
    "\u{2212}µ".as_bytes(),
    &[0; 8],
    &[0xFF; 8],
    &[0xFF, 0xFF, 0xFF, 0xFF, 0xFF, 0xFF, 0xEF, 0x7F],
];

fn mutate(random: &mut Rng, specimen: &[u8]) -> Vec<u8> {
    let mut bytes = specimen.to_vec();
    for _ in 0..random.usize(1..=3) {
        // Headers are short and decide the most, so they get a third of the changes.
        let reach = if random.u8(..3) == 0 { bytes.len().min(256) } else { bytes.len() };
        if reach == 0 {
            break;
        }
        let at = random.usize(..reach);
        let span = at..bytes.len().min(at + random.usize(1..32));
        let awkward = AWKWARD[random.usize(..AWKWARD.len())];
        match random.u8(..8) {
            0 | 1 => bytes[at] ^= 1 << random.u8(..8),
            2 => bytes[at] = random.u8(..),
            3 => bytes.truncate(at),
            4 => drop(bytes.drain(span)),
            5 => {
                let (copy, to) = (bytes[span].to_vec(), random.usize(..bytes.len()));
                bytes.splice(to..to, copy);
            }
            6 => drop(bytes.splice(at..at, awkward.iter().copied())),
            _ => bytes[at..].iter_mut().zip(awkward).for_each(|(old, new)| *old = *new),
        }
    }
    bytes
}

/// What `check` makes of each mutant. A failure names the mutant's seed and shows its bytes.
fn mutants<T>(specimens: &[Vec<u8>], count: usize, check: impl Fn(&[u8]) -> T) -> Vec<T> {
    let run = |seed: usize| {
        let bytes = mutate(&mut Rng::with_seed(seed as u64), &specimens[seed % specimens.len()]);
        std::panic::catch_unwind(std::panic::AssertUnwindSafe(|| check(&bytes)))
            .unwrap_or_else(|_| panic!("seed {seed}: b\"{}\"", bytes.escape_ascii()))
    };
    (0..count).map(run).collect()
}

/// Also checks that the mutants get past the header and into the decoder.
fn survives(family: Family) {
    let specimens = family.specimens();
    for (index, specimen) in specimens.iter().enumerate() {
        let outcome = invariants::capture(family, specimen);
        assert_eq!(outcome, Outcome::Decoded(GREETING.into()), "specimen {index}");
    }
    let outcomes = mutants(&specimens, MUTANTS, |bytes| invariants::capture(family, bytes));
    assert!(outcomes.contains(&Outcome::Refused));
    assert!(outcomes.contains(&Outcome::Damaged));
    assert!(outcomes.iter().any(|outcome| matches!(outcome, Outcome::Decoded(_))));
}

#[test]
fn sigrok_sessions() {
    survives(Family::Sigrok);
}

#[test]
fn dsview_sessions() {
    survives(Family::Dsview);
}

#[test]
fn saleae_captures() {
    survives(Family::Sal);
}

#[test]
fn saleae_binary_exports() {
    survives(Family::SaleaeExport);
}

#[test]
fn vcd() {
    survives(Family::Vcd);
}

#[test]
fn csv() {
    survives(Family::Csv);
}

#[test]
fn i2c_logs() {
    survives(Family::Logs);
}

#[test]
fn designs() {
    survives(Family::Designs);
}

#[test]
fn oscilloscopes() {
    survives(Family::Scopes);
}

#[test]
fn sigrok_analog() {
    survives(Family::SigrokAnalog);
}

#[test]
fn sigrok_bits() {
    survives(Family::SigrokBits);
}

#[test]
fn esphome_logs() {
    survives(Family::Esphome);
}

#[test]
fn pins() {
    let specimens = PINS.map(Vec::from);
    assert!(specimens.iter().all(|specimen| invariants::pins(specimen)));
    let taken = mutants(&specimens, MUTANTS, invariants::pins);
    assert!(taken.contains(&true) && taken.contains(&false));
}

#[test]
fn wrappings() {
    survives(Family::Wrappings);
}

#[test]
fn a_changed_archive_is_never_read_as_other_text() {
    let mut archives = Family::Wrappings.specimens();
    archives.retain(|bytes| bytes.starts_with(b"PK"));
    let outcomes =
        mutants(&archives, MUTANTS, |bytes| invariants::capture(Family::Wrappings, bytes));
    for (seed, outcome) in outcomes.into_iter().enumerate() {
        if let Outcome::Decoded(text) = outcome {
            assert_eq!(text, GREETING, "seed {seed}");
        }
    }
}

#[test]
fn scripts() {
    let specimens = SCRIPTS.map(Vec::from);
    assert!(specimens.iter().all(|specimen| invariants::script(specimen)));
    let parsed = mutants(&specimens, 10 * MUTANTS, invariants::script);
    assert!(parsed.contains(&true) && parsed.contains(&false));
}
