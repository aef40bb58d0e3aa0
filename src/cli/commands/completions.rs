//! `treelet completions`.

use clap::Args;
use clap_complete::Shell;

use crate::error::Result;
use crate::output::Destination;

/// Print a script that lets your shell complete commands and flags
#[derive(Args)]
#[command(after_help = "\
Examples:
  source <(treelet completions bash)
  treelet completions fish > ~/.config/fish/completions/treelet.fish")]
pub(super) struct Completions {
    /// The shell that will read the script
    shell: Shell,
}

impl Completions {
    pub(super) fn run(self, mut program: clap::Command) -> Result<()> {
        // The generator panics when a write fails, so it writes to memory.
        let mut script = Vec::new();
        clap_complete::generate(self.shell, &mut program, "treelet", &mut script);
        Destination::print(|out| out.write_all(&script))
    }
}
