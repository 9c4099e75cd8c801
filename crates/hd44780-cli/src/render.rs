//! `render`: the screen as a picture or a page.

use crate::{
    capture::{CaptureArgs, Manner},
    input::{Input, ProgressBar},
    output_file::OutputFile,
    status::{Status, report_error},
    terminal::{file_name, remark},
    values,
};
use anyhow::{bail, ensure};
use hd44780_proto::Time;
use hd44780_report::{
    decoding_notes,
    render::{self, RenderOptions},
};
use hd44780_trace::live::StartDecoding;
use std::{
    path::{Path, PathBuf},
    sync::{
        Arc,
        atomic::{AtomicU64, Ordering},
    },
    thread,
};

#[derive(Clone, Copy, clap::ValueEnum)]
enum Theme {
    /// Dark dots on yellow-green
    Green,
    /// White dots on blue
    Blue,
}

/// Draw the screen as a PNG, a GIF, or an HTML page to step through
#[derive(clap::Args)]
#[command(after_help = "Examples:
  hd44780 render boot.sr -o boot.png --at 1.5s --theme blue
  hd44780 render boot.sr -o boot.gif --speed 2
  hd44780 render boot.sr -o boot.html")]
pub struct Args {
    /// The file to write; its extension (.png, .gif or .html) selects the format
    #[arg(long, short)]
    output: PathBuf,
    /// For a PNG, the time in the capture to draw [default: the end]
    #[arg(long, value_name = "TIME", allow_hyphen_values = true, value_parser = values::time)]
    at: Option<Time>,
    /// The module's colours
    #[arg(long, value_enum, default_value_t = Theme::Green)]
    theme: Theme,
    /// The dot pitch in pixels
    #[arg(long, default_value_t = 6, value_parser = clap::value_parser!(u8).range(1..=32))]
    scale: u8,
    /// For a GIF, the playback speed as a multiple of real time [default: 1]
    #[arg(long)]
    speed: Option<f64>,
    #[command(flatten)]
    capture: CaptureArgs,
}

impl Args {
    fn options(&self) -> RenderOptions {
        let mut options = RenderOptions::default();
        options.theme = [render::Theme::Green, render::Theme::Blue][self.theme as usize];
        (options.scale, options.at, options.speed) =
            (self.scale, self.at, self.speed.unwrap_or(1.0));
        options.threads = thread::available_parallelism().map_or(1, usize::from);
        // A page is meant to be shared, so its title omits the capture's folder.
        let name = self.capture.input.capture.as_deref().and_then(Path::file_name);
        options.title = name.map_or_else(|| self.capture.name(), |name| file_name(name.as_ref()));
        options
    }
}

pub fn run(args: &Args) -> anyhow::Result<Status> {
    let kind = args.output.extension().unwrap_or_default().to_string_lossy().to_lowercase();
    if !matches!(kind.as_str(), "png" | "gif" | "html" | "htm") {
        bail!("{}: the name must end in .png, .gif or .html", file_name(&args.output));
    }
    ensure!(args.at.is_none() || kind == "png", "--at is for a PNG");
    ensure!(
        args.speed.is_none_or(|speed| kind == "gif" && (1e-6..=1e6).contains(&speed)),
        "--speed is for a GIF, and must be from 0.000001 to 1000000"
    );
    let file = OutputFile::create(&args.output, args.capture.input.capture.as_slice())?;
    let manner =
        Manner { other_files: vec![args.output.clone()], ..Manner::new(StartDecoding::AsForFile) };
    let (options, mut input) = (args.options(), Input::default());
    let (mut decoder, mut bar) = args.capture.open(manner, &mut input)?;
    let frames = Arc::new(AtomicU64::new(0));
    let progress = |done: usize, total: usize| {
        frames.store(done as u64, Ordering::Relaxed);
        if done == 0 {
            let frames = frames.clone();
            bar = Some(ProgressBar::start("drawing", Some(total as u64), move || {
                frames.load(Ordering::Relaxed)
            }));
        }
    };
    let mut left_out = None;
    file.write(|out| {
        let rendered = match kind.as_str() {
            "png" => render::png(out, &mut decoder, &options).map(|()| None),
            "gif" => render::gif(out, &mut decoder, &options, progress),
            _ => render::page(out, &mut decoder, &options),
        };
        input.check()?;
        left_out = rendered.map_err(|error| report_error(error, &args.capture.name()))?;
        Ok(())
    })?;
    drop(bar);
    decoding_notes(&decoder).into_iter().chain(left_out).for_each(|note| remark("note", note));
    Ok(Status::Success)
}
