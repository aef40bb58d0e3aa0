//! The commands of the program. Each has a file with its flags and its `run` method.

mod collections;
mod compare;
mod completions;
mod convert;
mod count;
mod info;
mod list;
mod merge;
mod motifs;
mod orbits;
mod orca;
mod pattern;
mod resume;
mod sample;
mod temporal;
mod verify;

use clap::{CommandFactory, Parser, Subcommand};

use crate::error::Result;

/// Counts small patterns (graphlets, motifs) in large graphs, exactly or with confidence intervals
#[derive(Parser)]
#[command(name = "treelet", bin_name = "treelet", version, max_term_width = 100)]
#[command(after_help = "\
Examples:
  treelet count edges.txt -k 5     Count each connected graph on 5 vertices
  treelet count --help             Show the flags of a command")]
pub(super) struct Cli {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    Count(count::Count),
    Convert(convert::Convert),
    Info(info::Info),
    Resume(resume::Resume),
    Merge(merge::Merge),
    Sample(sample::Sample),
    Orbits(orbits::Orbits),
    Pattern(pattern::Pattern),
    List(list::List),
    Motifs(motifs::Motifs),
    Compare(compare::Compare),
    Temporal(temporal::Temporal),
    Verify(verify::Verify),
    Orca(orca::Orca),
    Completions(completions::Completions),
}

impl Cli {
    pub(super) fn run(self) -> Result<()> {
        match self.command {
            Command::Count(command) => command.run(),
            Command::Convert(command) => command.run(),
            Command::Info(command) => command.run(),
            Command::Resume(command) => command.run(),
            Command::Merge(command) => command.run(),
            Command::Orbits(command) => command.run(),
            Command::Orca(command) => command.run(),
            Command::Pattern(command) => command.run(),
            Command::List(command) => command.run(),
            Command::Motifs(command) => command.run(),
            Command::Compare(command) => command.run(),
            Command::Temporal(command) => command.run(),
            Command::Verify(command) => command.run(),
            Command::Sample(command) => command.run(),
            Command::Completions(command) => command.run(Cli::command()),
        }
    }
}
