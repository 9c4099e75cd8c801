//! Every wire and framing fault, planted in every driver's trace; and benches that have none.

use hd44780_trace::check::Severity;
use xtask::plant::{Counts, SEED, count, false_alarms, programs};

#[test]
fn with_labels_nearly_every_fault_is_named_first_and_hardly_any_passes() {
    let kinds = count(&programs(&[]).unwrap(), SEED, true).unwrap();
    let Counts { planted, named, passed, refused, misses, .. } = Counts::total(&kinds);
    assert!(planted > 700 && kinds.len() == 16);
    assert!(named * 100 >= planted * 95 && passed * 100 <= planted, "{misses:#?}");
    assert_eq!(refused, 0);
    assert!(!misses.iter().any(|miss| miss.contains("all data lines")), "{misses:#?}");
    assert!(kinds.iter().all(|kind| kind.1.named * 2 > kind.1.planted), "{misses:#?}");
}

#[test]
fn without_labels_every_pass_says_that_it_rests_on_inference() {
    let kinds = count(&programs(&[]).unwrap(), SEED, false).unwrap();
    assert_eq!(Counts::total(&kinds).passed_unqualified, 0);
    // Framing does not depend on knowing the wires.
    let framing: Vec<_> = kinds.into_iter().skip_while(|kind| kind.0 != "A lost nibble").collect();
    let Counts { planted, named, misses, .. } = Counts::total(&framing);
    assert!(planted > 140 && named * 100 >= planted * 85, "{misses:#?}");
}

#[test]
fn working_programs_are_hardly_ever_blamed() {
    let alarms = false_alarms(SEED, 300).unwrap();
    let errors = alarms.iter().filter(|alarm| alarm.severity == Severity::Error).count();
    assert!(errors <= 1 && alarms.len() <= 3, "{alarms:#?}");
}
