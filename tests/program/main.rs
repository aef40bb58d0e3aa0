//! Tests of the `treelet` program as a user runs it. One binary keeps link time low.

mod accuracy;
mod attributes;
mod bad_input;
mod blowups;
mod collections;
#[cfg(feature = "columnar")]
mod columnar;
mod common;
mod compare;
mod constraints;
mod copies;
mod crashes;
mod depth_first;
mod edge_values;
mod estimates;
mod exact;
mod exact_classes;
mod flags;
mod folders;
mod formats;
#[cfg(feature = "columnar")]
mod frames;
mod guesses;
mod intervals;
mod large;
mod letter_case;
mod limits;
mod messages;
mod motifs;
mod numpy;
mod occurrences;
mod orbits;
mod patterns;
mod reading;
mod reproducible;
mod running;
mod sampled_classes;
mod sessions;
mod signed_census;
mod stored;
mod streams;
mod temporal;
mod text_formats;
mod truth;
mod two_sided;
mod webgraph;
