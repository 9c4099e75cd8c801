//! The module at one moment.

use crate::stage::Module;
use hd44780_proto::{DdramAddress, Time};

/// A set of DDRAM cells: for each controller, a bit for each address.
pub(super) type CellSet = [u128; 2];

/// A state of the module that the firmware has finished drawing, or that has lasted.
#[doc(hidden)]
#[derive(Clone, Debug)]
pub struct Snapshot {
    pub module: Box<Module>,
    /// When the screen last changed.
    pub time: Time,
    /// The bus paused after this state, if only briefly.
    pub precedes_pause: bool,
    /// How many bytes and other visible events have led to it.
    pub(crate) step: u64,
    /// The cells that changed too fast to be read.
    pub(super) blurred: CellSet,
}

impl Snapshot {
    /// Whether a person could have read every cell.
    pub fn is_readable(&self) -> bool {
        self.blurred == CellSet::default()
    }

    pub(crate) fn is_blurred(&self, controller: usize, address: DdramAddress) -> bool {
        self.blurred[controller] >> address.get() & 1 != 0
    }
}
