//! A task, which runs one step on one part.

use std::path::PathBuf;

use super::spec::{MessageKind, Step, TaskSpec};
use super::work::Work;
use crate::context::Context;
use crate::error::Result;
use crate::graph::parts::{self, ArcList, SharedFile};
use crate::simd::InstructionSet;
use crate::store::shuffle::{Inbox, Outbox, Overflow, SendBlock};
use crate::urn::{MemoryPlan, Treelets, tuning};

const _: () = assert!(parts::BLOCK as usize == tuning::BLOCK, "a block's weights have one owner");

/// One step on one part. The output depends only on the specification, the part and the received
/// blocks, so a task can be retried safely.
pub struct Task {
    spec: TaskSpec,
    part: u32,
    /// The path of the graph file on this executor.
    file: PathBuf,
    context: Context,
    inbox: Inbox,
    /// In the `ReadArcs` step, the blocks are text and go here instead of to the inbox.
    arcs: Option<ArcList>,
}

impl Task {
    /// Creates the task for `part` from the serialized specification that the driver sent.
    pub fn new(spec: &[u8], part: u32, file: Option<PathBuf>, context: Context) -> Result<Task> {
        let spec = TaskSpec::decode(spec)?;
        let layout = spec.layout;
        let arcs = matches!(spec.step, Step::ReadArcs)
            .then(|| ArcList::new(layout.dealing, part, layout.wanted))
            .transpose()?;
        let inbox = Inbox::new(Overflow {
            kinds: MessageKind::SPILLABLE.map(|kind| kind as u32).into(),
            capacity: layout.inbox_bytes(),
            temp_dir: context.temp_dir().to_owned(),
        });
        Ok(Task { spec, part, file: file.unwrap_or_default(), context, inbox, arcs })
    }

    /// Accepts one block of the input datasets.
    pub fn receive(&mut self, block: &[u8]) -> Result<()> {
        match &mut self.arcs {
            Some(arcs) => arcs.add(block),
            None => self.inbox.receive(block),
        }
    }

    /// Runs the step, after all input blocks have been received. Calls `send` with the destination
    /// part and the content of each output block.
    pub fn run(self, send: SendBlock) -> Result<()> {
        let Task { spec, part, file, context, inbox, arcs } = self;
        let TaskSpec { layout, colorings, draws, step } = spec;
        context.install(|| {
            let treelets = &Treelets::new(layout.encoding.k);
            let plan = &MemoryPlan::with_rows_of(
                treelets,
                InstructionSet::choose()?,
                layout.max_row_cells,
            );
            let (colorings, draws, context) = (&colorings[..], &draws[..], &context);
            let outbox = Outbox::new(part, send);
            let mut work = Work { layout, plan, part, colorings, draws, context, inbox, outbox };
            let open = |identity| SharedFile::reopen(&file, layout.wanted, identity);
            match step {
                Step::Check { identity } => work.check(open(identity)),
                Step::ReadFile { identity } => {
                    work.keep(open(identity)?.lists(layout.dealing, part)?)
                }
                Step::ReadArcs => arcs.map_or(Ok(()), |arcs| work.keep(arcs.finish()?)),
                Step::SendRows { size } => work.send_rows(size),
                Step::Sum { size } => work.sum(size),
                Step::Weigh => work.weigh(),
                Step::SendSlots => work.send_slots(),
                Step::BuildAliases => work.build_aliases(),
                Step::TellTotals => work.forward(MessageKind::Total),
                Step::Begin { ends } => work.begin(&ends),
                Step::Split { max_branch } => work.split(max_branch),
                Step::Answer { size } => work.answer(size),
                Step::Pick { size } => work.pick(size),
                Step::Gather => work.gather(),
                Step::Link => work.link(),
                Step::Join => work.join(),
            }?;
            MessageKind::FORWARDED.into_iter().try_for_each(|kind| work.forward(kind))?;
            work.outbox.finish()
        })
    }
}
