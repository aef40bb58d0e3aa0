//! The build-up: given a coloring, counts the colorful treelets at every vertex.
//!
//! For each size, a vertex's *rows* are products of its own smaller sums, and its *sums* add up its
//! neighbors' rows. So only the second step reads edges, where Motivo (section 2.1) merges two
//! records for each edge. Records are flushed as they are finished, as in its section 3.2.

mod sums;

use std::ops::Range;

use self::sums::{Accumulators, Summands};
use crate::context::{Context, Phase};
use crate::error::Result;
use crate::graph::Csr;
use crate::store::{Buffer, Checksum, DataFile};
use crate::urn::table::layout::{PanelLayout, Table};
use crate::urn::table::panel::{Panel, Sink, Spares};
use crate::urn::table::roots::{self, BLOCK, BlockWeights, Roots};
use crate::urn::table::store::{Content, PanelStore};
use crate::urn::treelets::convolution::{LANES, Values, lane_groups};
use crate::urn::{Counts, MemoryPlan, Tables, UNIT};

struct Builder<'a, 'b> {
    plan: &'a MemoryPlan<'a>,
    context: &'b Context,
    phase: Phase<'b>,
    spares: &'b mut Spares,
    /// The bytes that panels may still take in memory.
    room: u64,
    /// Holds the rows of a panel that lives in a file while they are summed.
    working: Option<Buffer<f32>>,
    /// Whether those are the rows of the latest panel.
    working_is_current: bool,
    store: Option<&'b dyn PanelStore>,
}

impl Tables {
    /// Counts the colorful treelets of `graph` under `colors`. Panels come from `store` if it has
    /// them, and go to it if not.
    pub(crate) fn build(
        plan: &MemoryPlan,
        graph: Csr,
        colors: Vec<u8>,
        spares: &mut Spares,
        store: Option<&dyn PanelStore>,
        context: &Context,
    ) -> Result<Tables> {
        let treelets = plan.treelets;
        let vertices = graph.vertices();
        let passes: usize = plan.tables.iter().map(|table| table.panels.len()).sum();
        let steps = (passes + 1) * vertices + passes * graph.targets.len();
        let phase = context.phase("building", Some(steps as u64));
        let mut builder = Builder {
            plan,
            context,
            phase,
            spares,
            room: plan.room,
            working: None,
            working_is_current: false,
            store,
        };
        let mut values = context.per_thread(|| Values::new(treelets, plan.isa));
        let mut counts = Counts::default();
        for table in &plan.tables {
            let (mut rows, mut sums) = (Vec::new(), Vec::new());
            for layout in &table.panels {
                if table.size > 1 {
                    rows.push(builder.rows(&counts, table.size, layout, vertices, &mut values)?);
                }
                sums.push(builder.sums(graph, &colors, table, layout, rows.last())?);
            }
            counts.rows.push(rows);
            counts.sums.push(sums);
        }
        builder.working = None;
        let weights = builder.weights(&counts, vertices, &mut values)?;
        let roots = Roots::new(treelets, weights, context)?;
        Ok(Tables { colors, counts, roots })
    }

    /// Gives the memory of the tables to the next coloring.
    pub(crate) fn recycle(self, spares: &mut Spares) {
        let panels = self.counts.rows.into_iter().chain(self.counts.sums).flatten();
        panels.chain([self.roots.weights]).for_each(|panel| spares.give(panel));
    }
}

impl Builder<'_, '_> {
    /// Makes a panel of `records` records with `fill`: in memory while there is room, else in a
    /// file. Rows in a file get a working copy too.
    fn panel(
        &mut self,
        content: Content,
        records: usize,
        width: usize,
        fill: impl FnOnce(Sink, &Phase) -> Result<()>,
    ) -> Result<Panel> {
        let cells = records * width;
        let bytes = (cells * size_of::<f32>()) as u64;
        self.working_is_current = false;
        if let Some(store) = self.store
            && let Some(kept) = store.get(&content, bytes, self.context)?
        {
            return Ok(Panel::File(kept));
        }
        let mut buffer = None;
        if let Some(room) = self.room.checked_sub(bytes) {
            (self.room, buffer) = (room, Some(self.spares.take(cells)?));
        } else if matches!(content, Content::Rows(..)) && width <= self.plan.working_width {
            if self.working.is_none() {
                self.working = Some(Buffer::zeroed(records * self.plan.working_width)?);
            }
            self.working_is_current = true;
        }
        let needs_file = buffer.is_none();
        let memory = buffer
            .as_deref_mut()
            .or(self.working.as_deref_mut().filter(|_| self.working_is_current));
        let mut work = Some((fill, memory));
        let mut fill = |file: Option<&DataFile>, checksum: Option<&Checksum>| {
            work.take().map_or(Ok(()), |(fill, memory)| {
                fill(Sink { width, memory, file, checksum }, &self.phase)
            })
        };
        let file = match self.store {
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

    fn rows(
        &mut self,
        counts: &Counts,
        size: usize,
        layout: &PanelLayout,
        vertices: usize,
        values: &mut [Values],
    ) -> Result<Panel> {
        let Builder { plan, context, .. } = *self;
        let stride = layout.stride;
        let forests = &plan.treelets.levels[size].below[layout.columns.treelets.clone()];
        let tasks = even_tasks(vertices, (plan.task_cells / stride).next_multiple_of(LANES));
        self.panel(Content::Rows(size, layout.columns.clone()), vertices, stride, |sink, _| {
            sink.fill(context, values, tasks, |values, vertices, out| {
                for (lanes, rows) in lane_groups(vertices).zip(out.chunks_mut(LANES * stride)) {
                    counts.load(plan, size - 1, &lanes, values);
                    forests.iter().for_each(|&forest| values.compute(forest));
                    values.store(&layout.row_values, UNIT, stride, rows);
                }
                Ok(())
            })
        })
    }

    fn sums(
        &mut self,
        graph: Csr,
        colors: &[u8],
        table: &Table,
        layout: &PanelLayout,
        rows: Option<&Panel>,
    ) -> Result<Panel> {
        let Builder { plan, context, .. } = *self;
        let width = layout.sum_values.len();
        let working = self.working.take();
        let rows: &[f32] = match (rows, &working) {
            (Some(_), Some(working)) if self.working_is_current => working,
            (Some(rows), _) => rows,
            (None, _) => &[],
        };
        let summands =
            Summands { graph, colors, k: plan.treelets.k, size: table.size, layout, rows };
        let tasks = graph.tasks(plan.task_cells / width);
        let panel = self.panel(
            Content::Sums(table.size, layout.columns.clone()),
            graph.vertices(),
            width,
            |sink, phase| {
                let mut scratch = context.per_thread(Accumulators::default);
                sink.fill(context, &mut scratch, tasks, |scratch, vertices, out| {
                    let arcs = graph.offsets[vertices.end] - graph.offsets[vertices.start];
                    summands.add(plan.isa, vertices.clone(), scratch, out);
                    phase.advance(arcs + vertices.len() as u64)
                })
            },
        );
        self.working = working;
        panel
    }

    fn weights(
        &mut self,
        counts: &Counts,
        vertices: usize,
        values: &mut [Values],
    ) -> Result<Panel> {
        let Builder { plan, context, .. } = *self;
        let treelets = self.plan.treelets;
        let blocks = vertices.div_ceil(BLOCK);
        let width = roots::record_width(treelets.shapes.len());
        let mut scratch: Vec<_> =
            values.iter_mut().map(|v| (v, BlockWeights::new(treelets))).collect();
        let tasks = even_tasks(blocks, plan.task_cells / 4 / width);
        self.panel(Content::Weights, blocks, width, |sink, phase| {
            sink.fill(context, &mut scratch, tasks, |(values, weights), blocks, out| {
                for (block, record) in blocks.zip(out.chunks_exact_mut(width)) {
                    let own = block * BLOCK..vertices.min((block + 1) * BLOCK);
                    for (group, lanes) in lane_groups(own.clone()).enumerate() {
                        counts.load(plan, treelets.k / 2, &lanes, values);
                        weights.add(treelets, values, group);
                    }
                    weights.finish(own.len(), record);
                    phase.advance(own.len() as u64)?;
                }
                Ok(())
            })
        })
    }
}

fn even_tasks(count: usize, each: usize) -> impl Iterator<Item = Range<usize>> + Send {
    let each = each.max(1);
    (0..count).step_by(each).map(move |start| start..count.min(start + each))
}
