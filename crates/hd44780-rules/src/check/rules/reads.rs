//! Compares reads of RAM with what was written.

use crate::{
    check::{Severity, fault::ContentFault, ledger::Ledger},
    decode::Executed,
};
use hd44780_proto::Location;

pub(in crate::check) fn judge(executed: &Executed, ledger: &mut Ledger) {
    if !executed.prefetched {
        return ledger.add(ContentFault::StaleRead, Severity::Warning, executed.time);
    }
    // Some controllers do not store the three unused bits of a CGRAM row.
    let stored = if matches!(executed.location, Some(Location::Cgram(_))) { 0x1F } else { 0xFF };
    let read = executed.transfer.byte;
    if let Some(held) =
        executed.held.filter(|held| executed.known == 0xFF && (held ^ read) & stored != 0)
    {
        ledger.add(ContentFault::WrongRead { read, held }, Severity::Error, executed.time);
    }
}
