//! Which trees are counted for one k, and from which smaller ones.
//!
//! Each tree on k vertices (a *shape*) is rooted at its centroid, so no branch has over k/2
//! vertices. The branches below one vertex are a *forest*. A vertex's count of a forest with one
//! branch is a sum over its neighbors; that of any other is a product of two smaller forests.
//!
//! This is the recurrence of Motivo, section 2.1, which roots trees anywhere and so needs tables
//! of all sizes up to k.

pub(super) mod convolution;
pub(super) mod encoding;
pub(super) mod spanning;

use hashbrown::HashMap;

use self::encoding::Treelet;
use crate::urn::coloring::sets::{ColorSets, binomial};

/// An index into [`Treelets::forests`].
pub(crate) type ForestId = u16;

/// How one vertex's counts of a forest come about.
#[derive(Clone, Copy)]
pub(crate) enum Recipe {
    /// The sums of this one branch, by its place among the treelets of its size.
    Branch(u16),
    /// The subset convolution of two forests, which meets each copy `1 / share` times.
    Product { parts: [ForestId; 2], ways: usize, share: f64 },
}

pub(crate) struct Forest {
    /// The vertices in all branches, which is also the size of its color sets.
    pub size: usize,
    pub only_leaves: bool,
    pub recipe: Recipe,
    /// Where its counts, one for each color set, start among a vertex's values.
    pub at: usize,
}

/// A tree on k vertices.
pub(crate) struct TreeShape {
    pub forest: ForestId,
    /// One half where both centroids meet each copy, else one.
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
    /// A forest stands after its parts.
    pub forests: Vec<Forest>,
    /// By size, from 0 to k/2.
    pub levels: Vec<Level>,
    pub shapes: Vec<TreeShape>,
    /// The values of one vertex: all forests, under all color sets.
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
                level.below.extend((size > 1).then(|| treelets.forest(treelet)));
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

    /// For each size, the counts in a vertex's row.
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

/// The weight of this rooting of a shape, or nothing if the other centroid counts the shape.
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

/// Cuts a forest in two. A shape is cut evenly, so that no forest much over k/2 vertices is ever
/// needed. A smaller forest sheds its smallest branch, which leaves the fewest ways to cut a set.
fn cut(branches: &[Treelet], evenly: bool) -> [Vec<Treelet>; 2] {
    let mut falling = branches.to_vec();
    falling.sort_by_key(|branch| std::cmp::Reverse(branch.size()));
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
