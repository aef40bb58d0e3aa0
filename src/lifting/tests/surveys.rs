//! Compares neighborhoods with a naive check of every vertex.

use super::*;
use crate::lifting::neighbors::neighborhood::{Neighborhood, Tail};
use crate::lifting::neighbors::stack::Stack;
use crate::lifting::neighbors::tail_sampler::{Sought, TailSampler};
use crate::simd::kernel;

kernel! {
    fn survey(simd, neighborhood: &mut Neighborhood, set: &[u32], for_picking: bool, tail: Tail) {
        neighborhood.survey(simd, set, for_picking, tail);
    }
}

#[test]
fn a_survey_finds_each_neighbor_by_its_mask_and_tier() {
    let graph = with_hubs(64, 3.0);
    let graph = graph.csr().unwrap();
    let all_limits = [ScanLimits::USUAL, NEAR, ScanLimits { head: 20, short: 20, ..NEAR }];
    let all_tiers = all_limits.map(|limits| Tiers::new(graph, limits));
    assert_eq!(all_tiers.map(|tiers| tiers.long > 0), [false, true, true]);
    for isa in InstructionSet::available() {
        for tiers in all_tiers {
            let mut masks = [0; 64];
            let lists = Lists { graph, cache: None };
            let mut set = Vec::new();
            for run in 0..22 {
                let size = 1 + (run / 2) as usize;
                let tiers = if run % 2 == 0 { tiers } else { tiers.coarse() };
                let mut neighborhood =
                    Neighborhood::new(Stack::new(lists, tiers, &mut masks, size));
                for step in 15 * run..15 * (run + 1) {
                    // Each set shares a prefix with the previous one.
                    let key = Key::new(step);
                    set.truncate(key.at(1).below(size + 1));
                    let vertices = tiers.range(tiers.count - 1).end as usize;
                    for vertex in (2..).map(|draw| key.at(draw).below(vertices) as u32) {
                        if set.len() == size {
                            break;
                        }
                        set.extend((!set.contains(&vertex)).then_some(vertex));
                    }

                    let mut naive: BTreeMap<(u16, usize), Vec<u32>> = BTreeMap::new();
                    for vertex in (0..64).filter(|vertex| !set.contains(vertex)) {
                        let bit = |at: usize| u16::from(graph.neighbors(set[at]).contains(&vertex));
                        let mask = (0..size).map(|at| bit(at) << at).sum();
                        naive.entry((mask, tiers.of(vertex))).or_default().push(vertex);
                    }
                    naive.retain(|&(mask, _), _| mask != 0);

                    let for_picking = key.unit() < 0.5;
                    survey(
                        isa,
                        &mut neighborhood,
                        &set,
                        for_picking,
                        Tail::Draws(TailSampler { max_draws: 64, key }),
                    );
                    if step % 3 == 0 {
                        let drawn = neighborhood.drawn().to_vec();
                        survey(isa, &mut neighborhood, &set, for_picking, Tail::Known(&drawn));
                    }
                    let mut found: BTreeMap<(u16, usize), Vec<u32>> = BTreeMap::new();
                    for &cell in neighborhood.cells() {
                        assert!(cell.times == 1.0 && cell.count < 64);
                        let vertices = found.entry((cell.mask, cell.tier.into())).or_default();
                        if for_picking {
                            neighborhood.pick(cell, 0..cell.count, |vertex| vertices.push(vertex));
                        } else {
                            vertices.extend((0..cell.count).map(|_| 0));
                        }
                        vertices.sort_unstable();
                    }
                    if !for_picking {
                        naive.values_mut().for_each(|vertices| vertices.fill(0));
                    }
                    assert_eq!(found, naive, "{isa:?}, {set:?}");
                }
            }
        }
    }
}

kernel! {
    fn find(simd, members: &[Option<u32>], list: &[u32]) -> u16 {
        Sought::new(members.iter().copied()).find(simd, list)
    }
}

#[test]
fn members_are_found_in_lists_of_any_length() {
    for isa in InstructionSet::available() {
        for case in 0..300 {
            let key = Key::new(case);
            let list: Vec<u32> =
                (0..1 + 4 * case as u32).filter(|&x| key.at(0).at(x.into()).unit() < 0.6).collect();
            let member = |at: u64| {
                let vertex = key.at(1).at(at).below(1 + 5 * case as usize) as u32;
                (key.at(2).at(at).unit() < 0.8).then_some(vertex)
            };
            let members: Vec<Option<u32>> = (0..1 + case % 11).map(member).collect();
            let bit = |at: usize| u16::from(members[at].is_some_and(|x| list.contains(&x))) << at;
            assert_eq!(find(isa, &members, &list), (0..members.len()).map(bit).sum::<u16>());
        }
    }
}
