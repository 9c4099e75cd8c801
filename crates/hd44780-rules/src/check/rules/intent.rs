//! Reconstructs what the firmware intended on a 4-bit bus that has lost or gained a nibble.
//!
//! Firmware changes RS and RW only between bytes. So a run of strobes with the same RS and RW that
//! ends within a byte has one nibble too few or too many.

use super::slip::{Nibble, Run};
use crate::{
    check::{
        Severity,
        fault::{Fault, Slip},
        ledger::Ledger,
    },
    decode::Strobe,
};
use hd44780_proto::{
    Access, Instruction, Register, Time, Transfer, Width,
    dialect::WordKind,
    model::{Controller, Interface},
};

/// The most strobes that are buffered. A slip further from the end of its run is located wrongly.
const MAX_RUN: usize = 4096;
/// No driver pauses for this long between the nibbles of a byte.
const LONGEST_BYTE: Time = Time(100_000_000);
/// How many strobes before a run are kept, to provide timing and context for a short run.
const LEAD_IN: usize = 16;

#[derive(Clone, Debug)]
pub(in crate::check) struct Intent {
    interface: Interface,
    pub controller: Controller,
    /// The last strobes before the run.
    before: Vec<Nibble>,
    run: Vec<Nibble>,
    /// A nibble has been skipped, so `controller` differs from the module's real state.
    pub has_slipped: bool,
}

impl Intent {
    pub fn new(interface: Interface, controller: Controller) -> Self {
        Self { interface, controller, before: Vec::new(), run: Vec::new(), has_slipped: false }
    }

    #[inline]
    pub fn strobe(&mut self, strobe: &Strobe, ledger: &mut Ledger) {
        if self.interface.is_mid_byte() {
            // This strobe ends a byte that began before the capture.
            self.interface = Interface::new(Width::Four);
            return;
        }
        let nibble = Nibble { levels: strobe.levels, time: strobe.time, pulse: strobe.pulse };
        let kind = |levels: Transfer| (levels.register, levels.access);
        if self.run.last().is_some_and(|last| kind(last.levels) != kind(strobe.levels)) {
            self.end_run(Some(nibble), false, ledger);
        } else if self.run.len() >= MAX_RUN {
            let mut done = 0;
            while done < MAX_RUN / 2 || self.interface.is_mid_byte() {
                self.execute(done..done + 1);
                done += 1;
            }
            self.retire(done);
        }
        self.run.push(nibble);
    }

    /// Removes the last strobe, which has turned out to be a spare nibble.
    pub fn drop_spare(&mut self) {
        self.run.pop();
    }

    /// Moves the start of the run into the lead-in.
    fn retire(&mut self, count: usize) {
        self.before.extend(self.run.drain(..count).skip(count.saturating_sub(LEAD_IN)));
        self.before.drain(..self.before.len().saturating_sub(LEAD_IN));
    }

    fn execute(&mut self, nibbles: std::ops::Range<usize>) {
        for nibble in &self.run[nibbles] {
            if let Some(framed) = self.interface.strobe(nibble.levels) {
                let word = self.controller.take(framed.transfer);
                if word.is_some_and(|word| word.kind() == WordKind::Parameter) {
                    self.interface = Interface::new(Width::Four);
                }
            }
        }
    }

    /// Whether a nibble has been skipped, or may have to be.
    pub fn is_in_doubt(&self) -> bool {
        self.has_slipped || self.run.len() % 2 == 1
    }

    /// The capture's end explains a missing nibble only if it came soon after the last one.
    pub fn finish(&mut self, end: Option<Time>, ledger: &mut Ledger) {
        let idle =
            end.zip(self.run.last()).is_some_and(|(end, last)| end - last.time > LONGEST_BYTE);
        self.end_run(None, !idle, ledger);
    }

    fn end_run(&mut self, next: Option<Nibble>, at_end: bool, ledger: &mut Ledger) {
        // Only the strobes after the last one in 8-bit mode form pairs.
        let (mut interface, mut paired) = (self.interface, 0);
        for (index, nibble) in self.run.iter().enumerate() {
            paired = if interface.width() == Width::Eight { index + 1 } else { paired };
            interface.strobe(nibble.levels);
        }
        let mut rest = 0;
        if interface.is_mid_byte() {
            let before = [&self.before, &self.run[..paired]].concat();
            let run = Run { before: &before, nibbles: &self.run[paired..], next, at_end };
            // No initialisation sets an address right after the switch to 4 bits, so this 8 ends 0x28.
            let is_rest = |first: &Nibble| first.levels == Transfer::instruction(0x80);
            let (orphan, slip) = match run.locate() {
                _ if paired > 0 && run.nibbles.first().is_some_and(is_rest) => {
                    (0, Slip::AfterSwitch)
                }
                (orphan @ ..=2, Slip::Extra) if paired > 0 => (orphan, Slip::AfterSwitch),
                other => other,
            };
            let (orphan, nibble) = (paired + orphan, self.run[paired + orphan]);
            match slip {
                Slip::Cut if at_end => ledger.add(Fault::EndsMidByte, Severity::Note, nibble.time),
                _ => ledger.add(Fault::Slip(slip), Severity::Error, nibble.time),
            }
            self.has_slipped |= !(slip == Slip::Cut && at_end);
            self.execute(0..orphan);
            if slip == Slip::Lost
                && (nibble.levels.register, nibble.levels.access) == (Register::Data, Access::Write)
            {
                self.controller.execute(Instruction::WriteData(b'?'));
            }
            rest = orphan + 1;
        }
        self.execute(rest..self.run.len());
        if self.interface.is_mid_byte() {
            self.interface = Interface::new(Width::Four);
        }
        self.retire(self.run.len());
    }
}
