mod animation;
mod page;
mod picture;

use crate::{
    Outcome,
    capture::{self, CaptureArgs, Manner},
    decode::each_event,
    decode::is_visible,
    input::Input,
    output_file::OutputFile,
    terminal::remark,
    values,
};
use anyhow::{Context, bail, ensure};
use hd44780_proto::Time;
use hd44780_text::{Blink, Glass};
use hd44780_trace::{Decoder, capture::Haste, stage::Module};
use picture::{Face, Look, Theme};
use std::path::{Path, PathBuf};

/// Draw the glass as a PNG, a GIF, or a page to step through
#[derive(clap::Args)]
#[command(after_help = "Examples:
  hd44780 render boot.sr -o boot.png --at 1.5s --theme blue
  hd44780 render boot.sr -o boot.gif --speed 2
  hd44780 render boot.sr -o boot.html")]
pub struct Args {
    /// The file to write; its ending, .png, .gif or .html, chooses the kind
    #[arg(long, short)]
    output: PathBuf,
    /// For a PNG, the moment to draw [default: the end]
    #[arg(long, value_name = "TIME", allow_hyphen_values = true, value_parser = values::time)]
    at: Option<Time>,
    /// The module's colours
    #[arg(long, value_enum, default_value_t = Theme::Green)]
    theme: Theme,
    /// Pixels from one dot to the next
    #[arg(long, default_value_t = 6, value_parser = clap::value_parser!(u8).range(1..=32))]
    scale: u8,
    /// For a GIF, how many times faster than the capture it runs [default: 1]
    #[arg(long)]
    speed: Option<f64>,
    #[command(flatten)]
    capture: CaptureArgs,
}

/// A module as it once was, with the geometry that the whole capture suggests.
fn glass<'a>(module: &'a Module, decoder: &Decoder) -> Glass<'a> {
    Glass::new(module.controllers(), decoder.geometry(), decoder.options().rom)
}

pub fn run(args: &Args) -> anyhow::Result<Outcome> {
    let kind = args.output.extension().unwrap_or_default().to_string_lossy().to_lowercase();
    if !matches!(kind.as_str(), "png" | "gif" | "html" | "htm") {
        bail!("{}: the name must end in .png, .gif or .html", capture::name(&args.output));
    }
    ensure!(args.at.is_none() || kind == "png", "--at is for a PNG");
    ensure!(
        args.speed.is_none_or(|speed| kind == "gif" && (1e-6..=1e6).contains(&speed)),
        "--speed is for a GIF, and must be from 0.000001 to 1000000"
    );
    let path = args.capture.input.capture.as_deref();
    let file = OutputFile::create(&args.output, path)?;
    let mut input = Input::default();
    let (mut decoder, bar) = args.capture.open(Manner::new(Haste::None), &mut input)?;
    if kind.starts_with("htm") {
        decoder.keep_i2c_edges(page::MAX_EDGES);
    }
    ensure!(
        args.at.is_none_or(|at| decoder.real_time(at).is_some()),
        "{}: --at needs a capture with times",
        args.capture.name()
    );

    let (mut still, mut film, mut recording) = (
        decoder.module().clone(),
        animation::Film::new(args.speed.unwrap_or(1.0)),
        page::Recording::default(),
    );
    let damage = each_event(&mut decoder, |event, decoder| {
        match kind.as_str() {
            "png" if is_visible(event) && args.at.is_none_or(|at| event.time() <= at) => {
                still.clone_from(decoder.module())
            }
            "png" => {}
            "gif" => film.observe(event, decoder.module()),
            _ => recording.observe(event, decoder),
        }
        Ok(())
    })?;
    drop(bar);
    input.check()?;
    damage.map_or(Ok(()), Err).with_context(|| args.capture.name())?;
    let report = decoder.report();
    capture::remark_on(&decoder, &report);

    let look = Look { theme: args.theme, scale: args.scale.into() };
    // A page is made to be passed on, so it does not name the folders around the capture.
    let title = path
        .and_then(Path::file_name)
        .map_or_else(|| args.capture.name(), |name| capture::name(name.as_ref()));
    let mut left_out = None;
    file.write(|out| match kind.as_str() {
        "png" => look
            .draw(&Face::of(&glass(&still, &decoder), still.backlight(), Blink::Character), None)
            .write_png(out),
        "gif" => film.write(&decoder, look, out).map(|note| left_out = note),
        _ => {
            recording.write(&decoder, &report, &title, args.theme, out).map(|note| left_out = note)
        }
    })?;
    left_out.inspect(|note| remark("note", note));
    Ok(Outcome::Passed)
}
