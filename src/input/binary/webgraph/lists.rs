//! Decodes each node's successors.
//!
//! A list starts with its length. Its successors then come in up to three groups: those copied from
//! one of the last few lists, intervals of consecutive nodes, and the rest, called residuals.

use std::collections::VecDeque;

use super::bits::{Bits, Code};
use super::properties::Properties;
use crate::error::{Error, Result};
use crate::mention::verbatim;
use crate::store::Bytes;

/// The window may take the budget divided by this number. That is the share which the threads'
/// workspaces use when the input is text.
const BUDGET_SHARE: u64 = 8;
const MIN_ALLOWANCE: u64 = 4 << 20;

pub(super) struct Lists<'a> {
    bits: Bits<'a>,
    properties: &'a Properties,
    /// The lists that may still be copied from, with the latest first.
    window: VecDeque<Vec<u32>>,
    window_bytes: u64,
    allowance: u64,
    /// The arcs so far.
    arcs: u64,
}

/// The memory that a list takes in the window, whose capacity may be twice its length.
fn list_bytes(degree: u64) -> u64 {
    4 * degree + 2 * size_of::<Vec<u32>>() as u64
}

impl<'a> Lists<'a> {
    pub(super) fn new(bits: Bits<'a>, properties: &'a Properties, memory: u64) -> Lists<'a> {
        let allowance = (memory / BUDGET_SHARE).max(MIN_ALLOWANCE);
        Lists { bits, properties, window: VecDeque::new(), window_bytes: 0, allowance, arcs: 0 }
    }

    /// The successors of `node`, in rising order. Nodes must be asked for in order from 0.
    pub(super) fn decode(&mut self, node: u64) -> Result<&[u32]> {
        if self.window.len() as u64 > self.properties.window
            && let Some(oldest) = self.window.pop_back()
        {
            self.window_bytes -= list_bytes(oldest.len() as u64);
        }
        let degree = self.read_degree()?;
        let mut list = Vec::with_capacity(degree);
        if degree > 0 && self.properties.window > 0 {
            self.read_copies(degree, &mut list)?;
        }
        if list.len() < degree && self.properties.min_interval > 0 {
            self.read_intervals(node, degree, &mut list)?;
        }
        self.read_residuals(node, degree, &mut list)?;
        // The stable sort merges the three groups, each of which is in order.
        list.sort();
        if !list.is_sorted_by(|a, b| a < b) {
            return Err(self.bits.damaged("a node has the same successor twice"));
        }
        self.window.push_front(list);
        Ok(&self.window[0])
    }

    /// Checks that the lists were all that the file holds and all that the properties declare.
    pub(super) fn finish(mut self) -> Result<()> {
        let Properties { nodes, arcs, .. } = *self.properties;
        if !self.bits.rest_is_zero()? {
            return Err(self.bits.damaged(&format!("it goes on after the {nodes} declared nodes")));
        }
        if self.arcs != arcs {
            let why = format!("it has {} of the {arcs} declared arcs", self.arcs);
            return Err(self.bits.damaged(&why));
        }
        Ok(())
    }

    /// Reads the length of the next list, and checks that there is room for it.
    fn read_degree(&mut self) -> Result<usize> {
        let Properties { nodes, arcs, .. } = *self.properties;
        let degree = self.bits.read(self.properties.codes.outdegrees)?;
        if degree > nodes {
            return Err(self.bits.damaged("a node has more successors than there are nodes"));
        }
        if degree > arcs - self.arcs {
            return Err(self.bits.damaged(&format!("it has more than the {arcs} declared arcs")));
        }
        self.arcs += degree;
        self.window_bytes += list_bytes(degree);
        // Sorting the list takes up to as much again.
        let needed = self.window_bytes + list_bytes(degree);
        if needed > self.allowance {
            return Err(Error::Resources(format!(
                "the lists of successors in {} outgrow their {} of the memory budget; raise \
                 `memory` to at least {}",
                verbatim(self.bits.name()),
                Bytes(self.allowance),
                Bytes(needed * BUDGET_SHARE)
            )));
        }
        Ok(degree as usize)
    }

    /// Blocks of an earlier list are copied and skipped in turn. The last block is implied.
    fn read_copies(&mut self, degree: usize, list: &mut Vec<u32>) -> Result<()> {
        let (codes, bits) = (&self.properties.codes, &mut self.bits);
        let Some(back) = bits.read(codes.references)?.checked_sub(1) else { return Ok(()) };
        let Some(earlier) = self.window.get(back as usize) else {
            return Err(bits.damaged("a node refers to a list outside the window"));
        };
        let mut rest = earlier.as_slice();
        let blocks = bits.read(codes.block_count)?;
        for block in 0..=blocks {
            let length = match block < blocks {
                // Only the first block can be empty, so the other lengths are stored minus one.
                true => bits.read(codes.blocks)? as usize + usize::from(block > 0),
                false => rest.len(),
            };
            let is_copied = block % 2 == 0;
            if length > rest.len() || is_copied && length > degree - list.len() {
                return Err(bits.damaged("a node copies more successors than there are"));
            }
            if is_copied {
                list.extend_from_slice(&rest[..length]);
            }
            rest = &rest[length..];
        }
        Ok(())
    }

    fn read_intervals(&mut self, node: u64, degree: usize, list: &mut Vec<u32>) -> Result<()> {
        let code = self.properties.codes.intervals;
        let mut previous_end = None;
        for _ in 0..self.bits.read(code)? {
            let start = self.read_successor(code, node, previous_end)?;
            let length = self.bits.read(code)?.saturating_add(self.properties.min_interval);
            if length > (degree - list.len()) as u64 || start + length > self.properties.nodes {
                return Err(self.bits.damaged("an interval of successors is too long"));
            }
            list.extend((start..start + length).map(|successor| successor as u32));
            previous_end = Some(start + length);
        }
        Ok(())
    }

    fn read_residuals(&mut self, node: u64, degree: usize, list: &mut Vec<u32>) -> Result<()> {
        let mut previous = None;
        while list.len() < degree {
            let successor = self.read_successor(self.properties.codes.residuals, node, previous)?;
            list.push(successor as u32);
            previous = Some(successor);
        }
        Ok(())
    }

    /// A successor is stored as its gap to the `previous` one. The first of a group is stored as
    /// its distance from `node`, with the sign in the lowest bit.
    fn read_successor(&mut self, code: Code, node: u64, previous: Option<u64>) -> Result<u64> {
        let stored = self.bits.read(code)?;
        let successor = match previous {
            Some(previous) => Some(previous + stored + 1),
            None if stored % 2 == 0 => Some(node + stored / 2),
            None => node.checked_sub(stored / 2 + 1),
        };
        successor
            .filter(|&successor| successor < self.properties.nodes)
            .ok_or_else(|| self.bits.damaged("a successor is not among the declared nodes"))
    }
}
