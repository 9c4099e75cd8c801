#![doc = include_str!("../README.md")]

mod capture;
mod check;
mod decode;
mod drive;
mod environment;
mod input;
mod man;
mod output_file;
mod render;
mod script_file;
mod status;
mod terminal;
mod values;
mod verify;
mod watch;

use clap::{CommandFactory, Parser, Subcommand};
use status::Status;
use std::{io::Write, process::ExitCode};
use terminal::Output;

const EXAMPLES: &str = "\
Examples:
  hd44780 decode boot.sr                         what was sent, and the screen
  hd44780 check boot.sr --geometry 20x4          what is wrong, and the fix
  hd44780 verify boot.sr --shows \"Ready\"         could this text be read?
  hd44780 render boot.sr -o boot.html            a page to step through
  hd44780 watch --analyzer fx2lafw               a running display, live
  hd44780 print --device ft232h \"Hello\"          drive a module

Exit status: 0 if nothing is wrong, 1 for a mismatch or an error, 2 if the job could not be done.";

/// Decode, check and verify captures of HD44780 character LCDs, and drive modules from a PC.
#[derive(Parser)]
#[command(name = "hd44780", version, after_help = EXAMPLES, max_term_width = 100)]
struct Cli {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    Decode(decode::Args),
    Check(check::Args),
    Verify(verify::Args),
    Render(render::Args),
    Watch(watch::Args),
    Print(drive::print::Args),
    Backlight(drive::backlight::Args),
    Stream(drive::stream::Args),
    Play(drive::play::Args),
    Scan(drive::scan::Args),
    Selftest(drive::selftest::Args),
    /// Print a completion script for a shell
    #[command(
        after_help = "Example:\n  mkdir -p ~/.local/share/bash-completion/completions\n  hd44780 completions bash > ~/.local/share/bash-completion/completions/hd44780"
    )]
    Completions {
        shell: clap_complete::Shell,
    },
    /// Print the manual page
    #[command(
        after_help = "Example:\n  mkdir -p ~/.local/share/man/man1\n  hd44780 man > ~/.local/share/man/man1/hd44780.1"
    )]
    Man,
}

fn run(command: Command, out: &mut Output) -> anyhow::Result<Status> {
    match command {
        Command::Decode(args) => decode::run(&args, out),
        Command::Check(args) => check::run(&args, out),
        Command::Verify(args) => verify::run(&args, out),
        Command::Render(args) => render::run(&args),
        Command::Watch(args) => watch::run(&args),
        Command::Print(args) => drive::print::run(&args, out),
        Command::Backlight(args) => drive::backlight::run(&args, out),
        Command::Stream(args) => drive::stream::run(&args, out),
        Command::Play(args) => drive::play::run(&args, out),
        Command::Scan(args) => drive::scan::run(&args, out),
        Command::Selftest(args) => drive::selftest::run(&args, out),
        Command::Completions { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut Cli::command(), "hd44780", &mut script);
            Status::Success.despite_closed_pipe(out.write_all(&script))
        }
        Command::Man => Status::Success.despite_closed_pipe(man::write(Cli::command(), out)),
    }
}

fn main() -> ExitCode {
    let mut arguments: Vec<_> = std::env::args_os().collect();
    drive::print::escape_negative_numbers(&mut arguments);
    let (command, mut out) = (environment::parse::<Cli>(arguments).command, Output::stdout());
    let result = run(command, &mut out);
    let flushed = out.flush();
    match result.and_then(|outcome| outcome.despite_closed_pipe(flushed)) {
        Ok(Status::Success) => ExitCode::SUCCESS,
        Ok(Status::Failure) => ExitCode::from(1),
        Err(error)
            if error
                .downcast_ref()
                .is_some_and(|io: &std::io::Error| io.kind() == std::io::ErrorKind::BrokenPipe) =>
        {
            ExitCode::SUCCESS
        }
        Err(error) => {
            terminal::remark("error", format!("{error:#}"));
            ExitCode::from(2)
        }
    }
}
