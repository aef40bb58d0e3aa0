//! Depth-first lifting, at sampling rates that earlier replicates have learned.
//!
//! The *order* of a set is its number of vertices. A breadth-first replicate counts all children of
//! one order before it keeps some, so it stores each particle and reads its neighbor lists twice.
//! If the rates are known beforehand, a particle can pick its children at once, while the neighbors
//! of its members are still marked. Nothing is stored or merged, and each particle costs one scan
//! of one neighbor list. A particle of order k - 1 only adds the numbers of its children to a
//! table, and their graphlets are looked up at the end.
//!
//! A vertex's *mask* has a bit for each member of the set that it is adjacent to. A *cell* consists
//! of the set's neighbors with the same mask and tier. A member's *place* is its index in the
//! canonical order of the set's graphlet. An *arrival* is a pair of a parent graphlet and a mask,
//! which determines the child's graphlet. `rates` defines a set's *value*.
//!
//! This is splitting and Russian roulette with learned importance, as in Rath and others, *EARS:
//! Efficiency-Aware Russian Roulette and Splitting*, 2022, sections 3 and 4. Any positive rates give
//! unbiased counts, as long as they are fixed before the replicate starts.
//!
//! | file | job |
//! |---|---|
//! | `tables` | All graphlets up to k vertices, and the children of each. |
//! | `rates` | What has been learned. A session stores it. |
//! | `plan` | The rates and shares in the form that the kernel reads. |
//! | `marks` | The members of the current set, and the counts of its neighbors. |
//! | `walk`, `leaves` | The kernel, which computes one replicate. It picks each `particle` with a `sampler`. |
//! | `learning`, `fit` | Improve the rates from the particles of some replicates. |

mod fit;
mod learning;
mod leaves;
mod marks;
mod particle;
mod plan;
mod rates;
mod sampler;
mod tables;
mod walk;

pub(crate) use self::learning::Lesson;
pub(super) use self::marks::TieredMasks;
pub(super) use self::plan::Plan;
pub(crate) use self::rates::{ORDERS, Rates};
pub(super) use self::walk::Walk;

use super::neighbors::tiers::{ScanLimits, Tiers};
use super::{Replicate, tuning};
use crate::graph::Csr;

/// Whether lifting can go depth first on `graph`. Large groups of twins need the strata of
/// breadth-first lifting.
pub(crate) fn allows_depth_first(graph: Csr, k: usize) -> bool {
    ORDERS.contains(&k)
        && graph.vertices_above(tuning::MAX_DEPTH_FIRST_DEGREE) == 0
        && !Tiers::new(graph, ScanLimits::USUAL).has_twins()
}

/// Whether some breadth-first `pilots` show that going depth first is faster.
pub(crate) fn favors_depth_first(pilots: &[Replicate]) -> bool {
    let (mut sets, mut degrees) = (0.0, 0.0);
    for pilot in pilots {
        sets += pilot.smaller.last().into_iter().flatten().map(|count| count.copies).sum::<f64>();
        degrees += pilot.mean_degree;
    }
    let pilots = pilots.len() as f64;
    sets >= tuning::MIN_DEPTH_FIRST_SETS * pilots
        && degrees <= tuning::MAX_DEPTH_FIRST_MEAN_DEGREE * pilots
}
