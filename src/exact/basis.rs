//! Converts terms to non-induced counts, and those to induced counts (the thesis, section 5.4).
//!
//! Each term is a multiple of its own orbit's non-induced count, plus multiples of the counts of
//! orbits on fewer vertices. The multiples are found by running the kernels on the graphlets
//! themselves, whose counts are known by brute force. A non-induced count is in turn a weighted sum
//! of the induced counts of the graphlets that contain it.

use std::sync::OnceLock;

use super::oriented::Oriented;
use super::parts::Parts;
use super::request::{Request, Unit};
use super::table::Table;
use super::word::{Narrow, Wide, Word};
use crate::context::Context;
use crate::graphlet::{Numbered, SmallGraph, members};
use crate::simd::InstructionSet;
use crate::sort;

/// The two linear systems that turn terms into counts. A column stands for a graphlet, a vertex
/// orbit or an edge orbit. Edge orbits are shifted by one, because column 0 is the edge itself.
pub(super) struct Basis {
    /// For each column's term: the coefficient of the column's own count, and the other columns
    /// with their coefficients.
    folded: Vec<(u64, Vec<(usize, u64)>)>,
    /// For each column: the earlier columns with the same number of vertices that it contains, and
    /// how many times.
    held: Vec<Vec<(usize, u64)>>,
    /// For each column: the parts that its non-induced count needs.
    needs: Vec<Parts>,
}

/// Cached results of [`Numbered::of`], by a graph's order and bits.
type NumberedCache = hashbrown::HashMap<(usize, u128), Option<(&'static Numbered, [usize; 5])>>;

/// The places of a graphlet that have columns, as pairs of vertices: one dummy for the whole graph,
/// or each vertex twice, or each edge's two ends.
fn places(graph: &SmallGraph, unit: Unit) -> Vec<[usize; 2]> {
    match unit {
        Unit::Graph => vec![[0, 0]],
        Unit::Vertex => (0..graph.order()).map(|v| [v, v]).collect(),
        Unit::Edge => graph.edges().map(|(a, b)| [a, b]).collect(),
    }
}

fn column(numbered: &Numbered, [a, b]: [usize; 2], unit: Unit) -> usize {
    match unit {
        Unit::Graph => numbered.number,
        Unit::Vertex => numbered.vertex_orbits[a],
        Unit::Edge => numbered.edge_orbit(a, b).map_or(0, |orbit| orbit + 1),
    }
}

/// Counts by brute force the non-induced subgraphs of `host` that contain each vertex or edge in
/// `chosen`, or all of them for `Unit::Graph`. `chosen` has one representative of each orbit. The
/// counts are added to `copies`, indexed by the orbit in `host` and then by that in the subgraph.
fn count_by_brute_force(
    host: &Numbered,
    chosen: &[[usize; 2]],
    unit: Unit,
    cache: &mut NumberedCache,
    copies: &mut [Vec<u64>],
) {
    let edges: Vec<_> = host.graph.edges().collect();
    for kept in 1..1u16 << edges.len() {
        let used = members(kept).fold(0u16, |set, at| set | 1 << edges[at].0 | 1 << edges[at].1);
        let renamed = |v: usize| (used & ((1 << v) - 1)).count_ones() as usize;
        let own = members(kept).map(|at| (renamed(edges[at].0), renamed(edges[at].1)));
        let inner = SmallGraph::from_edges(used.count_ones() as usize, own);
        let known =
            cache.entry((inner.order(), inner.bits())).or_insert_with(|| Numbered::of(&inner));
        let Some((numbered, images)) = *known else { continue };
        for &[a, b] in chosen {
            let is_in = used >> a & used >> b & 1 == 1
                && (a == b || inner.has_edge(renamed(a), renamed(b)));
            if is_in || unit == Unit::Graph {
                let place = [a, b].map(|v| images[renamed(v).min(4)]);
                copies[column(host, [a, b], unit)][column(numbered, place, unit)] += 1;
            }
        }
    }
}

/// The terms at one place of `table.graph`.
fn terms_at(table: &Table<Narrow>, [a, b]: [usize; 2], unit: Unit) -> Vec<u64> {
    let plain = |index: usize| table.terms(index).iter().map(|term| term.0).collect();
    match unit {
        Unit::Graph => {
            let all: Vec<_> = (0..table.graph.vertices()).map(|v| table.totals(v)).collect();
            (0..30).map(|at| all.iter().map(|own| own[at]).sum::<Wide>().0 as u64).collect()
        }
        Unit::Vertex => plain(a),
        Unit::Edge => {
            table.graph.edge(b as u32, a as u32).map_or_else(Vec::new, |edge| plain(edge as usize))
        }
    }
}

/// Runs `parts` of the kernels on a small graph.
fn table_of(host: &SmallGraph, request: Request, parts: Parts) -> Table<Narrow> {
    let mut graph = Oriented::default();
    graph.refill(host.order(), |v, heads| {
        heads.extend((0..v).filter(|&u| host.has_edge(u as usize, v as usize)))
    });
    Table::new(graph, request, parts, InstructionSet::Portable, 1, &Context::plain())
        .expect("nothing cancels this context")
}

/// The parts that each of `count` columns' own term reads. In a clique every sum is positive, so a
/// term reads a part exactly if it changes when that part is left out.
fn parts_of_terms(request: Request, count: usize) -> Vec<Parts> {
    const ORDER: usize = 6;
    let clique = SmallGraph::from_bits(ORDER, (1 << (ORDER * (ORDER - 1) / 2)) - 1);
    let terms = |parts| terms_at(&table_of(&clique, request, parts), [0, 1], request.unit);
    let all = Parts::of(request);
    let (complete, mut needs) = (terms(all), vec![Parts::NONE; count]);
    for part in all.each() {
        let partial = terms(all.without(part));
        for own in (0..count).filter(|&own| partial[own] != complete[own]) {
            needs[own] = needs[own] | part;
        }
    }
    needs
}

impl Basis {
    pub(super) fn of(k: usize, unit: Unit) -> &'static Basis {
        static ALL: [[OnceLock<Basis>; 3]; 3] = [const { [const { OnceLock::new() }; 3] }; 3];
        ALL[k - 3][unit as usize].get_or_init(|| Basis::derive(Request { k, unit, induced: false }))
    }

    fn derive(request: Request) -> Basis {
        let (unit, hosts) = (request.unit, Numbered::up_to(request.k));
        let columns = hosts.iter().flat_map(|host| {
            places(&host.graph, unit).into_iter().map(|at| column(host, at, unit))
        });
        let count = columns.fold(0, usize::max) + 1;
        let (mut copies, mut terms, mut orders) =
            (vec![vec![0; count]; count], vec![vec![]; count], vec![0; count]);
        let mut cache = NumberedCache::new();
        for host in hosts {
            let table = table_of(&host.graph, request, Parts::of(request));
            let mut chosen = places(&host.graph, unit);
            sort::by_key(&mut chosen, |&place| column(host, place, unit));
            chosen.dedup_by_key(|place| column(host, *place, unit));
            count_by_brute_force(host, &chosen, unit, &mut cache, &mut copies);
            for place in chosen {
                let at = column(host, place, unit);
                (terms[at], orders[at]) = (terms_at(&table, place, unit), host.graph.order());
            }
        }
        let folded = (0..count).map(|own| {
            let mut multiples: Vec<u64> = Vec::new();
            for host in 0..count {
                let known = multiples.iter().zip(&copies[host]);
                let earlier: u64 = known.map(|(multiple, copies)| multiple * copies).sum();
                multiples.push(terms[host][own] - earlier);
            }
            let mut others: Vec<_> = multiples.iter().copied().enumerate().collect();
            others.retain(|&(other, multiple)| other != own && multiple > 0);
            assert!(
                others.iter().all(|&(other, _)| orders[other] < orders[own]),
                "{unit:?} {own}: {others:?}"
            );
            (multiples[own], others)
        });
        let held = (0..count).map(|host| {
            let inner =
                (0..host).filter(|&own| orders[own] == orders[host] && copies[host][own] > 0);
            inner.map(|own| (own, copies[host][own])).collect()
        });
        let (folded, mut needs): (Vec<_>, _) = (folded.collect(), parts_of_terms(request, count));
        for (own, (_, others)) in folded.iter().enumerate() {
            needs[own] = others.iter().fold(needs[own], |parts, &(other, _)| parts | needs[other]);
        }
        Basis { folded, held: held.collect(), needs }
    }

    /// The parts that the count of `column` needs. An induced count also needs the counts of the
    /// graphlets that contain it.
    pub(super) fn needs(&self, column: usize, induced: bool) -> Parts {
        let contains = |&host: &usize| self.held[host].iter().any(|&(own, _)| own == column);
        let hosts = (0..self.len()).filter(|host| induced && contains(host));
        hosts.fold(self.needs[column], |parts, host| parts | self.needs[host])
    }

    pub(super) fn len(&self) -> usize {
        self.folded.len()
    }

    /// Turns terms into counts.
    pub(super) fn solve<W: Word>(&self, terms: &mut [W], induced: bool) {
        for (own, (multiple, others)) in self.folded.iter().enumerate() {
            let rest =
                terms[own] - others.iter().map(|&(at, times)| terms[at] * W::of(times)).sum();
            terms[own] = if *multiple == 1 { rest } else { rest / W::of(*multiple) };
        }
        for (host, held) in self.held.iter().enumerate().rev().filter(|_| induced) {
            // The dense graphlets contain the most others, but their count is zero at most places.
            let count = terms[host];
            if count != W::default() {
                held.iter()
                    .for_each(|&(own, times)| terms[own] = terms[own] - count * W::of(times));
            }
        }
    }
}
