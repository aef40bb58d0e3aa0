//! Computes non-induced totals from induced ones. Each non-induced copy lies in exactly one induced
//! subgraph on the same vertices.

use std::sync::Mutex;

use super::columns::Layout;
use super::request::Total;
use super::sums::Capacity;
use crate::context::{Context, lock};
use crate::error::Result;
use crate::graphlet::Deletions;

pub(super) fn totals(
    layout: Layout,
    mut induced: Vec<Total>,
    capacity: Capacity,
    context: &Context,
) -> Result<Vec<Total>> {
    let phase = context.phase("counting non-induced copies", Some(induced.len() as u64));
    let all = Mutex::new(Vec::new());
    context.for_each(Deletions::families(layout.encoding, &mut induced), |family| {
        let forms = family.iter().map(|&(form, _)| form);
        let deletions = Deletions::within(layout.encoding, forms, capacity.classes)
            .ok_or_else(|| capacity.exceeded(layout, context))?;
        let mut totals = vec![0; deletions.forms().len()];
        for &(form, count) in family {
            for (inner, copies) in deletions.inside(form) {
                totals[inner] += count * u128::from(copies);
            }
            context.check()?;
        }
        phase.report(family.len() as u64);
        let mut all = lock(&all);
        capacity.check((all.len() + totals.len()) as u64, layout, context)?;
        all.extend(deletions.forms().iter().copied().zip(totals));
        Ok(())
    })?;
    let mut all = std::mem::take(&mut *lock(&all));
    all.shrink_to_fit();
    Ok(all)
}
