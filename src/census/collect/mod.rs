//! The stream of weighted samples, and what is kept of it.
//!
//! A sampler passes each [`Sample`] to a [`Collector`], which does not know how the samples were
//! drawn. The census uses a [`Counter`], whose hits and overlaps go into the [`Tally`]. The search
//! for occurrences fills a [`Reservoir`]. Lifting counts its largest sets without listing them, so
//! it makes the [`Observation`]s for the tally itself.

mod catalog;
mod collector;
mod hits;
pub(super) mod keeper;
pub(super) mod overlap;
mod reservoir;
mod routes;
mod tally;

pub(super) use catalog::{Catalog, Classifier, GraphletId, GraphletIds};
pub(super) use collector::{Collector, Observation, Sample};
pub(super) use hits::Counter;
pub(super) use reservoir::Reservoir;
pub(super) use routes::{RouteSums, RouteTally};
pub(super) use tally::{Entry, GROUPS, Group, Learned, Tallies, Tally, seen};
