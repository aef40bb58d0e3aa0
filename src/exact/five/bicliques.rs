//! Counts G20, which is two *tips* with three common neighbors, and G25, which also has an edge,
//! the *spine*, between two of those three.
//!
//! If one of the three comes after the earlier tip, a wedge from that tip finds the other tip. If
//! all three come before both tips, the first of the three is the anchor. Unlike the method of the
//! thesis (section 5.7.1), neither case loops over all pairs of a hub's neighbors.

use super::credit::Credit;
use super::neighborhood::Neighborhood;
use super::wedges::{Fan, Middle};
use crate::exact::oriented::{Link, Oriented};
use crate::exact::word::{Word, pairs};

#[derive(Default)]
pub(super) struct Bicliques {
    /// The common neighbors of two tips.
    common: Vec<Middle>,
    /// For each place, 1 if it is in `common`, and otherwise 0.
    is_common: Vec<u32>,
    /// For each place in `common`, its number of neighbors in `common`.
    degrees: Vec<u32>,
    /// The degrees within the part of `common` that comes before the anchor.
    earlier_degrees: Vec<u32>,
    /// For each vertex as the last of the three: the number of common neighbors of the three, and
    /// the two `JOINED` bits.
    thirds: Vec<u32>,
    touched: Vec<u32>,
}

/// Whether the last of three is joined to the first, and to the second.
const JOINED: [u32; 2] = [1 << 30, 1 << 31];

/// Three times the binomial coefficient C(`count`, 3).
#[inline(always)]
fn triples<W: Word>(count: u32) -> W {
    W::of(pairs(count)) * W::of(count.saturating_sub(2))
}

impl Bicliques {
    /// Counts the copies whose tips are the anchor and `fan.end`. If the tips have n common
    /// neighbors with D edges among them, there are C(n, 3) copies of G20 and D (n − 2) of G25. The
    /// copies whose three common neighbors all come before the anchor are left out.
    #[inline(never)]
    pub(super) fn between_two<W: Word, const EDGES: bool>(
        &mut self,
        graph: &Oriented,
        around: &Neighborhood,
        fan: &Fan,
        credit: &mut Credit<W, EDGES>,
    ) {
        let Bicliques { common, is_common, degrees, earlier_degrees, .. } = self;
        if is_common.len() < around.spokes.len() {
            (*is_common, *degrees) = (vec![0; around.spokes.len()], vec![0; around.spokes.len()]);
        }
        let (is_common, degrees) = (&mut is_common[..], &mut degrees[..]);
        let shared =
            |link: Link| Some(Middle { place: around.place(link.vertex)?, edge: link.edge });
        common.clear();
        common.extend(graph.ups(fan.end).filter_map(shared).take(fan.earlier as usize));
        common.extend_from_slice(fan.middles);
        let (count, earlier) = (common.len() as u32, fan.earlier);
        let (thirds, earlier_thirds) = (W::of(count - 2), W::of(earlier) - W::of(2u32));
        let mut add_spines = |middles: &[Middle], degrees: &mut [u32], each: W| -> u32 {
            let mut spines = 0;
            for &Middle { place, .. } in middles {
                let mut own = 0;
                for other in around.graph.ups(place) {
                    let joined = is_common[other.vertex as usize];
                    own += joined;
                    degrees[other.vertex as usize] += joined;
                    if EDGES && joined == 1 {
                        credit.add(around.edges[other.edge as usize], [(58, each)]);
                    }
                }
                (is_common[place as usize], degrees[place as usize], spines) =
                    (1, own, spines + own);
            }
            spines
        };
        let (before, after) = common.split_at(earlier as usize);
        let earlier_spines = add_spines(before, degrees, thirds - earlier_thirds);
        earlier_degrees.clear();
        earlier_degrees.extend(before.iter().map(|middle| degrees[middle.place as usize]));
        let spines = earlier_spines + add_spines(after, degrees, thirds);
        common.iter().for_each(|middle| is_common[middle.place as usize] = 0);

        let plain = triples::<W>(count) - triples(earlier);
        let spined = W::of(spines) * thirds - W::of(earlier_spines) * earlier_thirds;
        if credit.totals {
            return credit.add(around.anchor, [(50, plain), (64, spined)]);
        }
        if !EDGES {
            credit.add(around.anchor, [(50, plain), (63, spined)]);
            credit.add(fan.end, [(50, plain), (63, spined)]);
        }
        for (at, middle) in common.iter().enumerate() {
            let degree = degrees[middle.place as usize];
            let mut terms =
                [W::of(pairs(count - 1)), W::of(degree) * thirds, W::of(spines - degree)];
            if let Some(&degree) = earlier_degrees.get(at) {
                let among_earlier = [
                    W::of(pairs(earlier - 1)),
                    W::of(degree) * earlier_thirds,
                    W::of(earlier_spines - degree),
                ];
                terms = std::array::from_fn(|kind| terms[kind] - among_earlier[kind]);
            }
            let spoke = around.spoke(middle.place);
            if EDGES {
                add_side(credit, spoke.edge, terms);
                add_side(credit, middle.edge, terms);
            } else {
                add_side(credit, spoke.vertex, terms);
            }
        }
    }

    /// Counts the copies whose three are the anchor, the fan's end and a third vertex. With c
    /// common neighbors that come after all three, there are C(c, 2) copies of G20, and as many of
    /// G25 for each edge among the three.
    #[inline(never)]
    pub(super) fn below_three<W: Word, const EDGES: bool>(
        &mut self,
        graph: &Oriented,
        around: &Neighborhood,
        fan: &Fan,
        credit: &mut Credit<W, EDGES>,
    ) {
        let tips = &fan.middles
            [fan.middles.partition_point(|middle| around.spoke(middle.place).vertex < fan.end)..];
        if tips.len() < 2 {
            return;
        }
        self.thirds.resize(graph.vertices(), 0);
        let (thirds, touched, mut found) = (&mut self.thirds[..], &mut self.touched, 0);
        let thirds_of = |tip: &Middle| {
            graph.ups_after(Link { vertex: around.spoke(tip.place).vertex, edge: tip.edge })
        };
        for tip in tips {
            let own = thirds_of(tip);
            touched.resize(touched.len().max(found + own.size_hint().0), 0);
            let touched = &mut touched[..];
            for third in own {
                touched[found] = third.vertex;
                found += usize::from(thirds[third.vertex as usize] == 0);
                thirds[third.vertex as usize] += 1;
            }
        }
        let first_edge = around.place(fan.end).map(|place| around.spoke(place).edge);
        // For each of the three, its factors for G20, for G25 with it on the spine, and for G25
        // with it off the spine. The arguments tell whether the third is joined to the first and to
        // the second.
        let kinds = |to_first: u32, to_second: u32| {
            let between = u32::from(first_edge.is_some());
            [
                [1, between + to_first, to_second],
                [1, between + to_second, to_first],
                [1, to_first + to_second, between],
            ]
        };
        let mut any = false;
        for &third in &touched[..found] {
            let count = thirds[third as usize];
            if count < 2 {
                continue;
            }
            let (copies, to_first) =
                (W::of(pairs(count)), around.place(third).map(|place| around.spoke(place).edge));
            let edges = [to_first, graph.edge(third, fan.end), first_edge];
            let joined = edges.map(|edge| u32::from(edge.is_some()));
            thirds[third as usize] += joined[0] * JOINED[0] + joined[1] * JOINED[1];
            if credit.totals {
                credit.add(
                    around.anchor,
                    [(50, W::of(3u32) * copies), (64, copies * W::of(joined.iter().sum::<u32>()))],
                );
            } else if EDGES {
                edges.into_iter().flatten().for_each(|edge| credit.add(edge, [(58, copies)]));
            } else {
                for (vertex, kinds) in
                    [around.anchor, fan.end, third].into_iter().zip(kinds(joined[0], joined[1]))
                {
                    add_side(credit, vertex, kinds.map(|factor| copies * W::of(factor)));
                }
            }
            any = !credit.totals;
        }
        for tip in if any { tips } else { &[] } {
            // Sum the number of other tips over all thirds, over the thirds that are joined to the
            // first, and over those that are joined to the second.
            let [mut all, mut with_first, mut with_second] = [0u64; 3];
            for third in thirds_of(tip) {
                let cell = thirds[third.vertex as usize];
                let (others, [to_first, to_second]) =
                    (u64::from(cell % JOINED[0] - 1), JOINED.map(|bit| u32::from(cell & bit != 0)));
                all += others;
                with_first += others * u64::from(to_first);
                with_second += others * u64::from(to_second);
                if EDGES && others > 0 {
                    add_side(
                        credit,
                        third.edge,
                        kinds(to_first, to_second)[2]
                            .map(|factor| W::of(others * u64::from(factor))),
                    );
                }
            }
            let (spoke, between) =
                (around.spoke(tip.place), if first_edge.is_some() { all } else { 0 });
            if EDGES {
                add_side(credit, spoke.edge, [all, between + with_first, with_second].map(W::of));
                add_side(credit, tip.edge, [all, between + with_second, with_first].map(W::of));
            } else {
                credit.add(
                    spoke.vertex,
                    [(50, W::of(3 * all)), (63, W::of(between + with_first + with_second))],
                );
            }
        }
        touched[..found].iter().for_each(|&third| thirds[third as usize] = 0);
    }
}

/// Credits one of the three, or an edge from it to a tip: with its copies of G20, those of G25 that
/// have it on the spine, and those that do not.
#[inline(always)]
fn add_side<W: Word, const EDGES: bool>(
    credit: &mut Credit<W, EDGES>,
    at: u32,
    [plain, on_spine, off_spine]: [W; 3],
) {
    match EDGES {
        true => credit.add(at, [(42, plain), (57, on_spine), (56, off_spine)]),
        false => credit.add(at, [(49, plain), (64, on_spine), (62, off_spine)]),
    }
}
