//! Identifies a controller's dialect (its extended instructions) from the first bytes sent to it.

use super::Detection;
use crate::{BusKind, Options, stage::Executed};
use hd44780_proto::{
    Access, Instruction, Profile, Register, Transfer,
    dialect::{Dialect, Extras},
};

/// The I2C address of an AiP31068.
pub(super) const USUAL_ADDRESS: u8 = 0x3E;

/// The state of decoding the bytes in one dialect.
struct Trial {
    dialect: &'static Dialect,
    profile: &'static Profile,
    extras: Extras,
    /// A bit for each clue that has been seen.
    clues: u32,
    /// The clue in the last byte, if an HD44780 would take that byte as a CGRAM address.
    doubtful: u32,
    /// A DDRAM address was set that the dialect's three- or four-line layout does not have.
    has_left_rows: bool,
}

impl Trial {
    fn take(&mut self, transfer: Transfer) {
        // If data follows, that byte was a CGRAM address and is no clue.
        let doubtful = std::mem::take(&mut self.doubtful);
        self.clues |= if transfer.register == Register::Instruction { doubtful } else { 0 };
        let is_extended = self.dialect.read(&mut self.extras, transfer).is_some();
        if let (Some(layout), Instruction::SetDdramAddress(address)) =
            (self.dialect.more_rows(&self.extras), transfer.decode())
        {
            self.has_left_rows |= !is_extended && !layout.has(address);
        }
        let position =
            self.dialect.clues().bytes.iter().position(|bytes| bytes.contains(&transfer.byte));
        match (position.filter(|_| is_extended), transfer.decode()) {
            (None, _) | (_, Instruction::WriteData(_)) => {}
            (Some(nth), Instruction::SetCgramAddress(_)) => self.doubtful = 1 << nth,
            (Some(nth), _) => self.clues |= 1 << nth,
        }
    }
}

pub(super) struct Recogniser {
    trials: Vec<Trial>,
    /// The nibbles have been out of step, so later bytes can be anything.
    is_garbled: bool,
    has_function_set: bool,
}

impl Default for Recogniser {
    fn default() -> Self {
        let trial = |(dialect, profile)| Trial {
            dialect,
            profile,
            extras: Extras::UNKNOWN,
            clues: 0,
            doubtful: 0,
            has_left_rows: false,
        };
        Self {
            trials: Dialect::profiles().map(trial).collect(),
            is_garbled: false,
            has_function_set: false,
        }
    }
}

impl Recogniser {
    pub fn take(&mut self, executed: &Executed) {
        let transfer = executed.transfer;
        self.is_garbled |= executed.torn
            || (executed.lone_nibble
                && !executed.is_spare()
                && transfer.register == Register::Data
                && transfer.byte < 0xF0);
        if transfer.access == Access::Write && !executed.lone_nibble && !self.is_garbled {
            self.has_function_set |= matches!(transfer.decode(), Instruction::FunctionSet(_));
            self.trials.iter_mut().for_each(|trial| trial.take(transfer));
        }
    }

    /// Returns the controller that the traffic identifies, and one that it only hints at.
    pub fn conclude(
        &self,
        bus: BusKind,
        address: Option<u8>,
        options: &Options,
    ) -> (Option<&'static Profile>, Option<&'static Profile>) {
        let is_native = bus == BusKind::NativeI2c;
        let count = |trial: &Trial| trial.clues.count_ones();
        let has_own_address = |trial: &Trial| {
            is_native && address.is_some_and(|at| trial.dialect.i2c_addresses().contains(&at))
        };
        let has_the_rows = |trial: &Trial| {
            let are_used = trial.dialect.more_rows(&trial.extras).is_some() && !trial.has_left_rows;
            options.geometry.map_or(are_used, |panel| trial.dialect.has_line_for_each_row(panel))
        };
        let possible = || {
            self.trials
                .iter()
                .rev()
                .filter(|trial| !is_native || !trial.dialect.i2c_addresses().is_empty())
        };
        // `max_by_key` takes the last of equals, so the list is reversed to prefer the first.
        let best = possible()
            .filter(|trial| count(trial) > 0)
            .max_by_key(|trial| (count(trial), has_the_rows(trial), has_own_address(trial)));
        let is_shown = |trial: &&Trial| {
            is_native || trial.dialect.clues().proof.is_some_and(|least| count(trial) >= least)
        };
        let is_hinted = |trial: &&Trial| {
            count(trial) >= trial.dialect.clues().hint && self.has_function_set && !self.is_garbled
        };
        match (options.controller.dialect, best.filter(is_shown)) {
            (Some(stated), shown) => {
                let is_as_good = |trial: &Trial| {
                    trial.dialect == stated && Some(count(trial)) >= shown.map(count)
                };
                (
                    None,
                    shown
                        .filter(|_| !self.trials.iter().any(is_as_good))
                        .map(|trial| trial.profile),
                )
            }
            (None, Some(shown)) => (Some(shown.profile), None),
            // No extended instruction was seen, so the HD44780's instruction set is enough.
            (None, None) if is_native => {
                let likeliest = possible()
                    .filter(|trial| has_own_address(trial))
                    .max_by_key(|trial| (has_the_rows(trial), trial.dialect.clues().bytes.len()));
                let is_usual = address == Some(USUAL_ADDRESS);
                (
                    Some(&Profile::AIP31068),
                    likeliest
                        .filter(|_| !is_usual && !self.has_function_set)
                        .map(|trial| trial.profile),
                )
            }
            (None, None) => (None, best.filter(is_hinted).map(|trial| trial.profile)),
        }
    }
}

/// Adds the controller to a detection, from the first `writes` and from whether the firmware probes
/// or configures a backlight's chip during them.
pub(super) fn identify(
    detection: &mut Detection,
    writes: &[Executed],
    sets_up_backlight: bool,
    options: &Options,
) {
    let mut recogniser = Recogniser::default();
    writes.iter().for_each(|executed| recogniser.take(executed));
    detection.reading.is_untouched = sets_up_backlight
        && options.power_on.is_none()
        && writes.iter().all(|executed| executed.transfer.register == Register::Data);
    if detection.reading.is_untouched {
        detection.doubt("the firmware looks for the backlight's chip or sets it up, as it does when it starts, but sends the controller no instruction, so that is taken to be as power-on leaves it");
    }
    let reading = &mut detection.reading;
    (reading.controller, detection.likely) =
        recogniser.conclude(reading.bus, reading.device.map(|device| device.address), options);
    let dialect = reading.controller.unwrap_or(&options.controller).dialect;
    let dialect = dialect.or(detection.likely.and_then(|likely| likely.dialect));
    let own = recogniser.trials.iter().find(|trial| Some(trial.dialect) == dialect);
    let selected = own.filter(|_| recogniser.has_function_set).map(|trial| trial.extras.font_table);
    detection.font_table = selected.unwrap_or(options.controller.tuning.font_table);
    let has_tables = dialect.is_some_and(|dialect| dialect.most_contrast().is_some());
    if has_tables && detection.likely.is_none() && !recogniser.has_function_set {
        detection.doubt("no Function Set says which instruction table is in use, so it is taken to be the basic one");
    }
    if let Some(Profile { name, .. }) = detection.likely {
        detection.doubt(format!(
            "the traffic looks like that for the {}; if the module has one, give --controller {name}",
            name.to_uppercase()
        ));
    } else if detection.reading.controller == Some(&Profile::AIP31068) {
        detection.notes.push(
            "nothing names the controller, so it is taken for an AiP31068; an ST7032 would stay blank, which --controller st7032 checks".into(),
        );
    }
}
