//! Checks bus timing and busy times.

use crate::{
    check::{
        Severity,
        context::Context,
        fault::{ContentFault, Fault, Limit, Measure},
        ledger::Ledger,
    },
    decode::{Executed, Hold, Readback, Strobe},
    model::workload::Workload,
};
use hd44780_proto::{Access, Nanos, Register, Time, Work, model::Busy};

/// No driver intends a high pulse on E shorter than this, or a low pulse shorter than half of it.
const RUNT: Time = Time(200);
/// A burst of noise has no more short pulses than this.
const MAX_NOISE_PULSES: u64 = 16;

#[derive(Clone, Debug)]
pub(in crate::check) struct Timing {
    /// Each controller's work in progress, kept until the next strobe has been checked against it.
    workloads: [Workload; 2],
    /// No datasheet gives the execution time of the work that is being checked.
    is_untimed: bool,
    /// The time of power-on, kept until the first instruction.
    powered: Option<Time>,
    /// For each limit, the measurement with the least margin.
    closest: Vec<Measure>,
    /// A histogram of E pulse widths by power of two: the count, the longest width and its time.
    pulses: [(u64, Time, Time); 64],
    /// Each E's last pulse width, used to find short dips while E should be high.
    last_pulse: [Option<Time>; 2],
}

impl Timing {
    pub fn new() -> Self {
        Self {
            workloads: Default::default(),
            is_untimed: false,
            powered: None,
            closest: Vec::new(),
            pulses: [Default::default(); 64],
            last_pulse: [None; 2],
        }
    }

    pub fn power_on(&mut self, since: Time) {
        (self.workloads, self.powered) = (Default::default(), Some(since));
    }

    /// Checks a duration that ended at `end`. Below `fatal`, it would corrupt a typical module's screen.
    #[inline]
    pub fn judge(
        &mut self,
        measure: Measure,
        fatal: Time,
        end: Time,
        context: &Context,
        ledger: &mut Ledger,
    ) {
        let Measure { limit, measured, required } = measure;
        // Expander pins that change in one write change together, whatever the sample rate. Changes
        // in different writes are a whole byte apart, which is far longer than any bus timing limit.
        let on_bus = !matches!(limit, Limit::Busy(_) | Limit::Wake(_));
        let error = match context.bench.resolution {
            _ if on_bus && context.is_behind_port() && measured.0 <= 0 => Time(0),
            Some(_) if on_bus && context.is_behind_port() && !context.bench.waveform => return,
            Some(resolution) => resolution,
            None => return,
        };
        let is_unsourced = match limit {
            Limit::Busy(work) if work != Work::Reset => self.is_untimed,
            Limit::Busy(_) => context.dialect().is_some_and(|dialect| !dialect.has_power_on_wait()),
            _ => context.dialect().is_some_and(|dialect| !dialect.has_bus_limits()),
        };
        if is_unsourced {
            if measured + error < required {
                ledger.add(Fault::Unsourced(measure), Severity::Note, end);
            }
            return;
        }
        match self.closest.iter_mut().find(|known| known.limit == limit) {
            Some(known) if measured - required < known.measured - known.required => {
                *known = measure
            }
            Some(_) => {}
            None => self.closest.push(measure),
        }
        if measured - error >= required || (required.0 == 0 && measured.0 >= 0) {
            return;
        }
        let start = end - measured;
        let span = (start.min(end), start.max(end));
        if measured < required && measured + error <= required {
            let certain = measured < fatal && (on_bus || measured + error <= fatal);
            let severity = if certain { Severity::Error } else { Severity::Warning };
            // After its internal reset, a module is ready unless its supply is slow.
            let is_busy = matches!(limit, Limit::Busy(work) if certain || work != Work::Reset);
            match is_busy && context.bench.ignores_early_strobes {
                true => ledger.add_undecided(Fault::TooShort(measure), severity, span),
                false => ledger.add_span(Fault::TooShort(measure), severity, span),
            }
        } else {
            ledger.add_span(Fault::Unresolved(measure), Severity::Note, span);
        }
    }

    /// `ignored` is the work during which a simulated module has ignored the strobe.
    pub fn strobe(
        &mut self,
        strobe: &Strobe,
        ignored: Option<Busy>,
        context: &Context,
        ledger: &mut Ledger,
    ) {
        let (profile, write) = (&context.slowest, strobe.levels.access == Access::Write);
        let rise = strobe.time - strobe.pulse.unwrap_or_default();
        // Modules commonly work with times a third below the datasheet's, but never much less.
        let two_thirds = |limit: Nanos| Nanos(limit.0 / 3 * 2);
        let pulse = if write { profile.write_pulse } else { profile.read_pulse };
        for (limit, measured, required, fatal, end) in [
            (Limit::Pulse, strobe.pulse, pulse, two_thirds(pulse).into(), strobe.time),
            (Limit::Cycle, strobe.cycle, profile.cycle, two_thirds(profile.cycle).into(), rise),
            (
                Limit::AddressSetup,
                strobe.address_setup,
                profile.address_setup,
                Time(i64::MIN),
                rise,
            ),
            (
                Limit::DataSetup,
                strobe.data_setup.filter(|_| write),
                profile.data_setup,
                Time(i64::from(profile.data_setup.0) / 2),
                strobe.time,
            ),
        ] {
            if let Some(measured) = measured {
                self.judge(
                    Measure { limit, measured, required: required.into() },
                    fatal,
                    end,
                    context,
                    ledger,
                );
            }
        }
        if !context.is_behind_port() && context.bench.resolution.is_some() {
            self.count_pulses(strobe, context, ledger);
        }

        self.wait(strobe, ignored, context, ledger);
        match (strobe.readback, strobe.levels.register, strobe.levels.byte) {
            (Readback::Blocked, Register::Instruction, 0) => {
                ledger.add(ContentFault::BlindPoll, Severity::Warning, strobe.time)
            }
            (Readback::Blocked, ..) => {
                ledger.add(ContentFault::BlockedRead, Severity::Error, strobe.time)
            }
            _ => {}
        }
    }

    /// Checks the time since the controller started its last work.
    fn wait(
        &mut self,
        strobe: &Strobe,
        ignored: Option<Busy>,
        context: &Context,
        ledger: &mut Ledger,
    ) {
        let (profile, index, levels) = (&context.slowest, strobe.controller.index(), strobe.levels);
        if (levels.register, levels.access) == (Register::Instruction, Access::Read) {
            return;
        }
        // A strobe while the lines are still pulled up does not count as the first instruction.
        let reset = self
            .powered
            .take_if(|_| levels.access == Access::Write && levels.byte < 0xF0)
            .map(|since| Busy { work: Work::Reset, since });
        let Workload { busy, is_untimed, flagged } = std::mem::take(&mut self.workloads[index]);
        let ignored = ignored.filter(|busy| busy.work != Work::Reset || levels.byte < 0xF0);
        let busy = reset.or(ignored).or(busy);
        self.is_untimed = is_untimed;
        if let Some(read) = flagged.filter(|_| context.bench.resolution.is_some()) {
            Self::after_flag(read, busy, strobe.time, context, ledger);
        }
        let Some(Busy { work, since }) = busy else { return };
        let required = if work == Work::Reset { profile.power_on } else { profile.busy_time(work) };
        let measure = Measure {
            limit: Limit::Busy(work),
            measured: strobe.time - since,
            required: required.into(),
        };
        self.judge(measure, context.typical.busy_time(work).into(), strobe.time, context, ledger);
    }

    /// Checks a strobe that follows a read of the busy flag as set, which overrides the datasheet's
    /// times. Firmware that waits one instruction time after the read has at least reacted to the flag.
    fn after_flag(
        read: Time,
        busy: Option<Busy>,
        now: Time,
        context: &Context,
        ledger: &mut Ledger,
    ) {
        if now - read >= context.typical.instruction.into() {
            return;
        }
        // The write can succeed only if a typical module finishes between the read and the write.
        let may_work =
            busy.is_some_and(|busy| (read..=now).contains(&busy.until(&context.typical)));
        let (fault, span) = (Fault::IgnoredBusy(now - read), (read, now));
        match (may_work, context.bench.ignores_early_strobes) {
            (true, _) => ledger.add_span(fault, Severity::Warning, span),
            (false, true) => ledger.add_undecided(fault, Severity::Error, span),
            (false, false) => ledger.add_span(fault, Severity::Error, span),
        }
    }

    fn count_pulses(&mut self, strobe: &Strobe, context: &Context, ledger: &mut Ledger) {
        let before =
            std::mem::replace(&mut self.last_pulse[strobe.controller.index()], strobe.pulse);
        let dip = strobe
            .cycle
            .zip(before)
            .map(|(cycle, pulse)| cycle - pulse)
            .filter(|low| low.0 < RUNT.0 / 2);
        for width in strobe.pulse.into_iter().chain(dip) {
            let (count, longest, when) = &mut self.pulses[width.0.max(1).ilog2() as usize];
            *count += 1;
            if width >= *longest {
                (*longest, *when) = (width, strobe.time);
            }
        }
        if strobe.pulse.is_some()
            && strobe.pulse <= context.bench.resolution.filter(|period| period.0 > 1)
        {
            ledger.add(Fault::OneSample, Severity::Note, strobe.time);
        }
    }

    pub fn hold(&mut self, hold: &Hold, context: &Context, ledger: &mut Ledger) {
        let profile = &context.slowest;
        let (limit, required) = if hold.data {
            (Limit::DataHold, profile.data_hold)
        } else {
            (Limit::AddressHold, profile.address_hold)
        };
        self.judge(
            Measure { limit, measured: hold.held, required: required.into() },
            Time(i64::MIN),
            hold.time,
            context,
            ledger,
        );
    }

    /// Discards the margins measured on stray strobes, except the wait after power-on.
    pub fn forget_strays(&mut self) {
        self.closest.retain(|measure| measure.limit == Limit::Busy(Work::Reset));
    }

    pub fn executed(&mut self, executed: &Executed, context: &Context) {
        self.workloads[executed.controller.index()].take(executed, context.dialect());
    }

    /// Reports pulses that are far shorter than most, and too short for any driver to intend.
    /// Returns the measurement with the least margin for each limit, bus timings first.
    pub fn finish(&self, ledger: &mut Ledger) -> Vec<Measure> {
        let total: u64 = self.pulses.iter().map(|bucket| bucket.0).sum();
        let mut below = 0;
        let median = self
            .pulses
            .iter()
            .position(|bucket| {
                below += bucket.0;
                below * 2 > total
            })
            .unwrap_or(0);
        let runts = self.pulses[..median.saturating_sub(1)]
            .iter()
            .filter(|bucket| bucket.0 > 0 && bucket.1 < RUNT);
        let count: u64 = runts.clone().map(|bucket| bucket.0).sum();
        // Firmware that lowers E only briefly between two nibbles does so in most bytes.
        let is_regular = count > MAX_NOISE_PULSES && count * 4 > total;
        if let Some(&(_, longest, when)) = runts.clone().next_back().filter(|_| !is_regular) {
            (0..count).for_each(|_: u64| {
                ledger.add_span(Fault::Runt(longest), Severity::Warning, (when - longest, when))
            });
        }
        let mut closest = self.closest.clone();
        closest.sort_by_key(|measure| {
            (matches!(measure.limit, Limit::Busy(_) | Limit::Wake(_)), measure.limit.name())
        });
        closest
    }
}
