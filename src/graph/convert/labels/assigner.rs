//! Collects the label of each vertex, and writes the labels to a graph file.

use hashbrown::HashMap;

use crate::error::{Error, Result};
use crate::graph::convert::limits::Limits;
use crate::graph::header::{Header, Sizes};
use crate::graph::section::{Entry, Section, join_names};
use crate::graphlet::Label;
use crate::readable::grouped;
use crate::sort;
use crate::store::{Buffer, Bytes, Canvas};

/// The labels of all vertices, as the graph file has them.
pub(in crate::graph) struct Labelling {
    pub numbers: Buffer<Label>,
    pub names: Vec<String>,
}

impl Labelling {
    pub(in crate::graph) fn entries(&self, sizes: Sizes) -> Vec<Entry> {
        let text_bytes = join_names(&self.names).len() as u64;
        Section::OF_LABELS.map(|section| sizes.entry(section, text_bytes)).into()
    }

    pub(in crate::graph) fn write(self, canvas: &Canvas, header: &Header) -> Result<()> {
        canvas
            .write_at(bytemuck::cast_slice(&self.numbers), header.entry(Section::Labels).offset)?;
        canvas.write_at(&join_names(&self.names), header.entry(Section::LabelNames).offset)
    }
}

/// Collects the vertices' labels, which may arrive in any order.
pub(in crate::graph) struct Assigner {
    /// What messages call the labels' source.
    source: String,
    /// The label of each vertex. Until `finish`, labels are numbered in order of appearance.
    numbers: Buffer<Label>,
    names: HashMap<String, Label>,
    /// A bit for each vertex that has its label.
    assigned: Buffer<u64>,
    count: usize,
    name_bytes: u64,
    max_name_bytes: u64,
}

impl Assigner {
    pub(in crate::graph) fn new(source: &str, vertices: u32, limits: &Limits) -> Result<Assigner> {
        // The labels may take half of the vertices' share, and the index the other half.
        limits.check_capacity(5 * u64::from(vertices))?;
        Ok(Assigner {
            source: source.to_owned(),
            numbers: Buffer::zeroed(vertices as usize)?,
            names: HashMap::new(),
            assigned: Buffer::zeroed(vertices.div_ceil(64) as usize)?,
            count: 0,
            name_bytes: 0,
            max_name_bytes: limits.vertex_bytes / 8,
        })
    }

    /// Gives `vertex` its `label`. If the vertex already has a different label, returns that label.
    pub(in crate::graph) fn assign(&mut self, vertex: u32, label: &str) -> Result<Option<&str>> {
        let (vertex, number) = (vertex as usize, self.number(label)?);
        if !self.has_label(vertex) {
            self.assigned[vertex / 64] |= 1 << (vertex % 64);
            self.numbers[vertex] = number;
            self.count += 1;
        }
        let assigned = self.numbers[vertex];
        if assigned == number {
            return Ok(None);
        }
        Ok(self.names.iter().find(|&(_, &known)| known == assigned).map(|(name, _)| name.as_str()))
    }

    fn has_label(&self, vertex: usize) -> bool {
        self.assigned[vertex / 64] >> (vertex % 64) & 1 == 1
    }

    /// How many vertices have no label yet.
    pub(super) fn missing(&self) -> u64 {
        (self.numbers.len() - self.count) as u64
    }

    fn number(&mut self, label: &str) -> Result<Label> {
        if let Some(&number) = self.names.get(label) {
            return Ok(number);
        }
        let Ok(number) = Label::try_from(self.names.len()) else {
            let problem = format!(
                "the vertices have more than {} different labels, the most that a graph can have; \
                 check that these are kinds of vertices and not their names, or join rare ones",
                grouped(self.names.len() as u64)
            );
            return Err(Error::bad_input(&self.source, problem));
        };
        self.name_bytes += label.len() as u64;
        if self.name_bytes > self.max_name_bytes {
            return Err(Error::Resources(format!(
                "the text of the labels outgrows its {} of the memory budget; raise `memory`, or \
                 shorten the labels",
                Bytes(self.max_name_bytes)
            )));
        }
        self.names.insert(label.to_owned(), number);
        Ok(number)
    }

    /// Gives unlabelled vertices the empty label, and renumbers the labels in the order of their
    /// names.
    pub(in crate::graph) fn finish(mut self) -> Result<Labelling> {
        let empty = if self.missing() > 0 { self.number("")? } else { 0 };
        let mut names = Vec::from_iter(std::mem::take(&mut self.names));
        sort::by(&mut names, Ord::cmp);
        let mut ranks = vec![0; names.len()];
        for (rank, &(_, number)) in names.iter().enumerate() {
            ranks[usize::from(number)] = rank as Label;
        }
        for vertex in 0..self.numbers.len() {
            let number = if self.has_label(vertex) { self.numbers[vertex] } else { empty };
            self.numbers[vertex] = ranks[usize::from(number)];
        }
        let names = names.into_iter().map(|(name, _)| name).collect();
        Ok(Labelling { numbers: self.numbers, names })
    }
}
