//! The relations of SIF that have no direction.

use super::words::is_any;

/// Cytoscape's two, those of Pathway Commons now and in its first version, and what people type.
const UNDIRECTED: [&str; 15] = [
    "pp",
    "gl",
    "in-complex-with",
    "interacts-with",
    "neighbor-of",
    "reacts-with",
    "in_same_component",
    "interacts_with",
    "reacts_with",
    "co_control",
    "interacts",
    "interacts with",
    "-",
    "--",
    "<->",
];

pub(super) fn is_undirected(relation: &[u8]) -> bool {
    is_any(relation, &UNDIRECTED)
}
