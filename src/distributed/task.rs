//! A task, which runs one step on one part.

use std::path::PathBuf;

use super::steps;
use crate::cluster::{self, Family, Running};
use crate::context::Context;
use crate::error::Result;
use crate::store::shuffle::{Inbox, Outbox, SendBlock};
use crate::urn::spread;

/// One step on one part. The output depends only on the specification, the part and the received
/// blocks, so a task can be retried safely.
pub struct Task {
    spec: Vec<u8>,
    family: Family,
    part: u32,
    /// The path of the graph file on this executor.
    file: PathBuf,
    context: Context,
    inbox: Inbox,
    /// The rows of a table go here instead of to the inbox.
    rows: Vec<Vec<u8>>,
}

impl Task {
    /// Creates the task for `part` from the serialized specification that the driver sent.
    pub fn new(spec: &[u8], part: u32, file: Option<PathBuf>, context: Context) -> Result<Task> {
        let (family, file) = (Family::of(spec)?, file.unwrap_or_default());
        let inbox = match family {
            Family::Coloring => Inbox::new(spread::overflow(spec, &context)?),
            Family::Exact => Inbox::new(steps::overflow(&context)),
            _ => Inbox::default(),
        };
        Ok(Task { spec: spec.to_vec(), family, part, file, context, inbox, rows: Vec::new() })
    }

    /// Accepts one block of the input datasets.
    pub fn receive(&mut self, block: &[u8]) -> Result<()> {
        if self.family != Family::Scatter {
            return self.inbox.receive(block);
        }
        self.rows.push(block.to_vec());
        Ok(())
    }

    /// Runs the step, after all input blocks have been received. Calls `send` with the destination
    /// part and the content of each output block.
    pub fn run(self, send: SendBlock) -> Result<()> {
        let Task { ref spec, family, part, ref file, ref context, inbox, rows } = self;
        context.install(|| {
            let task = Running { part, file, context, inbox, outbox: Outbox::new(part, send) };
            match family {
                Family::Check => cluster::run_check(spec, task),
                Family::Scatter => cluster::scatter(spec, rows, task),
                Family::Frame => cluster::run_frame(spec, task),
                Family::Coloring => spread::run(spec, task),
                Family::Exact => steps::run(spec, task),
            }
        })
    }
}
