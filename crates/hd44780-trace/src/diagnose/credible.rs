//! Decides whether a repaired screen is worth showing as the intended one, since garbage would mislead.

use hd44780_proto::{Transfer, Width, model::Controller};
use hd44780_rules::traffic::{Beat, Bits, Scorer};

/// Whether DDRAM has contents that are likelier to be text than noise. Custom characters that have
/// been defined are not scored, since they may appear in any order.
pub(super) fn is_text(controllers: &[Controller; 2]) -> bool {
    let (mut scorer, mut saved, mut is_blank) =
        (Scorer::new(Width::Eight, Width::Eight), 0.0, true);
    for controller in controllers {
        let layout = controller.layout();
        let codes = (0..layout.cells()).filter_map(|index| controller.ddram(layout.address(index)));
        for code in codes {
            let cost = scorer.byte(Transfer::data(code), &[Beat::UNTIMED]);
            is_blank &= code == b' ';
            if code != b' ' && controller.glyph_row(code, 0).is_none() {
                saved += u8::BITS as Bits - cost;
            }
        }
    }
    !is_blank && saved >= 0.0
}
