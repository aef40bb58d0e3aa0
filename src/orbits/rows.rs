//! The exact counts of some vertices or edges, without the users' ids.

use std::borrow::Cow;

use super::OrbitOptions;
use super::catalog::Column;
use super::enumeration::Entry;
use super::in_parts::Stored;
use crate::exact::OrbitRows;

/// The counts of some consecutive columns.
pub(super) struct Block {
    pub columns: Cow<'static, [Column]>,
    pub counts: Counts,
}

pub(super) enum Counts {
    /// For each column, its count at each vertex of the graph.
    ByVertex(Vec<Vec<u128>>),
    /// For each row, its counts that are not zero, in order of column.
    ByRow(Vec<Vec<Entry>>),
    /// The rows that a count in parts has stored. This is then the only block.
    Stored(Stored),
}

impl Block {
    pub(super) fn bytes(&self) -> u64 {
        let bytes: usize = match &self.counts {
            Counts::ByVertex(columns) => columns.iter().map(|own| size_of_val(&own[..])).sum(),
            Counts::ByRow(rows) => rows.iter().map(|own| 24 + size_of_val(&own[..])).sum(),
            Counts::Stored(_) => 0,
        };
        bytes as u64
    }
}

pub(super) struct Rows {
    pub options: OrbitOptions,
    /// The first columns, if the kernels count them.
    pub kernels: Option<Box<dyn OrbitRows>>,
    /// The other columns.
    pub blocks: Vec<Block>,
    /// The vertices, sorted by id.
    pub sorted: Vec<u32>,
    /// For each edge, the indices of its two ends in `sorted`, and then its number in the kernels.
    /// The list is sorted. It is empty if the rows are stored.
    pub edges: Vec<[u32; 3]>,
}

impl Rows {
    /// Rows that have no columns yet.
    pub(super) fn new(options: OrbitOptions, sorted: Vec<u32>) -> Rows {
        Rows { options, kernels: None, blocks: Vec::new(), sorted, edges: Vec::new() }
    }

    fn stored(&self) -> Option<&Stored> {
        if let Counts::Stored(stored) = &self.blocks.first()?.counts { Some(stored) } else { None }
    }

    pub(super) fn kernel_width(&self) -> usize {
        self.kernels.as_ref().map_or(0, |kernels| kernels.columns())
    }

    /// The number of columns.
    pub(super) fn width(&self) -> usize {
        self.kernel_width() + self.blocks.iter().map(|block| block.columns.len()).sum::<usize>()
    }

    pub(super) fn len(&self) -> usize {
        match self.stored() {
            _ if !self.options.edges => self.sorted.len(),
            Some(stored) => stored.table.rows(),
            None => self.edges.len(),
        }
    }

    pub(super) fn counts(&self, row: usize, counts: &mut [u128]) {
        if let Some(kernels) = &self.kernels {
            kernels.row(self.index(row), counts);
        }
        let [first, end] = [self.kernel_width(), self.width()].map(|end| end.min(counts.len()));
        counts[first..end].fill(0);
        self.visit_blocks(row, |column, count| {
            if let Some(cell) = counts.get_mut(column) {
                *cell = count;
            }
        });
    }

    pub(super) fn nonzero(&self, row: usize, mut visit: impl FnMut(usize, u128)) {
        if let Some(kernels) = &self.kernels {
            let mut counts = [0; 73];
            kernels.row(self.index(row), &mut counts);
            let counts = counts[..kernels.columns()].iter().enumerate();
            counts.filter(|own| *own.1 > 0).for_each(|(column, &count)| visit(column, count));
        }
        self.visit_blocks(row, visit);
    }

    /// Like [`Rows::nonzero`], for the columns after those of the kernels.
    fn visit_blocks(&self, row: usize, mut visit: impl FnMut(usize, u128)) {
        let mut first = self.kernel_width();
        for block in &self.blocks {
            match &block.counts {
                Counts::ByVertex(columns) => {
                    let counts = columns.iter().map(|column| column[self.index(row)]).zip(first..);
                    counts.filter(|own| own.0 > 0).for_each(|(count, column)| visit(column, count));
                }
                Counts::ByRow(rows) => {
                    rows[row].iter().for_each(|own| visit(first + own.column as usize, own.count))
                }
                Counts::Stored(stored) => stored.nonzero(row, self.options.edges, &mut visit),
            }
            first += block.columns.len();
        }
    }

    /// The number of a row's vertex or edge.
    fn index(&self, row: usize) -> usize {
        (if self.options.edges { self.edges[row][2] } else { self.sorted[row] }) as usize
    }

    /// The ends of a row's edge, or its vertex twice.
    pub(super) fn ends(&self, row: usize) -> [u32; 2] {
        let mut places = [row as u32; 2];
        match self.stored() {
            _ if !self.options.edges => {}
            Some(stored) => places.iter_mut().zip(stored.table.keys(row)).for_each(|(a, b)| *a = b),
            None => places.copy_from_slice(&self.edges[row][..2]),
        }
        places.map(|place| self.sorted[place as usize])
    }

    /// The row of the edge whose ends have the indices `a` and `b` in `sorted`.
    #[cfg(feature = "cli")]
    pub(super) fn row_of_edge(&self, [a, b]: [u32; 2]) -> usize {
        let places = [a.min(b), a.max(b)];
        match self.stored() {
            Some(stored) => stored.table.find(&places).expect("every edge has a row"),
            None => self.edges.partition_point(|edge| [edge[0], edge[1]] < places),
        }
    }
}
