//! Draws random occurrences of graphlets.
//!
//! A sample's weight is the inverse of its probability, and occurrences are picked in proportion to
//! that weight. So each coloring, and each replicate of lifting, contributes in proportion to its
//! estimated total.

mod colored;
mod filter;
mod lifted;
mod options;
mod search;
mod search_state;

use self::filter::OccurrenceFilter;
pub use self::options::SampleOptions;
use self::options::absent;
use self::search::search;
use self::search_state::Query;
use crate::census::collect::Reservoir;
use crate::context::Context;
use crate::error::{Error, Result};
use crate::graph::{Graph, Ids};
use crate::graphlet::{Attributed, Classes, Constrained, Pattern};
use crate::input::Id;
use crate::store::Bytes;

/// Random connected induced subgraphs of a graph.
pub struct Occurrences<'a> {
    #[cfg(feature = "cli")]
    pub(crate) graph: &'a Graph,
    pub(crate) ids: Ids<'a>,
    pub(crate) k: usize,
    #[cfg(feature = "cli")]
    pub(crate) seed: u64,
    pub(crate) classes: Classes,
    forms: Vec<u128>,
    vertices: Vec<u32>,
}

/// One of some [`Occurrences`].
pub struct Occurrence<'a> {
    pub(crate) graphlet: Attributed,
    classes: &'a Classes,
    ids: Ids<'a>,
    pub(crate) vertices: &'a [u32],
}

impl Occurrences<'_> {
    /// The occurrences, in random order.
    pub fn iter(&self) -> impl ExactSizeIterator<Item = Occurrence<'_>> {
        self.forms.iter().zip(self.vertices.chunks(self.k)).map(|(&form, vertices)| Occurrence {
            graphlet: self.classes.encoding.decode(form),
            classes: &self.classes,
            ids: self.ids,
            vertices,
        })
    }
}

impl<'a> Occurrence<'a> {
    /// The graphlet in graph6, or in digraph6 if it is directed, in canonical order.
    pub fn graph6(&self) -> String {
        self.graphlet.graph6()
    }

    /// mfinder's id of a directed graphlet of up to five vertices.
    pub fn mfinder_id(&self) -> Option<u32> {
        self.graphlet.mfinder_id()
    }

    /// The label of each of the graphlet's vertices, if the graph has labels.
    pub fn labels(&self) -> Option<Vec<&'a str>> {
        self.classes.labels(&self.graphlet)
    }

    /// The label of each edge or arc of [`graph6`](Self::graph6), in the order of that string's
    /// bits, if the graph has edge labels.
    pub fn edge_labels(&self) -> Option<Vec<&'a str>> {
        self.classes.edge_labels(&self.graphlet)
    }

    /// The id of each of the graphlet's vertices.
    pub fn ids(&self) -> impl ExactSizeIterator<Item = Id<'a>> {
        self.vertices.iter().map(|&v| self.ids.get(v))
    }
}

/// Draws connected induced subgraphs with replacement, close to uniformly.
///
/// The occurrences are not independent, because they come from a limited number of colorings or,
/// for a rare graphlet, of replicates of lifting. It is an error if none is found.
pub fn sample<'a>(
    graph: &'a Graph,
    options: &SampleOptions,
    context: &Context,
) -> Result<Occurrences<'a>> {
    options.validate()?;
    let held = options.n.saturating_mul(Reservoir::BYTES);
    if held > context.memory() / 2 {
        let n = options.n;
        let needed = Bytes(held.saturating_mul(2));
        return Err(Error::Resources(format!(
            "{n} occurrences need `memory={needed}`; give that, or lower `n`"
        )));
    }
    graph.install(context, || {
        let k = options.k;
        let (csr, attributes) = (graph.csr()?, graph.attributes()?);
        let classes = attributes.classes(k)?;
        let sought = constraints(options, &classes, context)?;
        if !csr.has_connected(k) {
            return Err(Error::NotFound(format!(
                "the graph has no {k} connected vertices; lower `k`"
            )));
        }
        // While one sampler searches for a graphlet, the other sampler's occurrences stay in
        // memory.
        let aside = options.graphlet.as_ref().map_or(0, |_| options.n * Reservoir::SHRUNK_BYTES);
        let rest = context.clone().with_memory(context.memory() - held - aside);
        let part =
            sought.as_ref().map(|wanted| filter::part(graph, wanted, &rest)).transpose()?.flatten();
        let filter =
            sought.map(|wanted| OccurrenceFilter::new(graph, part.as_ref(), wanted)).transpose()?;
        let query = Query { graph, filter: filter.as_ref(), options, context: &rest };
        let mut reservoir = match part.as_ref().zip(options.graphlet.as_ref()) {
            Some((part, pattern)) if !part.csr()?.has_connected(k) => return Err(absent(pattern)),
            Some((part, _)) => {
                let left = rest.memory().saturating_sub(graph.allocated_bytes());
                search(Query { graph: part, context: &rest.clone().with_memory(left), ..query })?
            }
            None => search(query)?,
        };
        let (mut forms, mut vertices) = (Vec::new(), Vec::new());
        for candidate in reservoir.earliest().0 {
            let set = candidate.vertices;
            let set = filter.as_ref().map_or(set, |filter| filter.originals(&set[..k]));
            let graphlet = attributes.induced(csr, &set[..k]);
            let mut order = graphlet.shape.canonical_order();
            let form = if classes.encoding.is_plain() {
                graphlet.shape.canonical().bits()
            } else {
                let places = graphlet.canonical_places();
                places[..k].iter().zip(0..).for_each(|(&place, v)| order[usize::from(place)] = v);
                classes.encoding.encode(&graphlet.moved(&places))
            };
            vertices.extend(order[..k].iter().map(|&at| set[usize::from(at)]));
            forms.push(form);
        }
        Ok(Occurrences {
            #[cfg(feature = "cli")]
            graph,
            ids: graph.ids()?,
            k,
            #[cfg(feature = "cli")]
            seed: options.seed,
            classes,
            forms,
            vertices,
        })
    })
}

/// The arcs and labels that the wanted graphlet requires, if it requires any.
fn constraints(
    options: &SampleOptions,
    classes: &Classes,
    context: &Context,
) -> Result<Option<Constrained>> {
    let Some(pattern) = &options.graphlet else { return Ok(None) };
    let (names, edge_names) = (classes.label_names.as_deref(), classes.edge_label_names.as_deref());
    let constrained = pattern.constrained(classes.encoding.directed, names, edge_names, true)?;
    Pattern::note_absent_labels(std::slice::from_ref(pattern), [names, edge_names], context);
    Ok(Some(constrained).filter(|wanted| !wanted.is_plain()))
}
