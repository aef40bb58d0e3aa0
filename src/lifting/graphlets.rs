//! The graphlets of one order that a lifter has met, and how they arise from smaller ones.
//!
//! In rooted lifting, vertex 0 of each graphlet is the root. Isomorphisms must fix it, and no
//! parent leaves it out.

use hashbrown::HashMap;

use crate::graphlet::SmallGraph;

/// A graphlet's index among those of its order. The index depends on what a thread has lifted
/// before, so no result may depend on it.
pub(super) type Class = u32;

pub(super) const NONE: Class = Class::MAX;

/// Up to this order, there are few enough graphlets to keep a table of all children of each.
pub(super) const LARGEST_TABULATED: usize = 8;

pub(super) struct Graphlets {
    pub order: usize,
    is_rooted: bool,
    forms: Vec<u128>,
    classes: HashMap<u128, Class>,
    /// The child for each graphlet and mask, or [`NONE`] if it has not been computed yet.
    children: Vec<Class>,
    /// The cached results of [`Graphlets::order_of_child`], for small orders only. Zero means not
    /// computed yet.
    orders: Vec<u64>,
    /// For each graphlet and vertex, the graphlet that remains without that vertex, or [`NONE`] for
    /// a cut vertex. A row that is all `NONE` has not been computed yet.
    parents: Vec<Class>,
}

impl Graphlets {
    pub(super) fn new(order: usize, is_rooted: bool) -> Graphlets {
        let (forms, classes, children, orders, parents) = Default::default();
        Graphlets { order, is_rooted, forms, classes, children, orders, parents }
    }

    pub(super) fn len(&self) -> usize {
        self.forms.len()
    }

    pub(super) fn form(&self, class: Class) -> u128 {
        self.forms[class as usize]
    }

    pub(super) fn enter(&mut self, form: u128) -> Class {
        *self.classes.entry(form).or_insert_with(|| {
            self.forms.push(form);
            self.forms.len() as Class - 1
        })
    }

    fn canonical(&self, graph: SmallGraph) -> u128 {
        if self.is_rooted { graph.canonical_by(|v| v.min(1)) } else { graph.canonical() }.bits()
    }

    /// The graphlet with one more vertex, which is joined to those in `mask`.
    fn grown(&self, class: Class, mask: usize) -> SmallGraph {
        let pairs = self.order * (self.order - 1) / 2;
        SmallGraph::from_bits(self.order + 1, self.form(class) | (mask as u128) << pairs)
    }

    /// Extends the tables of children to cover all graphlets found so far.
    pub(super) fn tabulate(&mut self) {
        if self.order <= LARGEST_TABULATED {
            self.children.resize(self.len() << self.order, NONE);
        }
        if self.order < LARGEST_TABULATED {
            self.orders.resize(self.len() << self.order, 0);
        }
    }

    /// The class of [`Graphlets::grown`] among the `larger` graphlets.
    #[inline(always)]
    pub(super) fn child(&mut self, class: Class, mask: usize, larger: &mut Graphlets) -> Class {
        match self.children.get((class as usize) << self.order | mask) {
            Some(&child) if child != NONE => child,
            _ => self.find_child(class, mask, larger),
        }
    }

    #[inline(never)]
    fn find_child(&mut self, class: Class, mask: usize, larger: &mut Graphlets) -> Class {
        let child = larger.enter(self.canonical(self.grown(class, mask)));
        if let Some(cell) = self.children.get_mut((class as usize) << self.order | mask) {
            *cell = child;
        }
        child
    }

    /// Four bits for each vertex of [`Graphlets::grown`]: its place in the canonical order.
    pub(super) fn order_of_child(&mut self, class: Class, mask: usize) -> u64 {
        let cell = (class as usize) << self.order | mask;
        if let Some(&known) = self.orders.get(cell).filter(|&&known| known != 0) {
            return known;
        }
        let grown = self.grown(class, mask);
        let vertices = if self.is_rooted {
            grown.canonical_order_by(|v| v.min(1))
        } else {
            grown.canonical_order()
        };
        let places = (0..=self.order).map(|place| (place as u64) << (4 * vertices[place])).sum();
        if let Some(known) = self.orders.get_mut(cell) {
            *known = places;
        }
        places
    }

    /// For each vertex of `class`, the graphlet in `smaller` that remains without it, or [`NONE`]
    /// if it is a cut vertex or the root.
    pub(super) fn parents(&mut self, class: Class, smaller: &mut Graphlets) -> &[Class] {
        self.parents.resize(self.forms.len() * self.order, NONE);
        let row = &mut self.parents[class as usize * self.order..][..self.order];
        if row.iter().all(|&parent| parent == NONE) {
            let graph = SmallGraph::from_bits(self.order, self.forms[class as usize]);
            for (vertex, parent) in row.iter_mut().enumerate().skip(self.is_rooted.into()) {
                let rest = graph.without(vertex);
                if rest.is_connected() {
                    *parent = smaller.enter(smaller.canonical(rest));
                }
            }
        }
        row
    }
}
