//! Records which options were given on the command line, as opposed to in the environment.

use clap::{ArgMatches, Command, Id, parser::ValueSource};

/// The options given on the command line. Flatten this into a command's arguments; it adds none.
pub struct Typed(Vec<Id>);

impl Typed {
    /// Whether the option of this field was on the command line.
    pub fn has(&self, field: &str) -> bool {
        self.0.iter().any(|id| id == field)
    }
}

impl clap::FromArgMatches for Typed {
    fn from_arg_matches(matches: &ArgMatches) -> Result<Self, clap::Error> {
        let is_typed =
            |id: &&Id| matches.value_source(id.as_str()) == Some(ValueSource::CommandLine);
        Ok(Self(matches.ids().filter(is_typed).cloned().collect()))
    }

    fn update_from_arg_matches(&mut self, matches: &ArgMatches) -> Result<(), clap::Error> {
        Self::from_arg_matches(matches).map(|typed| *self = typed)
    }
}

impl clap::Args for Typed {
    fn augment_args(command: Command) -> Command {
        command
    }

    fn augment_args_for_update(command: Command) -> Command {
        command
    }
}
