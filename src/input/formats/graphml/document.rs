//! What GraphML's elements mean where they stand.

use std::borrow::Cow;

use quick_xml::XmlVersion;
use quick_xml::events::BytesStart;

use super::explain;
use crate::error::Result;
use crate::input::Report;
use crate::input::formats::elements::{Elements, second_graph, too_long};
use crate::input::formats::stream::{MAX_DEPTH, Stream};
use crate::input::id::MAX_ID_BYTES;
use crate::input::text::quoted;

/// The attributes that hold labels, the better first. The second is igraph's.
const LABEL_NAMES: [&str; 2] = ["label", "name"];
/// The rank of the text that yEd draws on a node.
const DRAWN: usize = LABEL_NAMES.len();
/// More keys for labels than this are ignored. There is one for each type of value at most.
const MAX_LABEL_KEYS: usize = 32;

/// An element that is open.
#[derive(Clone, Copy, PartialEq)]
enum Place {
    Root,
    Graph,
    Node,
    Edge,
    /// Anything within a node's data, where yEd's label may lie.
    NodeData,
    /// Text for the node's label of this rank.
    Label(usize),
    /// Anything whose content does not matter.
    Skipped,
}

struct Node {
    id: String,
    labels: [String; DRAWN + 1],
}

pub(super) struct Document<'a> {
    elements: Elements<'a>,
    places: Vec<Place>,
    /// The nodes that are open.
    nodes: Vec<Node>,
    /// The ids of keys that hold labels, with their ranks.
    label_keys: Vec<(String, usize)>,
    has_graph: bool,
    has_nested_graph: bool,
    /// Whether a graph says that its edges are directed, unless they say otherwise.
    directed_by_default: bool,
    /// The numbers of nodes and edges, if the graph declares them.
    declared: [Option<u64>; 2],
}

impl<'a> Document<'a> {
    pub(super) fn new(elements: Elements<'a>) -> Document<'a> {
        Document {
            elements,
            places: Vec::new(),
            nodes: Vec::new(),
            label_keys: Vec::new(),
            has_graph: false,
            has_nested_graph: false,
            directed_by_default: false,
            declared: [None; 2],
        }
    }

    pub(super) fn open(&mut self, tag: &BytesStart, stream: &Stream) -> Result<()> {
        if self.places.len() == MAX_DEPTH {
            return Err(stream.too_deep());
        }
        let name = tag.local_name();
        let name: &str = name.as_ref();
        let unexpected = |expected| {
            stream.fault(format!(
                "expected {expected}, found the element {}",
                quoted(name.as_bytes())
            ))
        };
        let place = match (self.places.last(), name) {
            // The parser keeps the names of all open elements.
            _ if tag.name().as_ref().len() > MAX_ID_BYTES => {
                return Err(unexpected("a shorter name"));
            }
            (None, _) if name.eq_ignore_ascii_case("graphml") => Place::Root,
            (None, _) => return Err(unexpected("<graphml>")),
            (Some(Place::Skipped | Place::Label(_)), _) => Place::Skipped,
            (Some(Place::NodeData), "NodeLabel" | "Label.Text") => self.label(DRAWN),
            (Some(Place::NodeData), _) => Place::NodeData,
            (Some(Place::Root), "key") => self.key(tag, stream)?,
            (Some(Place::Root), "graph") if !self.has_graph => {
                let sizes = attributes(tag, ["parse.nodes", "parse.edges"], stream)?;
                self.declared = sizes.map(|size| size?.parse().ok());
                self.has_graph = true;
                Place::Graph
            }
            (Some(Place::Root | Place::Graph), "graph") => return Err(second_graph(stream)),
            (Some(Place::Node | Place::Edge), "graph") => {
                self.has_nested_graph = true;
                Place::Graph
            }
            (Some(Place::Graph), "node") => {
                let [Some(id)] = attributes(tag, ["id"], stream)? else {
                    return Err(stream.fault("a <node> needs an id"));
                };
                self.nodes.push(Node { id: id.into_owned(), labels: Default::default() });
                Place::Node
            }
            (Some(Place::Graph), "edge") => {
                let [Some(source), Some(target), directed] =
                    attributes(tag, ["source", "target", "directed"], stream)?
                else {
                    return Err(stream.fault("an <edge> needs a source and a target"));
                };
                self.elements.is_directed |=
                    directed.map_or(self.directed_by_default, |own| own == "true" || own == "1");
                self.elements.edge(&source, &target, stream)?;
                Place::Edge
            }
            (Some(Place::Node), "data") => {
                let [key] = attributes(tag, ["key"], stream)?;
                let known = self.label_keys.iter().find(|(id, _)| Some(&**id) == key.as_deref());
                known.map_or(Place::NodeData, |&(_, rank)| self.label(rank))
            }
            (_, "node" | "edge" | "nodes" | "edges") => {
                return Err(unexpected("nodes and edges directly within a <graph>"));
            }
            (_, "hyperedge") => {
                return Err(stream.fault("hyperedges cannot be read; replace each by plain edges"));
            }
            (_, "locator") => {
                return Err(
                    stream.fault("a <locator> points to another file; put its content here")
                );
            }
            _ => Place::Skipped,
        };
        if place == Place::Graph {
            let [default] = attributes(tag, ["edgedefault"], stream)?;
            self.directed_by_default |= default.is_some_and(|default| default == "directed");
        }
        self.places.push(place);
        Ok(())
    }

    fn key(&mut self, tag: &BytesStart, stream: &Stream) -> Result<Place> {
        if let [Some(id), scope, Some(name)] = attributes(tag, ["id", "for", "attr.name"], stream)?
            && matches!(scope.as_deref(), None | Some("node" | "all"))
            && let Some(rank) =
                LABEL_NAMES.iter().position(|known| name.eq_ignore_ascii_case(known))
            && self.label_keys.len() < MAX_LABEL_KEYS
        {
            self.label_keys.push((id.into_owned(), rank));
        }
        Ok(Place::Skipped)
    }

    /// The first label of each rank counts.
    fn label(&self, rank: usize) -> Place {
        let is_free = self.nodes.last().is_some_and(|node| node.labels[rank].is_empty());
        if is_free { Place::Label(rank) } else { Place::Skipped }
    }

    pub(super) fn is_in_label(&self) -> bool {
        matches!(self.places.last(), Some(Place::Label(_)))
    }

    pub(super) fn text(&mut self, text: &str, stream: &Stream) -> Result<()> {
        match (self.places.last(), self.nodes.last_mut()) {
            (Some(&Place::Label(rank)), Some(node)) => {
                let label = &mut node.labels[rank];
                label.push_str(if label.is_empty() { text.trim_start() } else { text });
                if label.len() > MAX_ID_BYTES {
                    return Err(too_long(label, stream));
                }
            }
            // A tag that lost its `<` would be skipped in silence.
            (None | Some(Place::Graph), _) if !text.trim().is_empty() => {
                let found = quoted(text.trim().as_bytes());
                return Err(stream.fault(format!("expected an element, found the text {found}")));
            }
            _ => {}
        }
        Ok(())
    }

    /// Outside of data, an entity might stand for nodes and edges.
    pub(super) fn skip_reference(&self, name: &str, stream: &Stream) -> Result<()> {
        if matches!(self.places.last(), Some(Place::Skipped | Place::NodeData))
            || name.starts_with('#')
        {
            return Ok(());
        }
        let name = quoted(name.as_bytes());
        Err(stream.fault(format!("entities are not expanded; write out what {name} stands for")))
    }

    pub(super) fn close(&mut self, stream: &Stream) -> Result<()> {
        if self.places.pop() == Some(Place::Node)
            && let Some(node) = self.nodes.pop()
        {
            self.elements.node(&node.id, &node.labels, stream)?;
        }
        Ok(())
    }

    pub(super) fn finish(mut self, stream: &Stream, report: &mut Report) -> Result<()> {
        let between_elements = self.places == [Place::Root, Place::Graph];
        if !(self.places.is_empty() || between_elements && self.elements.accept_open_end()) {
            return Err(stream.truncated("<graphml>"));
        }
        if !self.has_graph {
            return Err(
                stream.fault("the file ends without a <graph>; check that it is the right one")
            );
        }
        let found = [(self.elements.nodes, "nodes"), (self.elements.edges, "edges")];
        for (declared, (found, things)) in self.declared.into_iter().zip(found) {
            if let Some(declared) = declared.filter(|&size| size != found && !self.has_nested_graph)
            {
                return Err(stream.fault(format!(
                    "the graph declares {declared} {things} but has {found}; copy the file again, \
                     or correct parse.{things}"
                )));
            }
        }
        if self.has_nested_graph {
            report.say("took nested graphs as parts of one, and their groups as vertices");
        }
        self.elements.finish(stream.name(), report)
    }
}

/// The values of the attributes called `names`, with characters in place of references to them.
fn attributes<'t, const N: usize>(
    tag: &'t BytesStart,
    names: [&str; N],
    stream: &Stream,
) -> Result<[Option<Cow<'t, str>>; N]> {
    let mut values = [const { None }; N];
    // The parser's own check for repeats would keep every name of a tag, however many.
    for attribute in tag.attributes().with_checks(false) {
        let attribute = attribute.map_err(|error| explain(error.into(), stream))?;
        let Some(place) = names.iter().position(|&name| name == attribute.key.as_ref()) else {
            continue;
        };
        let value = attribute.normalized_value(XmlVersion::Implicit1_0);
        let value = value.map_err(|error| explain(error, stream))?;
        if value.len() > MAX_ID_BYTES {
            return Err(too_long(&value, stream));
        }
        if values[place].replace(value).is_some() {
            return Err(stream.fault(format!("the attribute {} is given twice", names[place])));
        }
    }
    Ok(values)
}
