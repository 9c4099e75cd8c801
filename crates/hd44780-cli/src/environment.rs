//! Parses the command line, with the environment variables that provide some options.

use crate::terminal::remark;
use clap::{
    Arg, Command, Parser,
    error::{ContextKind, ContextValue},
};
use std::{env, ffi::OsString};

fn without_empty_variable(option: Arg) -> Arg {
    let is_empty = option.get_env().and_then(env::var_os).is_some_and(|value| value.is_empty());
    if is_empty { option.env(None) } else { option }
}

/// The environment variable that an invalid value came from. clap's message does not name it.
fn source_of(error: &clap::Error, command: &Command) -> Option<String> {
    let ContextValue::String(invalid) = error.get(ContextKind::InvalidValue)? else { return None };
    let mut variables =
        command.get_subcommands().flat_map(Command::get_arguments).filter_map(Arg::get_env);
    let holds_it = |name: &&_| env::var(name).is_ok_and(|value| value == *invalid);
    variables.find(holds_it).map(|name| name.to_string_lossy().into_owned())
}

/// Like [`Parser::parse_from`], but an empty variable counts as unset.
pub fn parse<T: Parser>(arguments: Vec<OsString>) -> T {
    let mut command =
        T::command().mut_subcommands(|command| command.mut_args(without_empty_variable));
    let matches = command.try_get_matches_from_mut(arguments);
    matches.and_then(|mut matches| T::from_arg_matches_mut(&mut matches)).unwrap_or_else(|error| {
        if let Some(variable) = source_of(&error, &command) {
            remark("note", format!("the invalid value is that of {variable}"));
        }
        error.exit()
    })
}
