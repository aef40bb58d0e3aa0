//! The build-up: given a coloring, counts the colorful treelets at every vertex.
//!
//! Each treelet size takes two steps. First, a vertex's *row* is computed from products of its own
//! sums of smaller sizes. Second, its *sums* add up the rows of its neighbors. Only the second step
//! reads edges, whereas Motivo (section 2.1) merges two records for each edge. Records are flushed
//! as soon as they are finished, as in Motivo's section 3.2.

pub(super) mod sums;
pub(super) mod weights;

use self::sums::Summands;
use crate::context::{Context, Phase};
use crate::error::Result;
use crate::graph::Csr;
use crate::store::{Buffer, Checksum, DataFile};
use crate::urn::cell::Cell;
use crate::urn::table::Counts;
use crate::urn::table::layout::{PanelLayout, RowLayout, Table};
use crate::urn::table::panel::{Panel, Sink, Spares};
use crate::urn::table::roots::{self, Roots};
use crate::urn::table::rows::RowSource;
use crate::urn::table::store::{Content, KeptPanel, PanelStore};
use crate::urn::treelets::convolution::Values;
use crate::urn::tuning::BLOCK;
use crate::urn::{MemoryPlan, Tables};

/// The persistent storage for the panels of one coloring.
#[derive(Default)]
pub(crate) struct Storage<'a> {
    /// Panels from an earlier process, which need not be built again.
    pub kept: Vec<KeptPanel>,
    /// Where to save each newly built panel, if anywhere.
    pub store: Option<&'a dyn PanelStore>,
}

struct Builder<'a, 'b> {
    plan: &'a MemoryPlan<'a>,
    graph: Csr<'b>,
    colors: &'b [u8],
    context: &'b Context,
    phase: Phase<'b>,
    spares: &'b mut Spares,
    storage: Storage<'b>,
    /// The remaining memory for panels, in bytes.
    panel_budget: u64,
}

impl Tables {
    /// Counts the colorful treelets of `graph` under `colors`.
    pub(crate) fn build(
        plan: &MemoryPlan,
        graph: Csr,
        colors: Vec<u8>,
        spares: &mut Spares,
        storage: Storage,
        context: &Context,
    ) -> Result<Tables> {
        let treelets = plan.treelets;
        let vertices = graph.vertices();
        let passes = plan.passes().count();
        let steps = (passes + 1) * vertices + passes * graph.targets.len();
        let phase = context.phase("building", Some(steps as u64));
        let mut builder = Builder {
            plan,
            graph,
            colors: &colors,
            context,
            phase,
            spares,
            storage,
            panel_budget: plan.panel_budget,
        };
        let mut values = context.per_thread(|| Values::new(treelets, plan.isa));
        let mut counts = Counts::default();
        let mut buffer = Buffer::zeroed(0)?;
        for table in &plan.tables {
            builder.table(table, &mut counts, &mut buffer, &mut values)?;
        }
        drop(buffer);
        let weights = builder.weights(&counts, &mut values)?;
        drop(builder);
        let roots = Roots::new(treelets, weights, context)?;
        Ok(Tables { colors, counts, roots })
    }

    /// Hands the tables' buffers to `spares`, for reuse by the next coloring.
    pub(crate) fn recycle(self, spares: &mut Spares) {
        self.counts.rows.into_iter().for_each(|rows| spares.give(rows));
        for panel in self.counts.sums.into_iter().flatten().chain([self.roots.weights]) {
            if let Panel::Memory(buffer) = panel {
                spares.give(buffer);
            }
        }
    }
}

impl Builder<'_, '_> {
    /// Builds `table` and appends it to `counts`. If the rows are not kept in memory, each panel
    /// reuses `buffer` for them.
    fn table(
        &mut self,
        table: &Table,
        counts: &mut Counts,
        buffer: &mut Buffer<Cell>,
        values: &mut [Values],
    ) -> Result<()> {
        let Builder { plan, graph, colors, context, .. } = *self;
        let (size, vertices) = (table.rows.size, graph.vertices());
        let source = RowSource { plan, counts, colors };
        let mut fill = |layout: &RowLayout, rows: &mut [Cell]| {
            source.fill(layout, 0..vertices, rows, values.iter_mut(), context)
        };
        let mut whole = None;
        if size > 1 && plan.is_resident() {
            whole = Some(self.spares.take(vertices * table.rows.stride)?);
        }
        let mut sums = Vec::new();
        let mut is_filled = false;
        for layout in &table.panels {
            let content = Content::Sums(size, layout.columns.clone());
            if let Some(kept) = self.kept(&content, vertices * layout.sum_values.len()) {
                self.phase.advance((vertices + graph.targets.len()) as u64)?;
                sums.push(kept);
                continue;
            }
            let rows = whole.as_mut().unwrap_or(buffer);
            if size > 1 {
                rows.renew(vertices * layout.rows.stride)?;
                fill(&layout.rows, rows)?;
            }
            is_filled = table.panels.len() == 1;
            let filled = rows.len().min(vertices * layout.rows.stride);
            sums.push(self.sums(content, layout, &rows[..filled])?);
        }
        if let Some(rows) = whole.as_mut().filter(|_| !is_filled) {
            fill(&table.rows, rows)?;
        }
        counts.rows.extend(whole);
        counts.sums.push(sums);
        Ok(())
    }

    /// Takes the saved panel with this `content`, if there is one and it has exactly `cells` cells.
    fn kept(&mut self, content: &Content, cells: usize) -> Option<Panel> {
        let kept = &mut self.storage.kept;
        let bytes = cells * size_of::<Cell>();
        let at = kept.iter().position(|one| one.content == *content && one.cells.len() == bytes)?;
        Some(Panel::File(kept.swap_remove(at).cells))
    }

    /// Creates a panel of `records` records of `width` cells, which `fill` writes. The panel is in
    /// memory if it fits in the remaining budget, and otherwise in a file.
    fn panel(
        &mut self,
        content: Content,
        records: usize,
        width: usize,
        mut fill: impl FnMut(Sink, &Phase) -> Result<()>,
    ) -> Result<Panel> {
        let cells = records * width;
        let bytes = (cells * size_of::<Cell>()) as u64;
        let mut buffer = None;
        if let Some(panel_budget) = self.panel_budget.checked_sub(bytes) {
            (self.panel_budget, buffer) = (panel_budget, Some(self.spares.take(cells)?));
        }
        let needs_file = buffer.is_none();
        let mut fill = |file: Option<&DataFile>, checksum: Option<&Checksum>| {
            fill(Sink { width, memory: buffer.as_deref_mut(), file, checksum }, &self.phase)
        };
        let file = match self.storage.store {
            Some(store) => Some(store.put(&content, &mut |file| {
                let checksum = Checksum::default();
                fill(Some(file), Some(&checksum)).map(|()| (bytes, checksum.finish()))
            })?),
            None => {
                let file =
                    needs_file.then(|| DataFile::scratch(self.context.temp_dir())).transpose()?;
                fill(file.as_ref(), None).map(|()| file)?
            }
        };
        match (buffer, file) {
            (Some(buffer), _) => Ok(Panel::Memory(buffer)),
            (None, Some(file)) => file.map().map(Panel::File),
            (None, None) => unreachable!("a panel without memory has a file"),
        }
    }

    fn sums(&mut self, content: Content, layout: &PanelLayout, rows: &[Cell]) -> Result<Panel> {
        let Builder { plan, graph, colors, context, .. } = *self;
        let (k, width) = (plan.treelets.k, layout.sum_values.len());
        let summands = Summands { graph, colors, neighbor_colors: colors, k, layout, rows };
        self.panel(content, graph.vertices(), width, |sink, phase| {
            summands.fill(plan, sink, phase, context)
        })
    }

    fn weights(&mut self, counts: &Counts, values: &mut [Values]) -> Result<Panel> {
        let Builder { plan, graph, context, .. } = *self;
        let blocks = graph.vertices().div_ceil(BLOCK);
        let width = roots::record_width(plan.treelets.shapes.len());
        if let Some(kept) = self.kept(&Content::Weights, blocks * width) {
            return Ok(kept);
        }
        self.panel(Content::Weights, blocks, width, |sink, phase| {
            weights::fill(plan, counts, graph.vertices(), values, sink, phase, context)
        })
    }
}
