//! The bundled traces: replay, findings, and each one against its own script.

use crate::support::*;
use hd44780_proto::Wiring;
use hd44780_text::Glass;
use hd44780_trace::{
    Options,
    check::{Report, Rule, Severity},
    script::{Grouper, Script, ScriptWriter},
    verify,
};
use xtask::{corpus, faults, replay};

fn trace(name: &str) -> corpus::Trace {
    corpus::traces(&corpus::bundled())
        .unwrap()
        .into_iter()
        .find(|trace| trace.name == name)
        .unwrap()
}

fn verdicts(report: &Report) -> Vec<(Rule, Severity)> {
    report.findings.iter().map(|finding| (finding.rule, finding.severity)).collect()
}

#[test]
fn traces_match_their_snapshots_and_answers() {
    replay::run(&corpus::bundled()).unwrap();
}

#[test]
fn fault_traces_are_what_xtask_draws() {
    for (path, bytes) in faults::files() {
        assert!(
            std::fs::read(&path).unwrap() == bytes,
            "run `cargo xtask faults` for {}",
            path.display()
        );
    }
}

#[test]
fn each_fault_is_named_first_and_its_twin_is_clean() {
    for fault in faults::all() {
        let options = trace(fault.name).options();
        let [faulty, fixed] = [true, false]
            .map(|faulty| try_decoder(fault.vcd(faulty), &options).unwrap().finish().unwrap());
        assert!(
            fault.finding.is_none_or(|finding| verdicts(&faulty).first() == Some(&finding)),
            "{}: {:#?}",
            fault.name,
            faulty.findings
        );
        assert_eq!(fixed.findings, [], "{}", fault.name);
        assert!(fixed.margins.iter().all(|margin| margin.measured >= margin.required));
    }
}

#[test]
fn a_stated_wiring_that_the_traffic_does_not_fit_is_an_error() {
    let mut options = Options::default();
    options.wiring = Some(Wiring::COMMON.into());
    let report = try_decoder(std::fs::read(trace("other-wiring_16x2").path).unwrap(), &options)
        .unwrap()
        .finish()
        .unwrap();
    let finding = report.findings.iter().find(|finding| finding.rule == Rule::Wiring).unwrap();
    assert_eq!((finding.severity, finding.message.contains("mjkdz")), (Severity::Error, true));
}

#[test]
fn a_garbling_fault_shows_what_was_meant() {
    for (name, meant) in [
        ("lost-nibble_16x2", "Boiler ?ressure \nis normal       "),
        ("noise-on-e_16x2", "Relay closed    \nPump running    "),
        ("reversed-ribbon_16x2", "Water level low \nRefill the tank "),
        ("rs-and-e-crossed_16x2", "Water level low \nRefill the tank "),
        ("low-data-pins_16x2", "Water level low \nRefill the tank "),
        ("ringing_16x2", "Water level low \nRefill the tank "),
        ("low-nibble-first_16x2", "Back to front   \n                "),
        ("polls-rw-grounded_16x2", "Polling driver  \n                "),
        ("polls-one-strobe_16x2", "Polling driver  \n                "),
        ("rw-without-probe_16x2", "Polling driver  \n                "),
        ("reset-without-resync_16x2", "Second boot     \nin two rows     "),
    ] {
        let mut decoder = trace(name).decoder().unwrap();
        let intended = decoder.finish().unwrap().intended.unwrap();
        assert_eq!(
            Glass::new(&intended, decoder.geometry(), decoder.options().rom).to_string(),
            meant
        );
        assert_ne!(decoder.glass().to_string(), meant);
    }
}

#[test]
fn a_timed_script_verifies_against_its_own_capture() {
    for trace in answered().into_iter().filter(|trace| !waveform(trace).1.is_empty()) {
        let (mut grouper, mut groups) = (Grouper::default(), Vec::new());
        trace.decoder().unwrap().for_each(|event| grouper.push(&event.unwrap(), &mut groups));
        grouper.finish(&mut groups);
        let mut writer = ScriptWriter::new(Vec::new(), trace.options().rom).timed(true);
        groups.iter().for_each(|group| writer.write(group).unwrap());
        let script = Script::from_bytes(&writer.finish().unwrap(), None).unwrap();
        let verdict = verify::script(&mut trace.decoder().unwrap(), &script).unwrap();
        assert!(verdict.is_match(), "{}: {verdict:?}", trace.name);
    }
}

#[test]
fn working_traces_get_no_diagnosis() {
    use Rule::*;
    for trace in answered() {
        for (rule, severity) in verdicts(&trace.decoder().unwrap().finish().unwrap()) {
            // These drivers do cut corners in timing; one sets address 0x28, and one log is damaged.
            let known = matches!(rule, Busy | Init | Setup | Hold | Address | I2cFraming);
            assert!(known || severity == Severity::Note, "{}: {rule}", trace.name);
        }
    }
}

#[test]
fn only_the_driver_that_writes_while_busy_gets_an_error() {
    for trace in answered() {
        let mut errors = verdicts(&trace.decoder().unwrap().finish().unwrap());
        errors.retain(|verdict| verdict.1 == Severity::Error);
        let expected = trace.name.ends_with("busy_read").then_some((Rule::Busy, Severity::Error));
        assert_eq!(errors, Vec::from_iter(expected), "{}", trace.name);
    }
}

#[test]
fn a_traces_own_script_verifies_and_every_step_counts() {
    let faults = corpus::traces(&corpus::bundled().join("faults")).unwrap();
    for trace in answered()
        .into_iter()
        .chain(faults)
        .filter(|trace| !trace.decoder().unwrap().detection().unanswered)
    {
        // Stating the reading spares detection on each of the many runs.
        let reading = trace.decoder().unwrap();
        let (mut options, (channels, changes)) = (trace.options(), waveform(&trace));
        options.pins = reading.detection().reading.pins(reading.info()).parse().unwrap_or_default();
        let bytes = if changes.is_empty() {
            std::fs::read(&trace.path).unwrap()
        } else {
            xtask::waveform::vcd(&channels, changes)
        };
        let passes = |lines: &[&str]| {
            let Ok(script) = Script::parse(&lines.join("\n"), None) else { return false };
            verify::script(&mut try_decoder(bytes.clone(), &options).unwrap(), &script)
                .unwrap()
                .is_match()
        };
        let script = replay::script_of(&mut trace.decoder().unwrap()).unwrap();
        let lines: Vec<_> = script.lines().filter(|line| !line.starts_with('#')).collect();
        assert!(passes(&lines), "{}: {script}", trace.name);
        for (index, &line) in
            lines.iter().enumerate().filter(|line| !line.1.starts_with("controller"))
        {
            let changed = if line.starts_with("write \"") {
                line.replacen('"', "\"\\x1F", 1)
            } else {
                "cgram 0x2B".into()
            };
            for replacement in [&[][..], &[changed.as_str()], &[line, line], &["move left", line]] {
                let mutated = [&lines[..index], replacement, &lines[index + 1..]].concat();
                assert!(!passes(&mutated), "{}: {line} as {replacement:?}", trace.name);
            }
        }
    }
}
