//! Reads a collection, which is a data set of many small graphs.

mod files;
mod lines;
mod tables;

use std::collections::HashMap;
use std::ops::Range;
use std::path::Path;
use std::sync::Arc;

use super::ReadOptions;
use crate::context::Context;
use crate::error::{Error, Result};
use crate::graphlet::Label;
use crate::mention::verbatim;
use crate::readable::quantity;
use crate::sort;

/// Many small graphs, stored in flat arrays. The graphs are numbered from 0, and so are the
/// vertices of each graph.
#[derive(Clone, Debug)]
pub struct Collection {
    /// The number of vertices before each graph, and then the total.
    pub(crate) vertex_starts: Vec<usize>,
    pair_starts: Vec<usize>,
    /// Each graph's distinct edges, or its arcs if it is directed, in ascending order.
    pairs: Vec<[u32; 2]>,
    pub(crate) directed: bool,
    /// The label of each vertex. The list is empty if there are no labels.
    pub(crate) labels: Vec<Label>,
    /// The names of the labels in ascending order. All graphs share them.
    pub(crate) label_names: Option<Arc<[String]>>,
}

impl Collection {
    /// Reads a TU data set, an OGB `raw` folder, an archive of either, or a graph6 or `t`/`v`/`e`
    /// file with several graphs. Of the options, `directed` keeps the directions, and `labelled`
    /// uses the collection's own vertex labels.
    pub fn open(
        path: impl AsRef<Path>,
        options: &ReadOptions,
        context: &Context,
    ) -> Result<Collection> {
        let path = path.as_ref();
        Collection::at(path, options, context)?.ok_or_else(|| match path.metadata() {
            Err(cause) => Error::io("read", path, cause),
            Ok(_) => Error::bad_input(
                path.display(),
                "it is not a collection; give a TU data set, an OGB folder, or a graph6 or t/v/e \
                 file with several graphs",
            ),
        })
    }

    /// The collection at `path`, or `None` if `path` holds something else.
    pub(crate) fn at(
        path: &Path,
        options: &ReadOptions,
        context: &Context,
    ) -> Result<Option<Collection>> {
        // A pipe can be read only once, so it is left to the reader of single graphs.
        if path.as_os_str() == "-" || !path.is_file() && !path.is_dir() {
            return Ok(None);
        }
        let mut builder = Builder::new(options.directed, options.labelled, context);
        let format = if let Some(layout) = tables::layout(path, context) {
            check_options(path, options)?;
            tables::read(path, layout, &mut builder)?
        } else if let Some(layout) = lines::layout(path, options, context) {
            check_options(path, options)?;
            lines::read(path, layout, &mut builder)?
        } else {
            return Ok(None);
        };
        let collection = builder.finish();
        let graphs = quantity(collection.graphs() as u64, "graph", "graphs");
        context.note(&format!("{}: {format}, with {graphs}", verbatim(path)));
        Ok(Some(collection))
    }

    /// The number of graphs.
    pub fn graphs(&self) -> usize {
        self.vertex_starts.len() - 1
    }

    /// The numbers that a graph's vertices have in the disjoint union of all graphs.
    pub(crate) fn vertices(&self, graph: usize) -> Range<usize> {
        self.vertex_starts[graph]..self.vertex_starts[graph + 1]
    }

    pub(crate) fn pairs(&self, graph: usize) -> &[[u32; 2]] {
        &self.pairs[self.pair_starts[graph]..self.pair_starts[graph + 1]]
    }

    pub(crate) fn bytes(&self) -> u64 {
        (16 * self.vertex_starts.len() + 8 * self.pairs.len() + 2 * self.labels.len()) as u64
    }
}

fn check_options(path: &Path, options: &ReadOptions) -> Result<()> {
    let given = [
        (options.labels.is_some(), "`labels`"),
        (options.label_attribute.is_some(), "`label_attribute`"),
    ];
    if let Some((_, option)) = given.into_iter().find(|given| given.0) {
        let advice = ", and pass `labelled` to use the collection's own labels";
        return super::options::refuse_option(Some(option), &name(path), "a collection", advice);
    }
    let option = options.text_options().into_iter().find(|&option| option != "`input_format`");
    let option =
        option.or(options.edge_option()).or(options.edge_labelled.then_some("`edge_labelled`"));
    super::options::refuse_option(option, &name(path), "a collection", "")
}

fn name(path: &Path) -> String {
    path.display().to_string()
}

/// Makes a [`Collection`], one graph after another.
pub(crate) struct Builder<'a> {
    collection: Collection,
    labelled: bool,
    /// The number of each label, in order of first appearance.
    numbers: HashMap<String, Label>,
    context: &'a Context,
}

impl<'a> Builder<'a> {
    pub(crate) fn new(directed: bool, labelled: bool, context: &'a Context) -> Builder<'a> {
        let collection = Collection {
            vertex_starts: vec![0],
            pair_starts: vec![0],
            pairs: Vec::new(),
            directed,
            labels: Vec::new(),
            label_names: None,
        };
        Builder { collection, labelled, numbers: HashMap::new(), context }
    }

    /// Adds the label of the next vertex.
    pub(crate) fn label(&mut self, name: &str) -> Result<()> {
        let number = match self.numbers.get(name) {
            Some(&number) => number,
            None => {
                let number = Label::try_from(self.numbers.len()).map_err(|_| {
                    let problem = "the collection has more than 65,536 labels; join some of them";
                    Error::Usage(problem.into())
                })?;
                *self.numbers.entry(name.to_owned()).or_insert(number)
            }
        };
        self.collection.labels.push(number);
        Ok(())
    }

    /// Adds a graph, and empties `pairs`, whose ends must be below `vertices`. Loops and repeated
    /// edges are dropped.
    pub(crate) fn graph(&mut self, vertices: u64, pairs: &mut Vec<[u32; 2]>) -> Result<()> {
        let all = &mut self.collection;
        let total = vertices.saturating_add(all.vertex_starts[all.graphs()] as u64);
        if total >= u32::MAX.into() {
            let problem = "the collection has more than 4 billion vertices; split it";
            return Err(Error::Resources(problem.into()));
        }
        check_room(all.bytes() + 8 * pairs.len() as u64, self.context)?;
        pairs.retain(|[a, b]| a != b);
        if !all.directed {
            pairs.iter_mut().for_each(|pair| *pair = [pair[0].min(pair[1]), pair[0].max(pair[1])]);
        }
        pairs.sort_unstable();
        pairs.dedup();
        all.pairs.append(pairs);
        all.vertex_starts.push(total as usize);
        all.pair_starts.push(all.pairs.len());
        Ok(())
    }

    pub(crate) fn finish(self) -> Collection {
        let mut collection = self.collection;
        if self.labelled {
            let mut names = Vec::from_iter(self.numbers);
            sort::by(&mut names, Ord::cmp);
            let mut ranks = vec![0; names.len()];
            for (rank, &(_, number)) in names.iter().enumerate() {
                ranks[usize::from(number)] = rank as Label;
            }
            collection.labels.iter_mut().for_each(|label| *label = ranks[usize::from(*label)]);
            collection.label_names = Some(names.into_iter().map(|(name, _)| name).collect());
        }
        collection
    }
}

/// Fails if the job is cancelled, or if one of the few arrays that reading needs is too large for
/// the budget.
fn check_room(bytes: u64, context: &Context) -> Result<()> {
    if bytes > context.memory() / 4 {
        let problem = "the collection does not fit in the memory budget; raise `memory`";
        return Err(Error::Resources(problem.into()));
    }
    context.check()
}
