//! Finds bytes that go to the wrong instruction table or register.

use crate::{
    check::{Path, Severity, context::Context, fault::ContentFault, ledger::Ledger},
    decode::Executed,
};
use hd44780_proto::{
    Instruction, Register, Time, Transfer,
    dialect::{Word, WordKind},
    model::Controller,
};

/// Letters sent as instructions decode as CGRAM addresses. An ST7032's initialisation looks like
/// three in a row to a controller without its extended table, so it takes four to be text.
const MIN_LETTERS: u32 = 4;
/// The bits of icon RAM.
const ICONS: u8 = 0x1F;

#[derive(Clone, Debug, Default)]
pub(in crate::check) struct Tables {
    /// When the current run of printable instruction bytes began, and how many are letters.
    letters: Option<(Time, u32)>,
    /// The last byte, if it was an extended instruction with the code of Set DDRAM Address.
    shadowed: Option<(Time, u8)>,
    /// When an icon was first lit.
    icon: Option<Time>,
}

impl Tables {
    #[inline]
    pub fn executed(&mut self, executed: &Executed, context: &Context, ledger: &mut Ledger) {
        if matches!(context.bench.path, Path::NativeI2c(_)) {
            self.follow_letters(executed, ledger);
        }
        let (Some(dialect), Transfer { register, byte, .. }) =
            (context.dialect(), executed.transfer)
        else {
            return;
        };
        let kind = executed.extended.map(Word::kind);
        let is_shadowed = kind == Some(WordKind::Setting) && byte >= 0x80;
        let before =
            std::mem::replace(&mut self.shadowed, is_shadowed.then_some((executed.time, byte)));
        if let (Some((time, byte)), Instruction::WriteData(_)) = (before, executed.instruction()) {
            ledger.add(ContentFault::ShadowedAddress(byte), Severity::Warning, time);
        }
        if dialect.has_icons() && (kind, register) == (Some(WordKind::Content), Register::Data) {
            self.icon = self.icon.or((byte != 0).then_some(executed.time));
            // Drivers send 0xFF to switch on all icons at an address.
            if byte > ICONS && byte != 0xFF {
                ledger.add(ContentFault::IconRam, Severity::Warning, executed.time);
            }
        }
    }

    fn follow_letters(&mut self, executed: &Executed, ledger: &mut Ledger) {
        let Transfer { register, byte, .. } = executed.transfer;
        if register != Register::Instruction || !(0x20..0x7F).contains(&byte) {
            return self.letters = None;
        }
        let is_letter = matches!(executed.sent(), Instruction::SetCgramAddress(_));
        let (since, count) = self.letters.get_or_insert((executed.time, 0));
        *count = count.saturating_add(is_letter.into());
        if is_letter && *count == MIN_LETTERS {
            ledger.add(ContentFault::TextAsInstructions, Severity::Error, *since);
        }
    }

    pub fn finish(&self, controller: &Controller, ledger: &mut Ledger) {
        if let Some(time) = self.icon.filter(|_| controller.extras().shows_icons == Some(false)) {
            ledger.add(ContentFault::IconRam, Severity::Warning, time);
        }
    }
}
