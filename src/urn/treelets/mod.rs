//! Which trees are counted for one k, and from which smaller ones.
//!
//! Each tree on k vertices (a *shape*) is rooted at its centroid, so no branch has more than k/2
//! vertices. The branches below one vertex form a *forest*. At a vertex, the count of a forest with
//! one branch is a sum over the neighbors. The count of any other forest is a convolution of two
//! smaller forests.
//!
//! This is the recurrence of Motivo, section 2.1, which roots trees anywhere and so needs tables
//! of all sizes up to k.

pub(super) mod convolution;
pub(super) mod encoding;
pub(super) mod spanning;

use hashbrown::HashMap;

use self::encoding::Treelet;
use crate::sort;
use crate::urn::coloring::sets::{ColorSets, binomial};

/// An index into [`Treelets::forests`].
pub(crate) type ForestId = u16;

/// How a vertex's counts of a forest are computed.
#[derive(Clone, Copy)]
pub(crate) enum Recipe {
    /// A single branch, whose counts are stored sums. The number is its index among the treelets of
    /// its size.
    Branch(u16),
    /// The subset convolution of two forests, with `ways` splits per color set. It counts each copy
    /// `1 / share` times.
    Product { parts: [ForestId; 2], ways: usize, share: f64 },
}

pub(crate) struct Forest {
    /// The total number of vertices in the branches, which is also the size of the forest's color
    /// sets.
    pub size: usize,
    pub only_leaves: bool,
    pub recipe: Recipe,
    /// The index in a vertex's `Values` at which the forest's counts start, one per color set.
    pub at: usize,
}

/// A tree on k vertices.
pub(crate) struct TreeShape {
    pub forest: ForestId,
    /// One half if the tree has two symmetric centroids, so that each copy is counted twice.
    /// Otherwise one.
    pub share: f64,
}

/// The treelets of one size: those that can be a branch.
#[derive(Default)]
pub(crate) struct Level {
    /// For each treelet, the forest that has it as its only branch.
    pub hanging: Vec<ForestId>,
    /// For each treelet, the forest below its root. Empty for the leaf.
    pub below: Vec<ForestId>,
}

pub(crate) struct Treelets {
    pub k: usize,
    pub sets: ColorSets,
    /// Every forest comes after the forests that it is computed from.
    pub forests: Vec<Forest>,
    /// By size, from 0 to k/2.
    pub levels: Vec<Level>,
    pub shapes: Vec<TreeShape>,
    /// The number of values per vertex: one for each forest and color set.
    pub width: usize,
    ids: HashMap<Treelet, ForestId>,
}

impl Treelets {
    pub(crate) fn new(k: usize) -> Treelets {
        let sets = ColorSets::new(k);
        let levels = vec![Level::default()];
        let (forests, shapes, ids) = Default::default();
        let mut treelets = Treelets { k, sets, forests, levels, shapes, width: 0, ids };
        let trees = Treelet::all(k, k / 2);
        for (size, of_size) in trees.iter().enumerate().take(k / 2 + 1).skip(1) {
            let mut level = Level::default();
            for (place, &treelet) in of_size.iter().enumerate() {
                if size > 1 {
                    level.below.push(treelets.forest(treelet));
                }
                let alone = Treelet::from_branches(&[treelet]);
                level.hanging.push(treelets.add(alone, Recipe::Branch(place as u16)));
            }
            treelets.levels.push(level);
        }
        for &tree in &trees[k] {
            if let Some(share) = centroid_share(tree, k) {
                let forest = treelets.forest(tree);
                treelets.shapes.push(TreeShape { forest, share });
            }
        }
        treelets
    }

    #[inline(always)]
    pub(crate) fn get(&self, forest: ForestId) -> &Forest {
        &self.forests[usize::from(forest)]
    }

    /// For each treelet size, the number of counts in a vertex's row.
    pub(crate) fn row_widths(&self) -> impl Iterator<Item = usize> {
        (1..=self.k / 2)
            .map(|size| self.levels[size].hanging.len() * binomial(self.k - 1, size - 1))
    }

    /// The multiplications that one vertex needs for all of its forests.
    pub(crate) fn products(&self) -> usize {
        let cost = |forest: &Forest| match forest.recipe {
            Recipe::Branch(_) => 0,
            Recipe::Product { ways, .. } => ways * self.sets.of_size(forest.size).len(),
        };
        self.forests.iter().map(cost).sum()
    }

    /// The forest below the root of `tree`, which is added with its parts if it is new.
    fn forest(&mut self, tree: Treelet) -> ForestId {
        if let Some(&id) = self.ids.get(&tree) {
            return id;
        }
        let branches = tree.branches();
        let halves = cut(&branches, tree.size() == self.k);
        let repeats = branches.chunk_by(|a, b| a == b).map(|equal| {
            binomial(equal.len(), halves[0].iter().filter(|&&branch| branch == equal[0]).count())
        });
        let share = 1.0 / repeats.product::<usize>() as f64;
        let parts = halves.map(|half| self.forest(Treelet::from_branches(&half)));
        let ways = binomial(tree.size() - 1, self.get(parts[0]).size);
        self.add(tree, Recipe::Product { parts, ways, share })
    }

    fn add(&mut self, tree: Treelet, recipe: Recipe) -> ForestId {
        let id = self.forests.len() as ForestId;
        let size = tree.size() - 1;
        let only_leaves = tree.branches().len() == size;
        self.forests.push(Forest { size, only_leaves, recipe, at: self.width });
        self.width += self.sets.of_size(size).len();
        self.ids.insert(tree, id);
        id
    }
}

/// The factor for copies that are counted with this root, or `None` if the shape is counted at its
/// other centroid.
fn centroid_share(tree: Treelet, k: usize) -> Option<f64> {
    let mut branches = tree.branches();
    let Some(at) = branches.iter().position(|branch| 2 * branch.size() == k) else {
        return Some(1.0);
    };
    let far_half = branches.remove(at);
    match Treelet::from_branches(&branches).cmp(&far_half) {
        std::cmp::Ordering::Less => Some(1.0),
        std::cmp::Ordering::Equal => Some(0.5),
        std::cmp::Ordering::Greater => None,
    }
}

/// Splits a forest in two. The forest of a whole shape is split `evenly`, so that no part has much
/// more than k/2 vertices. A smaller forest loses only its smallest branch, which minimizes the
/// number of splits of each color set.
fn cut(branches: &[Treelet], evenly: bool) -> [Vec<Treelet>; 2] {
    let mut falling = branches.to_vec();
    sort::by_key(&mut falling, |branch| std::cmp::Reverse(branch.size()));
    if !evenly {
        let smallest = falling.split_off(falling.len() - 1);
        return [falling, smallest];
    }
    let (mut halves, mut sizes) = ([vec![], vec![]], [0, 0]);
    for branch in falling {
        let lighter = usize::from(sizes[1] < sizes[0]);
        sizes[lighter] += branch.size();
        halves[lighter].push(branch);
    }
    halves
}

#[cfg(test)]
mod tests {
    use super::Treelets;

    #[test]
    fn there_is_one_shape_for_each_free_tree() {
        let counts: Vec<usize> = (3..=16).map(|k| Treelets::new(k).shapes.len()).collect();
        assert_eq!(counts, [1, 2, 3, 6, 11, 23, 47, 106, 235, 551, 1301, 3159, 7741, 19320]);
    }
}
