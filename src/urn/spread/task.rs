//! Runs one step on one part.

use super::spec::{MessageKind, Step, TaskSpec};
use super::work::Work;
use crate::cluster::{Running, decode};
use crate::context::Context;
use crate::error::Result;
use crate::graph::parts;
use crate::simd::InstructionSet;
use crate::store::shuffle::Overflow;
use crate::urn::{MemoryPlan, Treelets, tuning};

const _: () = assert!(parts::BLOCK as usize == tuning::BLOCK, "a block's weights have one owner");

/// The messages that a task with this specification keeps on disk.
pub(crate) fn overflow(spec: &[u8], context: &Context) -> Result<Overflow> {
    Ok(Overflow {
        kinds: MessageKind::SPILLABLE.map(|kind| kind as u32).into(),
        capacity: decode::<TaskSpec>(spec)?.1.layout.inbox_bytes(),
        temp_dir: context.temp_dir().to_owned(),
    })
}

pub(crate) fn run(spec: &[u8], mut task: Running) -> Result<()> {
    let (_, TaskSpec { layout, colorings, draws, step }) = decode(spec)?;
    let lists = if let Step::Read(origin) = step { Some(origin.lists(&mut task)?) } else { None };
    let treelets = &Treelets::new(layout.encoding.k);
    let plan = &MemoryPlan::with_rows_of(treelets, InstructionSet::choose()?, layout.max_row_cells);
    let (Running { part, context, inbox, outbox, .. }, colorings, draws) =
        (task, &colorings[..], &draws[..]);
    let outbox = outbox.narrowed();
    let mut work = Work { layout, plan, part, colorings, draws, context, inbox, outbox };
    match step {
        Step::Read(_) => work.keep(lists.unwrap_or_default()),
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
}
