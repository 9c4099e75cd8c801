//! Messages for times that are too short, or that the capture cannot resolve.

use super::words::{Words, words};
use crate::check::{
    Rule, Severity,
    context::Context,
    fault::{Limit, Measure},
};
use hd44780_proto::{Hertz, Nanos, Profile, Time, Work};

const FLAKY: &str = "wrong or missing characters on some modules, or with other compiler settings";
pub(super) const RANGE: &str = "the datasheets allow 190 to 350 kHz";
pub(super) const UNRESET: &str = "modules whose own reset fails, as on a slow supply, or that stay powered while the host restarts";

/// The frequency with this period, rounded to three significant digits.
pub(super) fn rate(period: Time) -> Hertz {
    let hertz = (1_000_000_000 / period.0.max(1)) as u32;
    let unit = 10u32.pow(hertz.max(1).ilog10().saturating_sub(2));
    Hertz((hertz + unit / 2) / unit * unit)
}

pub(super) fn too_short(
    Measure { limit, measured, required }: Measure,
    severity: Severity,
    context: &Context,
) -> Words {
    let plain = format!("{} is {measured}, and must be at least {required}", limit.name());
    let own_write = |what| match context.expander() {
        Some(_) => format!("{what} in a port write of its own"),
        None => format!("{what} at least {required} apart from the edge of E"),
    };
    match limit {
        Limit::Pulse => {
            words(Rule::PulseWidth, plain, FLAKY, format!("hold E high for at least {required}"))
        }
        Limit::Cycle => words(
            Rule::CycleTime,
            plain,
            FLAKY,
            format!("leave at least {required} between rises of E, also between two nibbles"),
        ),
        Limit::AddressSetup => {
            let message = match measured.0 {
                0 => format!("RS or RW changes as E rises: {plain}"),
                ..0 => format!("RS or RW changes while E is high: {plain}"),
                _ => plain,
            };
            words(
                Rule::Setup,
                message,
                "on some modules, text taken as instructions or the reverse",
                own_write("before raising E, set RS and RW"),
            )
        }
        Limit::DataSetup => words(
            Rule::Setup,
            plain,
            FLAKY,
            format!("set the data lines at least {required} before E falls"),
        ),
        Limit::ReadDelay => words(
            Rule::Setup,
            plain,
            "wrong reads",
            format!("read the data lines at least {required} after E rises"),
        ),
        Limit::AddressHold | Limit::DataHold => {
            words(Rule::Hold, plain, FLAKY, own_write("lower E first, and change the other lines"))
        }
        Limit::Busy(Work::Reset) => words(
            Rule::PowerOn,
            plain,
            "a blank display or a row of blocks after some power-ups",
            format!("wait at least {required} before the first strobe"),
        ),
        Limit::Busy(work) => {
            let typical = context.typical.busy_time(work);
            let message = match Time::from(typical) == required {
                true => plain,
                false => format!(
                    "{} is {measured}; a typical module needs {typical} and a slow one {required}",
                    limit.name()
                ),
            };
            let effect = match (work, severity) {
                (Work::ClearOrHome, Severity::Error) => "the first characters lost, or garbage",
                (_, Severity::Error) => "lost characters or settings, or garbage",
                (Work::ClearOrHome, _) => "on a slow module, the first characters lost",
                _ => "on a slow module, lost characters or settings",
            };
            words(
                Rule::Busy,
                message,
                effect,
                format!("wait at least {required}, or poll the busy flag"),
            )
        }
        Limit::Wake(_) => words(
            Rule::Init,
            plain,
            "a bad start now and then",
            "wait over 4.1 ms after the first 3 and over 100 µs after the second",
        ),
    }
}

pub(super) fn unresolved(
    Measure { limit, measured, required }: Measure,
    context: &Context,
) -> Words {
    let period = context.bench.resolution.unwrap_or_default();
    // A measurement of several samples is probably close to the truth; a shorter one says nothing.
    let needed = if measured.0 > 2 * period.0 {
        Time((measured - required).0.abs().max(required.0 / 100).min(period.0 / 2))
    } else {
        Time(required.0 / 2)
    };
    let fix = match context.bench.waveform {
        true => format!("sample at {} or faster", rate(needed)),
        false => format!("capture the lines with a logic analyzer at {} or faster", rate(needed)),
    };
    words(
        Rule::Undersampled,
        format!(
            "cannot tell whether {} reaches {required}: it measures {measured}, give or take {period}",
            limit.name()
        ),
        "perhaps nothing",
        fix,
    )
}

/// The modules for which the measured time is too short.
pub(super) fn hits(Measure { limit, measured, required }: Measure, context: &Context) -> String {
    let rated: fn(&Profile) -> Nanos = match limit {
        Limit::Pulse => |profile| profile.write_pulse,
        Limit::Cycle => |profile| profile.cycle,
        Limit::AddressSetup => |profile| profile.address_setup,
        Limit::DataSetup => |profile| profile.data_setup,
        Limit::AddressHold => |profile| profile.address_hold,
        Limit::DataHold => |profile| profile.data_hold,
        Limit::ReadDelay => |profile| profile.read_delay,
        Limit::Busy(Work::Reset) => return "modules on a supply that rises slowly".into(),
        Limit::Wake(_) => return UNRESET.into(),
        Limit::Busy(_) => {
            let needed = i64::from(context.slowest.oscillator.0) * required.0 / measured.0.max(1);
            return format!("modules slower than {} kHz; {RANGE}", (needed + 999) / 1_000);
        }
    };
    let chips = Profile::ALL.iter().filter(|&&profile| profile != Profile::ANY);
    let (hit, spared): (Vec<&Profile>, Vec<_>) =
        chips.partition(|profile| measured < rated(profile).into());
    let names = |profiles: &[&Profile]| {
        profiles.iter().map(|profile| profile.name).collect::<Vec<_>>().join(", ")
    };
    match (hit.len(), spared.len()) {
        (0, _) => format!("modules with the {}", context.slowest.name),
        (_, 0) => "any module, if its chip is no faster than its datasheet".into(),
        (hit, few) if few < hit => {
            format!("modules with any chip but the {}", names(&spared))
        }
        _ => format!("modules with the {}", names(&hit)),
    }
}
