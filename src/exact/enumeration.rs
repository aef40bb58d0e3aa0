//! Counts the connected sets of k vertices by walking through them (Wernicke's ESU).
//!
//! A set grows from its earliest vertex, the *root*. The last two vertices are not walked through.
//! Their candidates fall into classes by their links to the rest, and all pairs from two classes
//! give one of two graphs, as they are joined or not. Only the joined pairs are looked at.

use hashbrown::HashMap;

use super::Forecast;
use crate::context::{Context, Phase};
use crate::error::{Error, Result};
use crate::graph::Csr;
use crate::graphlet::SmallGraph;
use crate::stats::Key;

/// Labelled graphs are put in canonical form when there are this many.
const MOST_PATTERNS: usize = 1 << 16;
/// A count in a hash table that has just grown.
const ENTRY_BYTES: u64 = 80;

pub(super) fn worker_bytes(vertices: u64) -> u64 {
    12 * vertices + 2 * ENTRY_BYTES * MOST_PATTERNS as u64
}

#[derive(Clone, Copy)]
struct Mark {
    /// Where the vertex is on the stack, or [`UNSEEN`].
    slot: u32,
    /// Its neighbors in the set, by their places.
    links: u16,
}

const UNSEEN: Mark = Mark { slot: u32::MAX, links: 0 };

struct Walk<'a> {
    graph: Csr<'a>,
    k: usize,
    root: Option<u32>,
    marks: Vec<Mark>,
    /// The set's neighbors that come after the root. Those past the last one taken are *open*.
    stack: Vec<u32>,
    /// By links: their class among the open vertices. Class 0 is for vertices without links.
    class_of: Vec<u16>,
    /// Each class's links and size.
    classes: Vec<(u16, u64)>,
    /// The edges from each class to each.
    joined: Vec<u64>,
    patterns: HashMap<u128, u128>,
    forms: HashMap<u128, u128>,
    /// The predicted time of what was done and not yet reported.
    work: f64,
}

/// The predicted nanoseconds for the last two vertices, from the open ones and their degrees.
fn cost(k: usize, open: f64, degrees: f64) -> f64 {
    let classes = open.min(1.7f64.powi(k as i32 - 2));
    30.0 + 5.0 * open + degrees + 1.3f64.powi(k as i32) * classes * classes / 2.0
}

impl<'a> Walk<'a> {
    fn new(graph: Csr<'a>, k: usize) -> Walk<'a> {
        let (stack, classes, joined, patterns, forms) = Default::default();
        let (marks, class_of) = (vec![UNSEEN; graph.vertices()], vec![0; 1 << (k - 2)]);
        Walk {
            graph,
            k,
            root: None,
            marks,
            stack,
            class_of,
            classes,
            joined,
            patterns,
            forms,
            work: 0.0,
        }
    }

    #[inline(always)]
    fn after_root(&self, v: u32) -> impl Iterator<Item = usize> + use<'a> {
        let root = self.root.unwrap_or(0);
        self.graph.neighbors(v).iter().rev().take_while(move |&&u| u > root).map(|&u| u as usize)
    }

    /// Puts `v` at `place` of the set, and returns the stack's length before.
    #[inline(always)]
    fn enter(&mut self, v: u32, place: usize) -> usize {
        let length = self.stack.len();
        for u in self.after_root(v) {
            if self.marks[u].links == 0 {
                self.marks[u].slot = self.stack.len() as u32;
                self.stack.push(u as u32);
            }
            self.marks[u].links |= 1 << place;
        }
        length
    }

    #[inline(always)]
    fn leave(&mut self, v: u32, place: usize, length: usize) {
        self.after_root(v).for_each(|u| self.marks[u].links &= !(1 << place));
        self.stack.drain(length..).for_each(|u| self.marks[u as usize] = UNSEEN);
    }

    fn turn_to(&mut self, root: u32) {
        if self.root.replace(root) != Some(root) {
            self.stack.drain(..).for_each(|u| self.marks[u as usize] = UNSEEN);
            self.enter(root, 0);
        }
    }

    /// Counts the sets that have the vertex in `slot` at `place`, after those of `pattern`.
    fn take(&mut self, slot: usize, place: usize, pattern: u128, phase: &Phase) -> Result<()> {
        let v = self.stack[slot];
        let pattern = pattern | column(self.marks[v as usize].links, place);
        let length = self.enter(v, place);
        if place + 3 < self.k {
            (slot + 1..self.stack.len())
                .try_for_each(|next| self.take(next, place + 1, pattern, phase))?;
        } else if slot + 1 < self.stack.len() {
            self.last_two(slot + 1, pattern);
        }
        self.leave(v, place, length);
        if self.work > 1e6 {
            phase.advance(std::mem::take(&mut self.work) as u64 / 1000)?;
        }
        Ok(())
    }

    fn last_two(&mut self, first: usize, pattern: u128) {
        self.classes.clear();
        self.classes.push((0, 0));
        for &u in &self.stack[first..] {
            let links = self.marks[u as usize].links;
            let class = &mut self.class_of[usize::from(links)];
            if *class == 0 {
                *class = self.classes.len() as u16;
                self.classes.push((links, 0));
            }
            self.classes[usize::from(*class)].1 += 1;
        }
        let (count, mut degrees) = (self.classes.len(), 0);
        self.joined.clear();
        self.joined.resize(count * count, 0);
        for (&u, slot) in self.stack[first..].iter().zip(first as u32..) {
            let neighbors = self.after_root(u);
            let class = |mark: Mark| usize::from(self.class_of[usize::from(mark.links)]);
            let row = &mut self.joined[class(self.marks[u as usize]) * count..][..count];
            let mut unseen = 0;
            for mark in neighbors.map(|w| self.marks[w]) {
                // Most neighbors are unseen, and one cell for them all would make each wait.
                unseen += u64::from(mark.links == 0);
                if mark.links != 0 && mark.slot > slot {
                    row[class(mark)] += 1;
                }
            }
            row[0] += unseen;
            degrees += self.graph.degree(u);
        }
        let place = self.k - 2;
        for (a, &(links, size)) in self.classes.iter().enumerate().skip(1) {
            self.class_of[usize::from(links)] = 0;
            let mut add = |last: u16, count: u64| {
                if count > 0 {
                    *self
                        .patterns
                        .entry(pattern | column(links, place) | column(last, place + 1))
                        .or_default() += u128::from(count);
                }
            };
            add(1 << place, self.joined[a * count]);
            for (b, &(other, other_size)) in self.classes.iter().enumerate().skip(a) {
                let (pairs, joined) = match a == b {
                    true => (size * (size - 1) / 2, self.joined[a * count + a]),
                    false => {
                        (size * other_size, self.joined[a * count + b] + self.joined[b * count + a])
                    }
                };
                add(other, pairs - joined);
                add(other | 1 << place, joined);
            }
        }
        self.work += cost(self.k, (self.stack.len() - first) as f64, degrees as f64);
        if self.patterns.len() >= MOST_PATTERNS {
            self.classify();
        }
    }

    fn classify(&mut self) {
        for (pattern, count) in self.patterns.drain() {
            *self
                .forms
                .entry(SmallGraph::from_bits(self.k, pattern).canonical().bits())
                .or_default() += count;
        }
    }

    /// Follows one random branch below `slot`, and gives its cost times the branches beside it.
    fn probe(&mut self, slot: usize, place: usize, key: Key) -> f64 {
        let v = self.stack[slot];
        let length = self.enter(v, place);
        let (open, pick) =
            (self.stack.len() - slot - 1, |key: Key, open| slot + 1 + key.below(open));
        let below = match open {
            0 => 0.0,
            _ if place + 3 < self.k => {
                open as f64 * self.probe(pick(key, open), place + 1, key.at(0))
            }
            _ => {
                let degrees: usize =
                    (0..8).map(|at| self.graph.degree(self.stack[pick(key.at(at), open)])).sum();
                cost(self.k, open as f64, open as f64 * degrees as f64 / 8.0)
            }
        };
        self.leave(v, place, length);
        below + 3.0 * self.graph.degree(v) as f64
    }
}

/// The bits of the vertex at `place` with these links.
#[inline(always)]
fn column(links: u16, place: usize) -> u128 {
    u128::from(links) << (place * (place - 1) / 2)
}

/// The predicted nanoseconds, from random branches of the walk with a fixed seed (Knuth's
/// estimator). The hubs' arcs come first, and get the most of them.
pub(super) fn predict(graph: Csr, k: usize) -> f64 {
    const PROBES: u64 = 64;
    let (mut walk, arcs) = (Walk::new(graph, k), graph.targets.len() as u64);
    let strata = std::iter::successors(Some(0..PROBES), |last| Some(last.end..2 * last.end));
    let mut total = 0.0;
    for stratum in strata.take_while(|stratum| stratum.start < arcs) {
        let length = stratum.end.min(arcs) - stratum.start;
        for probe in 0..PROBES {
            let key = Key::new(stratum.start).at(probe);
            let arc = stratum.start
                + ((probe as f64 + key.unit()) / PROBES as f64 * length as f64) as u64;
            let root = graph.offsets.partition_point(|&offset| offset <= arc.min(arcs - 1)) - 1;
            if graph.targets[arc.min(arcs - 1) as usize] as usize > root {
                walk.turn_to(root as u32);
                let slot = graph.offsets[root + 1] - 1 - arc.min(arcs - 1);
                total += walk.probe(slot as usize, 1, key.at(0)) * length as f64 / PROBES as f64;
            }
        }
    }
    total
}

/// The canonical form and the induced count of each graphlet that occurs. k is at least 4.
pub(super) fn count(
    graph: Csr,
    forecast: &Forecast,
    workers: usize,
    context: &Context,
) -> Result<Vec<(u128, u128)>> {
    let phase = context.phase("enumerating", Some((forecast.seconds * 1e6) as u64));
    let mut walks: Vec<Walk> = (0..workers).map(|_| Walk::new(graph, forecast.request.k)).collect();
    let later =
        move |root: u32| graph.degree(root) - graph.neighbors(root).partition_point(|&u| u < root);
    let tasks = (0..graph.vertices() as u32)
        .flat_map(|root| (0..later(root)).map(move |slot| (root, slot)));
    let most_forms =
        (context.memory() / workers as u64 / ENTRY_BYTES / 2).max(MOST_PATTERNS as u64);
    context.work_through(&mut walks, tasks, |walk, (root, slot)| {
        walk.turn_to(root);
        walk.take(slot, 1, 0, &phase)?;
        if walk.forms.len() as u64 > most_forms {
            let problem = format!(
                "the graph has over {most_forms} different graphlets, which outgrow the budget; \
                 raise `memory`, or lower `k`"
            );
            return Err(Error::Resources(problem));
        }
        Ok(())
    })?;
    let mut forms = HashMap::<u128, u128>::new();
    context.for_each(walks.iter_mut(), |walk| {
        walk.classify();
        Ok(())
    })?;
    walks
        .into_iter()
        .flat_map(|walk| walk.forms)
        .for_each(|(form, count)| *forms.entry(form).or_default() += count);
    Ok(forms.into_iter().collect())
}
