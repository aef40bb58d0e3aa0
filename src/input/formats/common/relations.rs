//! The relations of SIF that have no direction.

use super::words::is_any;

const SIGNS: [&str; 3] = ["-", "--", "<->"];
/// Relation names, without hyphens, underscores or spaces, since tools join the words in different
/// ways.
const NAMES: [&str; 16] = [
    // Cytoscape's names, and what people type.
    "pp",
    "gl",
    "interacts",
    // The names of Pathway Commons.
    "incomplexwith",
    "interactswith",
    "neighborof",
    "reactswith",
    // The names of older versions of Paxtools.
    "insamecomponent",
    "componentinsame",
    "participatesinteraction",
    "participatesconversion",
    "cocontrol",
    "cocontroldependentsimilar",
    "cocontroldependentanti",
    "cocontrolindependentsimilar",
    "cocontrolindependentanti",
];

pub(crate) fn is_undirected(relation: &[u8]) -> bool {
    let letters = relation.iter().filter(|byte| !b"-_ ".contains(byte)).map(u8::to_ascii_lowercase);
    is_any(relation, &SIGNS) || NAMES.iter().any(|name| letters.clone().eq(name.bytes()))
}
