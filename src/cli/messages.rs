//! Lines on standard error, and the exit statuses.

use std::io::{self, ErrorKind, Write};

use crate::error::Error;
use crate::mention::{Mention, Setting};

pub(super) const SUCCESS: u8 = 0;
pub(super) const FAILURE: u8 = 1;
pub(super) const USAGE_ERROR: u8 = 2;
pub(super) const INTERRUPTED: u8 = 130;

/// Writes a line in one piece. A standard error that is closed or full does not stop the job.
pub(super) fn line(text: &str) {
    let _ = io::stderr().write_all(printable(text).as_bytes());
}

/// Prints the error and returns its exit status.
pub(super) fn report(error: &Error) -> u8 {
    let status = match error {
        // The reader of the pipe closed it on purpose, as `| head` does.
        Error::Io { source, .. } if source.kind() == ErrorKind::BrokenPipe => return SUCCESS,
        Error::Usage(_) => USAGE_ERROR,
        Error::Interrupted => INTERRUPTED,
        _ => FAILURE,
    };
    line(&format!("error: {}", error.respelled(as_typed)));
    status
}

/// Spells a mention as the user would type it: an option as its flag, and a job as its command.
pub(super) fn as_typed(mention: Mention) -> String {
    let flag = |setting: Setting| match setting {
        Setting::K | Setting::N => format!("-{}", setting.name()),
        Setting::Windows => "--window".to_owned(),
        _ => format!("--{}", setting.name().replace('_', "-")),
    };
    match mention {
        Mention::Setting(Setting::Induced, Some("false")) => "--non-induced".to_owned(),
        Mention::Setting(Setting::Header, Some("false")) => "--no-header".to_owned(),
        Mention::Setting(setting, None | Some("true")) => flag(setting),
        Mention::Setting(setting, Some(value)) => format!("{} {value}", flag(setting)),
        Mention::Job(name, None) => format!("`treelet {name}`"),
        Mention::Job(name, Some(path)) => format!("`treelet {name} {path}`"),
    }
}

/// Escapes control characters and appends a newline. Messages quote file names and input lines,
/// which could otherwise send commands to the terminal.
fn printable(text: &str) -> String {
    let mut line = String::with_capacity(text.len() + 1);
    for character in text.chars() {
        if character.is_control() && !matches!(character, '\n' | '\t') {
            line.extend(character.escape_default());
        } else {
            line.push(character);
        }
    }
    line + "\n"
}

#[cfg(test)]
mod tests {
    use clap::CommandFactory;

    use super::*;
    use crate::mention::respell;

    #[test]
    fn mentions_are_spelled_as_they_are_typed() {
        let message = "`k`, `memory=4G`, `induced=false`, `header=true`, `resume(my run)`";
        let typed = "-k, --memory 4G, --non-induced, --header, `treelet resume my run`";
        assert_eq!(respell(message, as_typed), typed);
    }

    #[test]
    fn every_setting_is_a_flag_of_some_command() {
        let program = crate::cli::Cli::command();
        let arguments = || program.get_subcommands().flat_map(|command| command.get_arguments());
        let long = arguments().filter_map(|one| Some(format!("--{}", one.get_long()?)));
        let short = arguments().filter_map(|one| Some(format!("-{}", one.get_short()?)));
        let flags: Vec<String> = long.chain(short).collect();
        for &setting in Setting::ALL {
            assert!(flags.contains(&as_typed(Mention::Setting(setting, None))), "{setting:?}");
        }
    }

    #[test]
    fn control_characters_are_spelled_out() {
        assert_eq!(super::printable("é\x1b[2J\r"), "é\\u{1b}[2J\\r\n");
    }
}
