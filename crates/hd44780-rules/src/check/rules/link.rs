//! Faults on the I2C side of a backpack or a controller.

use crate::{
    check::{Path, Severity, context::Context, fault::Fault, ledger::Ledger},
    decode::{I2cEvent, I2cKind, NativeDecoder},
};
use hd44780_proto::Time;

#[derive(Clone, Debug, Default)]
pub(in crate::check) struct Link {
    answered: bool,
    native: NativeDecoder,
}

impl Link {
    #[inline]
    pub fn event(&mut self, event: &I2cEvent, context: &Context, ledger: &mut Ledger) {
        let is_native = matches!(context.bench.path, Path::NativeI2c(_));
        let is_unreadable =
            is_native && context.dialect().is_some_and(|dialect| !dialect.has_i2c_reads());
        let is_control = is_native && self.native.wants_control();
        if is_native {
            self.native.push(event.time, event.kind);
        }
        let fault = match event.kind {
            I2cKind::Address { read: true, .. } if is_unreadable => {
                Some((Fault::NativeRead, Severity::Warning))
            }
            I2cKind::Write { byte, acked: true }
                if is_control && !NativeDecoder::is_usual_control(byte) =>
            {
                Some((Fault::OddControl(byte), Severity::Warning))
            }
            I2cKind::Address { acked: true, .. } => {
                self.answered = true;
                None
            }
            I2cKind::Address { .. } if context.bench.unanswered => {
                Some((Fault::NoAnswer, Severity::Error))
            }
            I2cKind::Address { .. } if !self.answered => {
                Some((Fault::LateAnswer, Severity::Warning))
            }
            I2cKind::Address { .. } | I2cKind::Write { acked: false, .. } if self.answered => {
                Some((Fault::Nack, Severity::Error))
            }
            I2cKind::Broken => Some((Fault::Broken, Severity::Warning)),
            I2cKind::Glitch { nanos } => Some((Fault::I2cGlitch(nanos), Severity::Warning)),
            _ => None,
        };
        if let Some((fault, severity)) = fault {
            ledger.add(fault, severity, event.time);
        }
        // A clock set to the rated frequency measures a few percent above or below it.
        if let Some((period, error)) = event.period.zip(context.bench.resolution)
            && (period.0 + error.0 / 8).saturating_mul(context.i2c_rating().0.into()) < 900_000_000
        {
            ledger.add_span(
                Fault::TooFast(period),
                Severity::Warning,
                (event.time - Time(8 * period.0), event.time),
            );
        }
    }
}
