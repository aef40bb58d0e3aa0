//! The build-up: for each size, rows from smaller sums, then sums from the neighbors' rows.

use std::ops::Range;

use super::layout::{Layout, Table};
use super::panel::{Panel, Sink, Spares};
use super::roots::{self, BLOCK, BlockWeights, Roots};
use super::shelf::{Content, Shelf};
use super::sums::{Accumulators, Summands};
use super::values::{LANES, Values, lane_groups};
use super::{Blueprint, Counts, Tables, UNIT};
use crate::context::{Context, Phase};
use crate::error::Result;
use crate::graph::Csr;
use crate::store::{Buffer, Checksum, DataFile};

/// The arcs after which a task takes no further vertex.
const TASK_ARCS: u64 = 1 << 15;

struct Builder<'a, 'b> {
    blueprint: &'a Blueprint<'a>,
    context: &'b Context,
    phase: Phase<'b>,
    spares: &'b mut Spares,
    /// The bytes that panels may still take in memory.
    room: u64,
    /// Holds the rows of a panel that lives in a file while they are summed.
    working: Option<Buffer<f32>>,
    /// Whether those are the rows of the latest panel.
    working_is_current: bool,
    shelf: Option<&'b dyn Shelf>,
}

impl Tables {
    /// Counts the colorful treelets of `graph` under `colors`. Panels come from `shelf` if it has
    /// them, and go to it if not.
    pub(crate) fn build(
        blueprint: &Blueprint,
        graph: Csr,
        colors: Vec<u8>,
        spares: &mut Spares,
        shelf: Option<&dyn Shelf>,
        context: &Context,
    ) -> Result<Tables> {
        let (scheme, vertices) = (blueprint.scheme, graph.vertices());
        let passes: usize = blueprint.tables.iter().map(|table| table.panels.len()).sum();
        let steps = (passes + 1) * vertices + passes * graph.targets.len();
        let phase = context.phase("building", Some(steps as u64));
        let mut builder = Builder {
            blueprint,
            context,
            phase,
            spares,
            room: blueprint.room,
            working: None,
            working_is_current: false,
            shelf,
        };
        let mut values = context.per_thread(|| Values::new(scheme, blueprint.isa));
        let mut counts = Counts::default();
        for table in &blueprint.tables {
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
        let roots = Roots::new(scheme, weights, context)?;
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
        (records, width): (usize, usize),
        fill: impl FnOnce(Sink, &Phase) -> Result<()>,
    ) -> Result<Panel> {
        let (cells, bytes) = (records * width, (records * width * size_of::<f32>()) as u64);
        self.working_is_current = false;
        if let Some(shelf) = self.shelf
            && let Some(kept) = shelf.get(&content, bytes, self.context)?
        {
            return Ok(Panel::File(kept));
        }
        let mut buffer = None;
        if let Some(room) = self.room.checked_sub(bytes) {
            (self.room, buffer) = (room, Some(self.spares.take(cells)?));
        } else if matches!(content, Content::Rows(..)) && width <= self.blueprint.working_width {
            if self.working.is_none() {
                self.working = Some(Buffer::zeroed(records * self.blueprint.working_width)?);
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
        let file = match self.shelf {
            Some(shelf) => Some(shelf.put(&content, &mut |file| {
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
        layout: &Layout,
        vertices: usize,
        values: &mut [Values],
    ) -> Result<Panel> {
        let (blueprint, context, stride) = (self.blueprint, self.context, layout.stride);
        let forests = &blueprint.scheme.levels[size].below[layout.columns.treelets.clone()];
        let tasks = even_tasks(vertices, (blueprint.task_cells / stride).next_multiple_of(LANES));
        self.panel(Content::Rows(size, layout.columns.clone()), (vertices, stride), |sink, _| {
            sink.fill(context, values, tasks, |values, vertices, out| {
                for (lanes, rows) in lane_groups(vertices).zip(out.chunks_mut(LANES * stride)) {
                    counts.load(blueprint, size - 1, &lanes, values);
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
        layout: &Layout,
        rows: Option<&Panel>,
    ) -> Result<Panel> {
        let (blueprint, context, width) = (self.blueprint, self.context, layout.sum_values.len());
        let working = self.working.take();
        let rows: &[f32] = match (rows, &working) {
            (Some(_), Some(working)) if self.working_is_current => working,
            (Some(rows), _) => rows,
            (None, _) => &[],
        };
        let summands =
            Summands { graph, colors, k: blueprint.scheme.k, size: table.size, layout, rows };
        let tasks = arc_tasks(graph, blueprint.task_cells / width);
        let panel = self.panel(
            Content::Sums(table.size, layout.columns.clone()),
            (graph.vertices(), width),
            |sink, phase| {
                let mut scratch = context.per_thread(Accumulators::default);
                sink.fill(context, &mut scratch, tasks, |scratch, vertices, out| {
                    let arcs = graph.offsets[vertices.end] - graph.offsets[vertices.start];
                    summands.add(blueprint.isa, vertices.clone(), scratch, out);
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
        let (blueprint, context, scheme) = (self.blueprint, self.context, self.blueprint.scheme);
        let (blocks, width) = (vertices.div_ceil(BLOCK), roots::record_width(scheme.shapes.len()));
        let mut scratch: Vec<_> =
            values.iter_mut().map(|v| (v, BlockWeights::new(scheme))).collect();
        let tasks = even_tasks(blocks, blueprint.task_cells / 4 / width);
        self.panel(Content::Weights, (blocks, width), |sink, phase| {
            sink.fill(context, &mut scratch, tasks, |(values, weights), blocks, out| {
                for (block, record) in blocks.zip(out.chunks_exact_mut(width)) {
                    let own = block * BLOCK..vertices.min((block + 1) * BLOCK);
                    for (group, lanes) in lane_groups(own.clone()).enumerate() {
                        counts.load(blueprint, scheme.k / 2, &lanes, values);
                        weights.add(scheme, values, group);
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

/// Ranges of at most `most` vertices, and of about as many arcs each.
pub(super) fn arc_tasks(graph: Csr<'_>, most: usize) -> impl Iterator<Item = Range<usize>> + Send {
    let mut start = 0;
    (0..graph.vertices()).map_while(move |_| {
        let offsets = &graph.offsets[start..graph.vertices().min(start + most.max(1))];
        let enough = offsets.first()? + TASK_ARCS;
        let task = start..start + offsets.partition_point(|&offset| offset < enough);
        start = task.end;
        Some(task)
    })
}
