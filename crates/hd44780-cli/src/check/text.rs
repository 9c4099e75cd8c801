//! The report for people.

use crate::{
    Outcome,
    capture::{self, CaptureArgs},
    screens::Comparison,
    terminal::{self, BOLD, CYAN, DIM, GREEN, Output, RED, YELLOW},
};
use hd44780_proto::dialect::Dialect;
use hd44780_text::Glass;
use hd44780_trace::{
    BusKind, Decoder,
    check::{Finding, Report, Rule, Severity},
};
use std::io::{self, Write};

fn heading(out: &Output, finding: &Finding) -> String {
    let style = match finding.severity {
        Severity::Error => RED,
        Severity::Warning => YELLOW,
        Severity::Note => CYAN,
    };
    let name = out.paint(style, format!("{}[{}]", finding.severity, finding.rule));
    let time = finding.time.map_or(String::new(), |time| format!(" at {time}"));
    let count =
        if finding.count > 1 { format!(", {} times", finding.count) } else { String::new() };
    format!("{name}{time}{count}")
}

fn write_finding(out: &mut Output, finding: &Finding) -> io::Result<()> {
    let worst = finding.time.filter(|&first| finding.count > 1 && first != finding.worst.1);
    let worst = worst.map_or(String::new(), |_| format!(", worst at {}", finding.worst.1));
    writeln!(out, "\n{}{worst}\n  {}", heading(out, finding), finding.message)?;
    writeln!(out, "  {} {}", out.paint(DIM, "You would see:"), finding.effect)?;
    if let Some(modules) = &finding.affects {
        writeln!(out, "  {} {modules}", out.paint(DIM, "It hits:"))?;
    }
    writeln!(out, "  {} {}", out.paint(DIM, "Fix:"), finding.fix)
}

/// A cause, with a line for each of its effects.
fn write_group(out: &mut Output, group: &[Finding]) -> io::Result<()> {
    write_finding(out, &group[0])?;
    if group.len() > 1 {
        writeln!(out, "  {}", out.paint(DIM, "These may follow from it, so mend it first:"))?;
    }
    group[1..]
        .iter()
        .try_for_each(|effect| writeln!(out, "    {}: {}", heading(out, effect), effect.message))
}

fn write_comparison(out: &mut Output, comparison: &Comparison<'_>) -> io::Result<()> {
    let rows = |glass: &Glass<'_>| {
        let dark = glass.darkness().map(|state| format!("({state})"));
        terminal::rows(glass).into_iter().chain(dark).collect::<Vec<_>>()
    };
    writeln!(out)?;
    let [shown, meant] = comparison.titles();
    out.side_by_side([(&shown, &rows(&comparison.shown)), (&meant, &rows(&comparison.meant))])
}

/// What a capture without faults shows, and what it cannot.
fn write_all_clear(out: &mut Output, decoder: &Decoder, report: &Report) -> io::Result<()> {
    if !report.margins.is_empty() {
        let heading = format!("{:28}{:>12}{:>12}", "Margins", "shortest", "required");
        writeln!(out, "\n{}", out.paint(BOLD, heading))?;
    }
    out.lines(report.margins.iter().map(|margin| {
        format!(
            "{:28}{:>12}{:>12}",
            margin.name,
            margin.measured.to_string(),
            margin.required.to_string()
        )
    }))?;
    let unseen = match decoder.detection().reading.bus {
        BusKind::NativeI2c => "which chip answered",
        BusKind::I2c(_) | BusKind::Spi(_) => {
            "which chip answered, nor how it is wired to the module"
        }
        _ if decoder.is_simulation() => "the pin constraints, nor the wires to the module",
        _ => "the wires between the probes and the module",
    };
    let is_set_in_software =
        decoder.options().controller.dialect.and_then(Dialect::most_contrast).is_some();
    let contrast =
        if is_set_in_software { "the contrast that is sent" } else { "the contrast voltage on V0" };
    writeln!(
        out,
        "\nNo fault shows in the captured signals.\nThey do not show {unseen}.\nIf the glass is blank, faint or all blocks, check that, {contrast}, and the\nsupply: a 5 V module shows nothing at 3.3 V."
    )
}

/// `outcome` is `None` for a damaged capture, or one whose unit of time is a guess.
pub fn write(
    args: &CaptureArgs,
    decoder: &Decoder,
    report: &Report,
    outcome: Option<Outcome>,
    out: &mut Output,
) -> io::Result<()> {
    capture::write_header(out, &args.name(), decoder)?;
    writeln!(out, "{} {}", out.paint(BOLD, "Limits  "), decoder.options().controller.name)?;
    let skipped = args.geometry.is_none().then(|| {
        "without --geometry, the rules about rows and hidden cells are skipped".to_owned()
    });
    capture::write_notes(out, capture::late_notes(decoder).into_iter().chain(skipped).collect())?;

    let mut groups = report.findings.chunk_by(|_, next| next.follows.is_some());
    groups.next().map_or(Ok(()), |first| write_group(out, first))?;
    Comparison::of(decoder, report).map_or(Ok(()), |screens| write_comparison(out, &screens))?;
    groups.try_for_each(|group| write_group(out, group))?;
    if report.severity() <= Some(Severity::Note) && outcome.is_some() {
        write_all_clear(out, decoder, report)?;
    }

    let count = |severity| {
        let count = report.findings.iter().filter(|finding| finding.severity == severity).count();
        format!("{count} {severity}{}", if count == 1 { "" } else { "s" })
    };
    let in_doubt = report
        .findings
        .iter()
        .any(|finding| finding.rule == Rule::Undersampled && finding.severity > Severity::Note);
    let (style, verdict) = match outcome {
        Some(Outcome::Passed) if in_doubt => (YELLOW, "CANNOT TELL"),
        Some(Outcome::Passed) => (GREEN, "PASS"),
        Some(Outcome::Failed) => (RED, "FAIL"),
        None => (RED, "INCOMPLETE"),
    };
    let counts = [Severity::Error, Severity::Warning, Severity::Note].map(count).join(", ");
    writeln!(out, "\n{}: {counts}", out.paint(style, verdict))?;
    out.lines(capture::inference(decoder).map(|note| format!("  {note}")))
}
