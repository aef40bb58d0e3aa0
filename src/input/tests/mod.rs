//! The rules that each format has for directions and labels.

mod directions;
mod label_attribute;

use super::ReadOptions;
use super::testing::{Collected, collect};

/// Reads a text whole and in the smallest chunks, which must agree. The lists come sorted.
#[track_caller]
fn read(name: &str, text: &str, options: &ReadOptions) -> (Collected, String) {
    let [whole, pieces] = [1 << 16, 1].map(|chunk_bytes| {
        let outcome = collect(&[(name, text.as_bytes())], options, chunk_bytes);
        let (mut collected, note) = outcome.unwrap_or_else(|error| panic!("{error}\n{text}"));
        collected.arcs.sort();
        collected.values.sort();
        (collected, note)
    });
    assert_eq!((&whole.0.arcs, &whole.0.values), (&pieces.0.arcs, &pieces.0.values));
    whole
}

#[track_caller]
fn refused(text: &str, options: &ReadOptions, mentions: &str) {
    let outcome = collect(&[("a", text.as_bytes())], options, 1 << 16);
    let message = outcome.err().expect(text).to_string();
    assert!(message.contains(mentions), "{message}");
}
