//! A step as the driver defines it, and as a task runs it.

use std::path::Path;

use serde::de::{DeserializeOwned, IgnoredAny};
use serde::{Deserialize, Serialize};

use super::{Cluster, Dataset, Persistence};
use crate::context::Context;
use crate::error::{Error, Result};
use crate::store::shuffle::{Inbox, Kind, Label, Outbox, garbled};

/// Says which module runs a step.
#[derive(Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) enum Family {
    Check,
    /// The first step for a table. Its input blocks are text, and not messages.
    Scatter,
    Frame,
    Coloring,
    Exact,
}

/// Serializes a specification with the crate's version, so that a task running another version
/// rejects it.
pub(crate) fn encode(family: Family, spec: &impl Serialize) -> Vec<u8> {
    serde_json::to_vec(&(env!("CARGO_PKG_VERSION"), family, spec)).expect("it is plain data")
}

pub(crate) fn decode<T: DeserializeOwned>(bytes: &[u8]) -> Result<(Family, T)> {
    match serde_json::from_slice(bytes) {
        Ok((env!("CARGO_PKG_VERSION"), family, spec)) => Ok((family, spec)),
        _ => Err(garbled()),
    }
}

impl Family {
    pub(crate) fn of(spec: &[u8]) -> Result<Family> {
        decode::<IgnoredAny>(spec).map(|(family, _)| family)
    }
}

/// The messages that any step may send. Each module that has steps takes its own range of numbers.
#[derive(Clone, Copy)]
enum Common {
    /// A [`Failure`].
    Failure = 100,
    /// What a task tells the driver.
    Report,
}

impl Kind for Common {
    fn number(self) -> u32 {
        self as u32
    }
}

/// An error that a retry would not mend. It travels to the driver as a message.
#[derive(Serialize, Deserialize)]
struct Failure {
    lacks_resources: bool,
    text: String,
}

/// A running task.
pub(crate) struct Running<'a> {
    pub part: u32,
    /// The path of the graph file on this executor.
    pub file: &'a Path,
    pub context: &'a Context,
    pub inbox: Inbox,
    pub outbox: Outbox<'a>,
}

impl Running<'_> {
    /// Runs `step`, unless an earlier step has failed. A failure is passed on to the first part of
    /// the next step. Only the system's errors fail the task, so that the cluster retries it.
    pub(crate) fn guarded(mut self, step: impl FnOnce(&mut Self) -> Result<()>) -> Result<()> {
        let label = Common::Failure.only();
        if let Some(earlier) = self.inbox.take(Common::Failure.all())?.into_iter().next() {
            self.outbox.put::<u8>(0, label, earlier.open()?.items())?;
        } else if let Err(error) = step(&mut self) {
            if matches!(error, Error::Io { .. } | Error::Interrupted) {
                return Err(error);
            }
            let lacks_resources = matches!(error, Error::Resources(_) | Error::TooLarge(_));
            self.send_json(label, &Failure { lacks_resources, text: error.to_string() })?;
        }
        self.outbox.finish()
    }

    fn send_json(&mut self, label: Label, value: &impl Serialize) -> Result<()> {
        self.outbox.put(0, label, &serde_json::to_vec(value).expect("it is plain data"))
    }

    /// Sends `value` to the driver. If the step is not collected, each later one up to the next
    /// that is must [`forward`](Self::forward_reports) it.
    pub(crate) fn report(&mut self, value: &impl Serialize) -> Result<()> {
        self.send_json(Common::Report.of(self.part as usize, 0), value)
    }

    pub(crate) fn forward_reports(&mut self) -> Result<()> {
        self.inbox.take(Common::Report.all())?.into_iter().try_for_each(|delivery| {
            self.outbox.put::<u8>(0, delivery.label, delivery.open()?.items())
        })
    }
}

/// Gathers small records into messages, for each part that they go to.
pub(crate) struct Streams {
    label: Label,
    open: Vec<Vec<u8>>,
}

impl Streams {
    const MESSAGE_BYTES: usize = 32 << 10;

    pub(crate) fn new(label: Label, parts: u32) -> Streams {
        Streams { label, open: vec![Vec::new(); parts as usize] }
    }

    /// Adds the record that `write` appends. A record is never split between messages.
    #[inline]
    pub(crate) fn add(
        &mut self,
        to: u32,
        outbox: &mut Outbox,
        write: impl FnOnce(&mut Vec<u8>),
    ) -> Result<()> {
        let bytes = &mut self.open[to as usize];
        write(bytes);
        if bytes.len() >= Streams::MESSAGE_BYTES {
            outbox.put(to, self.label, bytes)?;
            bytes.clear();
        }
        Ok(())
    }

    pub(crate) fn finish(self, outbox: &mut Outbox) -> Result<()> {
        self.open.iter().zip(0..).try_for_each(|(bytes, to)| outbox.put(to, self.label, bytes))
    }
}

/// The driver's way to run the steps of one family, which must be [`guarded`](Running::guarded).
#[derive(Clone, Copy)]
pub(crate) struct Steps<'a>(pub &'a dyn Cluster, pub Family);

impl Steps<'_> {
    pub(crate) fn define(
        self,
        spec: &impl Serialize,
        inputs: &[Dataset],
        persistence: Persistence,
    ) -> Result<Dataset> {
        self.0.step(encode(self.1, spec), inputs, persistence)
    }

    /// Runs a step. Returns the tasks' reports in order of part, and their other messages.
    pub(crate) fn collect<T: DeserializeOwned>(
        self,
        spec: &impl Serialize,
        inputs: &[Dataset],
    ) -> Result<(Vec<T>, Inbox)> {
        let mut inbox = Inbox::default();
        for block in self.0.collect(encode(self.1, spec), inputs)? {
            inbox.receive(&block)?;
        }
        if let Some(Failure { lacks_resources, text }) = parsed(&mut inbox, Common::Failure)?.pop()
        {
            return Err(if lacks_resources { Error::Resources(text) } else { Error::Usage(text) });
        }
        Ok((parsed(&mut inbox, Common::Report)?, inbox))
    }
}

fn parsed<T: DeserializeOwned>(inbox: &mut Inbox, kind: Common) -> Result<Vec<T>> {
    let messages = inbox.take(kind.all())?.into_iter();
    messages.map(|one| serde_json::from_slice(one.open()?.items()).map_err(|_| garbled())).collect()
}
