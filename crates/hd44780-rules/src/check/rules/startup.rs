//! Checks initialisation: the three Function Sets that resynchronise the interface, and their waits.

use super::timing::Timing;
use crate::{
    check::{
        Path, Severity,
        context::Context,
        fault::{ContentFault, Fault, Limit, Measure, Slip},
        ledger::{Ground, Ledger},
    },
    decode::{Executed, Strobe},
    model::spare::Switch,
};
use hd44780_proto::{Access, Instruction, Profile, Register, Time, Width, Work, dialect::Dialect};

/// More strobes than this before initialisation are real traffic, not stray pulses.
const MAX_STRAYS: u64 = 24;
/// Lines that are still pulled up cause one or two stray writes. More writes than that are text.
const MAX_STRAY_WRITES: u64 = 2;

/// The longest that drivers usually wait after the first Function Set.
const LONGEST_WAIT: Time = Time(5_000_000);

const ZEROS: u64 = Profile::WS0010.leading_zeros as u64;

/// A run of strobes with 3 on the upper data lines. Status reads do not end the run, nor do the
/// zero nibbles that come from drivers that send whole bytes.
#[derive(Clone, Debug, Default)]
struct Wake {
    first_strobe: u64,
    /// How many strobes this controller had before the run.
    strays: u64,
    threes: u8,
    /// When E fell for the last three of these strobes.
    times: [Time; 3],
    /// The pair of waits that came closest to meeting the datasheet, each with its end time.
    best: Option<[(Time, Time); 2]>,
    polled: Option<Time>,
}

#[derive(Clone, Debug, Default)]
pub(in crate::check) struct Startup {
    wake: Option<Wake>,
    woken: bool,
    /// An 8-bit bus has no nibble phase, so only the first initialisation has to keep the waits.
    waits_kept: bool,
    most_threes: u8,
    /// The time of the first Function Set, if it came before any text.
    function_set: Option<Time>,
    /// The number of strobes other than zero nibbles, and the time of the first.
    strobes: (u64, Time),
    /// The number of data write strobes.
    writes: u64,
    /// When the capture begins, unless power-on is known to come later.
    begin: Option<Time>,
    /// When the last byte ended, and the work that it started.
    last: Option<(Time, Option<Work>)>,
    switch: Switch,
}

/// Whether the controller's datasheet requires the three Function Sets.
fn has_wake_up(context: &Context) -> bool {
    !matches!(context.bench.path, Path::NativeI2c(_))
        && context.dialect().is_none_or(Dialect::has_wake_up)
}

impl Startup {
    /// Notes that the capture begins at this time, and may have missed strobes before it.
    pub fn begin_at(&mut self, time: Time) {
        self.begin = Some(time);
    }

    /// Reports a surplus strobe. This replaces the fault for the short wait before it.
    pub fn spare(&mut self, spare: &Executed, context: &Context, ledger: &mut Ledger) {
        let Some((since, Some(work))) = self.last else { return };
        let (gap, span) = (spare.time - since, (since, spare.time));
        let is_echo = self.switch == Switch::Past;
        let fault = if is_echo { Fault::Echo(gap) } else { Fault::SpareNibble(work, gap) };
        if !context.bench.ignores_early_strobes {
            return ledger.add_span(fault, Severity::Warning, span);
        }
        ledger.excuse(|seen| seen.ground == Ground::Undecided && seen.span.1 == spare.time);
        ledger.add_undecided(fault, Severity::Error, span);
    }

    pub fn strobe(
        &mut self,
        strobe: &Strobe,
        timing: &mut Timing,
        context: &Context,
        ledger: &mut Ledger,
    ) {
        let levels = strobe.levels;
        match (levels.register, levels.access, levels.byte) {
            _ if matches!(context.bench.path, Path::NativeI2c(_)) => {}
            (Register::Instruction, Access::Write, 0x30..=0x3F) => {
                self.wake_strobe(strobe.time, timing, ledger)
            }
            (Register::Instruction, Access::Write, 0x00) if strobe.undefined == 0 => return,
            (Register::Instruction, Access::Read, _) => {
                self.wake
                    .iter_mut()
                    .filter(|wake| wake.threes < 3)
                    .for_each(|wake| _ = wake.polled.get_or_insert(strobe.time));
            }
            _ => self.end_wake(timing, context, ledger),
        }
        self.strobes =
            (self.strobes.0 + 1, if self.strobes.0 == 0 { strobe.time } else { self.strobes.1 });
        self.writes +=
            u64::from((levels.register, levels.access) == (Register::Data, Access::Write));
    }

    fn wake_strobe(&mut self, time: Time, timing: &mut Timing, ledger: &mut Ledger) {
        let wake = self.wake.get_or_insert(Wake {
            first_strobe: ledger.strobe,
            strays: self.strobes.0,
            ..Wake::default()
        });
        wake.threes = wake.threes.saturating_add(1);
        wake.times = [wake.times[1], wake.times[2], time];
        self.most_threes = self.most_threes.max(wake.threes);
        if wake.threes < 3 {
            return;
        }
        let waits =
            [0, 1].map(|index| (wake.times[index + 1] - wake.times[index], wake.times[index + 1]));
        let kept = |waits: [(Time, Time); 2]| {
            [0, 1].map(|index| waits[index].0.min(Profile::WAKE_WAITS[index].into()))
        };
        wake.best = wake.best.filter(|&best| kept(best) >= kept(waits)).or(Some(waits));

        let (first, strays) = (wake.first_strobe, wake.strays);
        if self.excuse_faults(first, strays, ledger) {
            timing.forget_strays();
        }
    }

    /// Handles the last of the zero nibbles that resynchronise a WS0010.
    pub fn end_zeros(&mut self, ledger: &mut Ledger) {
        self.excuse_faults(ledger.strobe.saturating_sub(ZEROS - 1), self.strobes.0, ledger);
    }

    /// Drops the faults made harmless by an initialisation that began at strobe number `first`.
    /// Returns whether there were `strays` before it and they were only stray pulses, not traffic.
    fn excuse_faults(&mut self, first: u64, strays: u64, ledger: &mut Ledger) -> bool {
        let cold = !std::mem::replace(&mut self.woken, true)
            && strays <= MAX_STRAYS
            && self.writes <= MAX_STRAY_WRITES;
        let mut cured = None;
        ledger.excuse(|seen| match seen.fault {
            Fault::NoAnswer
            | Fault::LateAnswer
            | Fault::Nack
            | Fault::TooFast(_)
            | Fault::I2cGlitch(_)
            | Fault::Broken
            | Fault::Contention => false,
            Fault::Stray(_) | Fault::CuredSlip => false,
            _ if cold && seen.strobe < first => true,
            Fault::Slip(Slip::Cut) | Fault::Content(ContentFault::Address(_))
                if seen.strobe >= first =>
            {
                cured = cured.or(matches!(seen.fault, Fault::Slip(_)).then_some(seen.span.1));
                true
            }
            _ => false,
        });
        match cured {
            _ if cold && strays > 0 => {
                ledger.add(Fault::Stray(strays), Severity::Note, self.strobes.1)
            }
            Some(time) => ledger.add(Fault::CuredSlip, Severity::Note, time),
            None => {}
        }
        cold && strays > 0
    }

    pub fn end_wake(&mut self, timing: &mut Timing, context: &Context, ledger: &mut Ledger) {
        let Some(Wake { best: Some(waits), polled, .. }) = self.wake.take() else { return };
        let is_repeated = std::mem::replace(&mut self.waits_kept, true);
        if (is_repeated && context.width == Width::Eight) || !has_wake_up(context) {
            return;
        }
        for (index, (measured, end)) in waits.into_iter().enumerate() {
            let measure = Measure {
                limit: Limit::Wake(index),
                measured,
                required: Profile::WAKE_WAITS[index].into(),
            };
            timing.judge(measure, Time(i64::MIN), end, context, ledger);
        }
        polled.into_iter().for_each(|time| ledger.add(Fault::EarlyPoll, Severity::Warning, time));
    }

    pub fn executed(&mut self, executed: &Executed, context: &Context, ledger: &mut Ledger) {
        self.last = Some((executed.time, executed.transfer.work()));
        self.switch = self.switch.then(executed.transfer, executed.lone_nibble);
        match executed.sent() {
            Instruction::FunctionSet(_) if self.writes <= MAX_STRAY_WRITES && !executed.torn => {
                _ = self.function_set.get_or_insert(executed.time)
            }
            Instruction::WriteData(_) if executed.lone_nibble => {
                ledger.add(Fault::StillEightBit, Severity::Error, executed.time)
            }
            _ => {}
        }
        if self.writes > MAX_STRAY_WRITES {
            self.finish(context, ledger);
        }
    }

    pub fn finish(&mut self, context: &Context, ledger: &mut Ledger) {
        if let Some(time) = self
            .function_set
            .take()
            .filter(|_| !self.woken && self.wake.is_none() && has_wake_up(context))
        {
            match self.begin.is_some_and(|begin| self.strobes.1 - begin < LONGEST_WAIT) {
                true => ledger.add(Fault::CutWake(self.most_threes), Severity::Note, time),
                false => ledger.add(Fault::NoWake(self.most_threes), Severity::Warning, time),
            }
        }
    }
}
