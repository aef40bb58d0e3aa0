//! The `treelet` program. Each command parses its flags, calls the library and prints.

mod commands;
mod display;
mod file_watch;
mod flags;
mod invocation;
mod messages;
mod progress;
mod reading;
mod signals;

use std::ffi::OsString;

use clap::Parser;

use self::commands::Cli;
use self::messages::{SUCCESS, USAGE_ERROR};
use crate::output::Destination;

/// Runs the program and returns its exit status. The first argument is the program's name.
///
/// This function installs the process's signal handlers and panic hook. It may end the process on
/// Ctrl-C, or when a file that is in use changes.
pub fn run(args: impl IntoIterator<Item = impl Into<OsString> + Clone>) -> u8 {
    crate::silence_caught_panics();
    signals::survive_file_size_limit();
    crate::context::limit_allocator_arenas();
    let outcome = match Cli::try_parse_from(args) {
        Ok(cli) => cli.run(),
        Err(wrong) if wrong.use_stderr() => {
            // A failed write to standard error cannot be reported anywhere.
            let _ = wrong.print();
            return USAGE_ERROR;
        }
        Err(help) => Destination::print(|_| help.print()),
    };
    outcome.map_or_else(|error| messages::report(&error), |()| SUCCESS)
}

#[cfg(test)]
mod tests {
    use clap::CommandFactory;

    #[test]
    fn every_argument_has_help() {
        for command in super::Cli::command().get_subcommands() {
            for argument in command.get_arguments() {
                assert!(argument.get_help().is_some(), "{command} {}", argument.get_id());
            }
        }
    }
}
