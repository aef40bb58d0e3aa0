//! Non-induced totals from induced ones: each copy lies in the one induced set of its vertices.

use std::sync::Mutex;

use super::Total;
use super::columns::Layout;
use super::sums::Room;
use crate::context::{Context, lock};
use crate::error::Result;
use crate::graphlet::Deletions;

pub(super) fn totals(
    layout: Layout,
    mut induced: Vec<Total>,
    room: Room,
    context: &Context,
) -> Result<Vec<Total>> {
    let phase = context.phase("counting non-induced copies", Some(induced.len() as u64));
    let all = Mutex::new(Vec::new());
    context.for_each(Deletions::families(layout.encoding, &mut induced), |family| {
        let deletions = Deletions::new(layout.encoding, family.iter().map(|&(form, _)| form));
        let mut totals = vec![0; deletions.forms().len()];
        for &(form, count) in family {
            for (inner, copies) in deletions.inside(form) {
                totals[inner] += count * u128::from(copies);
            }
            context.check()?;
        }
        phase.report(family.len() as u64);
        let mut all = lock(&all);
        room.check((all.len() + totals.len()) as u64, layout, context)?;
        all.extend(deletions.forms().iter().copied().zip(totals));
        Ok(())
    })?;
    let mut all = std::mem::take(&mut *lock(&all));
    all.shrink_to_fit();
    Ok(all)
}
