//! Finds flicker caused by Clear in a loop.

use crate::check::{Severity, fault::ContentFault, ledger::Ledger};
use hd44780_proto::{Instruction, Time};

/// Redrawing less than four times a second looks like blinking, which may be intended.
const SLOWEST: Time = Time(250_000_000);
/// Initialisation and a splash screen cause fewer consecutive redraws than this.
const LOOP: u8 = 3;

#[derive(Clone, Debug, Default)]
pub(in crate::check) struct Flicker {
    cleared: Option<Time>,
    drawn: bool,
    redraws: u8,
}

impl Flicker {
    #[inline]
    pub fn executed(&mut self, instruction: Instruction, time: Time, ledger: &mut Ledger) {
        match instruction {
            Instruction::WriteData(_) => self.drawn = true,
            Instruction::Clear => {
                let interval = self.cleared.replace(time).map(|before| time - before);
                let redrawn = std::mem::take(&mut self.drawn);
                match interval.filter(|&interval| redrawn && interval < SLOWEST) {
                    Some(interval) if self.redraws + 1 == LOOP => {
                        ledger.add(ContentFault::Flicker(interval), Severity::Note, time)
                    }
                    Some(_) => self.redraws += 1,
                    None => self.redraws = 0,
                }
            }
            _ => {}
        }
    }
}
