//! The eight types of temporal triangle, and all 36 types of three events.

use std::sync::LazyLock;

/// Each lists its three events in the order of their times.
pub(crate) const TYPES: [&str; 8] = [
    "a>b,c>b,a>c",
    "a>b,c>b,c>a",
    "a>b,b>c,a>c",
    "a>b,b>c,c>a",
    "a>b,c>a,b>c",
    "a>b,c>a,c>b",
    "a>b,a>c,b>c",
    "a>b,a>c,c>b",
];

macro_rules! grid {
    ($($second:literal)*) => { [$(
        concat!("a>b,", $second, ",a>b"), concat!("a>b,", $second, ",b>a"),
        concat!("a>b,", $second, ",a>c"), concat!("a>b,", $second, ",c>a"),
        concat!("a>b,", $second, ",b>c"), concat!("a>b,", $second, ",c>b"),
    )*] };
}

/// By rows of the grid of Paranjape, Benson and Leskovec.
pub(crate) const ALL_TYPES: [&str; 36] = grid!("c>b" "b>c" "c>a" "a>c" "b>a" "a>b");

/// The place among `types` of three events, each from one vertex to another.
fn place(types: &[&str], events: [[usize; 2]; 3]) -> Option<usize> {
    let letter =
        |v: usize| ["a", "b", "c"][events[0].iter().position(|&end| end == v).unwrap_or(2)];
    let name = events.map(|event| event.map(letter).join(">")).join(",");
    types.iter().position(|&known| known == name)
}

/// The place among all types of each cell of a center's `Motifs`.
pub(super) static BY_CENTER: LazyLock<[usize; 32]> = LazyLock::new(|| {
    std::array::from_fn(|cell| {
        let ways = [cell / 2 % 2, cell % 2, cell / 4 % 2];
        let event = |at: usize| {
            let neighbor = 1 + usize::from(at == cell / 8);
            if ways[at] == 1 { [0, neighbor] } else { [neighbor, 0] }
        };
        place(&ALL_TYPES, [0, 1, 2].map(event)).expect("the events have three vertices at most")
    })
});

/// The pairs of a triangle whose vertices are 0, 1 and 2 from the latest to the earliest.
const PAIRS: [[usize; 2]; 3] = [[0, 1], [0, 2], [1, 2]];

/// The type of three events by their *labels*: twice the pair, plus one if the event goes from the
/// earlier vertex to the later.
pub(super) static BY_LABELS: LazyLock<[[[u8; 6]; 6]; 6]> = LazyLock::new(|| {
    let type_of = |labels: [usize; 3]| {
        let events =
            labels.map(|label| [PAIRS[label / 2][label % 2], PAIRS[label / 2][1 - label % 2]]);
        place(&TYPES, events).unwrap_or(0) as u8
    };
    std::array::from_fn(|x| std::array::from_fn(|y| std::array::from_fn(|z| type_of([x, y, z]))))
});
