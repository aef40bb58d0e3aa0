//! Interprets GraphML's elements according to their position in the document.

use quick_xml::events::BytesStart;

use super::keys::{DRAWN, Keys, Meaning};
use super::tags::attributes;
use crate::error::Result;
use crate::input::formats::common::{
    Elements, MAX_DEPTH, Stream, second_graph, second_value, too_long,
};
use crate::input::reading::Direction;
use crate::input::values::MAX_ID_BYTES;
use crate::input::{Report, quoted};

/// The role of an element that is currently open.
#[derive(Clone, Copy, PartialEq)]
enum Place {
    Root,
    Graph,
    Node,
    Edge,
    /// Anything within a node's data, where yEd's label may lie.
    NodeData,
    /// Text for the node's label, for its value of the `label_attribute`, or for both.
    Text(Meaning),
    /// Text for the edge's weight, for its label, or for both.
    EdgeText([bool; 2]),
    /// A `<key>` that declares the `label_attribute`, a value of the edges, or both.
    Key([bool; 2]),
    /// The `<default>` of such a key.
    Default([bool; 2]),
    /// Anything whose content does not matter.
    Skipped,
}

struct Node {
    id: String,
    labels: [String; DRAWN + 1],
    value: Option<String>,
}

pub(super) struct Document<'a> {
    elements: Elements<'a>,
    places: Vec<Place>,
    /// The nodes that are open.
    nodes: Vec<Node>,
    /// The edges that are open and wait for their weights or labels.
    edges: Vec<([String; 2], Direction, [String; 2])>,
    keys: Keys,
    has_graph: bool,
    has_nested_graph: bool,
    /// For each graph that is open, the direction of the edges that state none.
    directions: Vec<Direction>,
    /// The numbers of nodes and edges, if the graph declares them.
    declared: [Option<u64>; 2],
}

impl<'a> Document<'a> {
    pub(super) fn new(elements: Elements<'a>) -> Document<'a> {
        Document {
            elements,
            places: Vec::new(),
            nodes: Vec::new(),
            edges: Vec::new(),
            keys: Keys::default(),
            has_graph: false,
            has_nested_graph: false,
            directions: Vec::new(),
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
            (Some(&Place::Key(uses)), "default") => Place::Default(uses),
            (
                Some(
                    Place::Skipped
                    | Place::Text(_)
                    | Place::EdgeText(_)
                    | Place::Key(_)
                    | Place::Default(_),
                ),
                _,
            ) => Place::Skipped,
            (Some(Place::NodeData), "NodeLabel" | "Label.Text") => {
                self.data(Meaning { rank: Some(DRAWN), is_wanted: false }, stream)?
            }
            (Some(Place::NodeData), _) => Place::NodeData,
            (Some(Place::Root), "key")
                if !self.has_graph || self.elements.attributes.wanted.is_none() =>
            {
                let is_wanted = self.keys.add(tag, &mut self.elements.attributes, stream)?;
                let uses =
                    [is_wanted, self.keys.add_for_edges(tag, self.elements.options(), stream)?];
                if uses != [false; 2] { Place::Key(uses) } else { Place::Skipped }
            }
            (Some(Place::Root), "graph") if !self.has_graph => {
                let sizes = attributes(tag, ["parse.nodes", "parse.edges"], stream)?;
                self.declared = sizes.map(|size| size?.parse().ok());
                self.has_graph = true;
                self.elements.attributes.check(stream.name())?;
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
                self.nodes.push(Node {
                    id: id.into_owned(),
                    labels: Default::default(),
                    value: None,
                });
                Place::Node
            }
            (Some(Place::Graph), "edge") => {
                let [Some(source), Some(target), directed] =
                    attributes(tag, ["source", "target", "directed"], stream)?
                else {
                    return Err(stream.fault("an <edge> needs a source and a target"));
                };
                let stated = directed.and_then(|flag| Direction::of_flag(flag.as_bytes()));
                let direction = stated.unwrap_or(self.direction());
                if self.elements.options().edge_option().is_some() {
                    self.edges.push((
                        [source, target].map(String::from),
                        direction,
                        Default::default(),
                    ));
                } else {
                    self.elements.edge(&source, &target, direction, stream)?;
                }
                Place::Edge
            }
            (Some(Place::Edge), "data") if !self.edges.is_empty() => {
                let [key] = attributes(tag, ["key"], stream)?;
                key.and_then(|key| self.keys.edge_roles(&key))
                    .map_or(Place::Skipped, Place::EdgeText)
            }
            (Some(Place::Node), "data") => {
                let [key] = attributes(tag, ["key"], stream)?;
                match key.and_then(|key| self.keys.meaning(&key)) {
                    Some(meaning) => self.data(meaning, stream)?,
                    None => Place::NodeData,
                }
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
            self.directions.push(match default.as_deref() {
                Some(word) if word.eq_ignore_ascii_case("directed") => Direction::Directed,
                Some(word) if word.eq_ignore_ascii_case("undirected") => Direction::Undirected,
                _ => self.direction(),
            });
        }
        self.places.push(place);
        Ok(())
    }

    fn direction(&self) -> Direction {
        self.directions.last().copied().unwrap_or(Direction::Unstated)
    }

    /// Begins an element that holds text for the current node. Only the first label of each rank is
    /// kept.
    fn data(&mut self, meaning: Meaning, stream: &Stream) -> Result<Place> {
        let Some(node) = self.nodes.last_mut() else { return Ok(Place::Skipped) };
        if meaning.is_wanted && node.value.replace(String::new()).is_some() {
            return Err(second_value(stream));
        }
        let rank = meaning.rank.filter(|&rank| node.labels[rank].is_empty());
        let matters = rank.is_some() || meaning.is_wanted;
        Ok(if matters { Place::Text(Meaning { rank, ..meaning }) } else { Place::Skipped })
    }

    pub(super) fn is_in_label(&self) -> bool {
        matches!(self.places.last(), Some(Place::Text(_) | Place::EdgeText(_) | Place::Default(_)))
    }

    pub(super) fn text(&mut self, text: &str, stream: &Stream) -> Result<()> {
        let append = |label: &mut String| {
            label.push_str(if label.is_empty() { text.trim_start() } else { text });
            if label.len() > MAX_ID_BYTES { Err(too_long(label, stream)) } else { Ok(()) }
        };
        match (self.places.last(), self.nodes.last_mut()) {
            (Some(&Place::Text(Meaning { rank, is_wanted })), Some(node)) => {
                rank.map_or(Ok(()), |rank| append(&mut node.labels[rank]))?;
                node.value.as_mut().filter(|_| is_wanted).map_or(Ok(()), append)?;
            }
            (Some(&Place::Default([of_nodes, of_edges])), _) => {
                self.keys.last_default().filter(|_| of_nodes).map_or(Ok(()), append)?;
                self.keys.last_edge_default().filter(|_| of_edges).map_or(Ok(()), append)?;
            }
            (Some(&Place::EdgeText(roles)), _) => {
                let values = self.edges.last_mut().into_iter().flat_map(|(.., values)| values);
                values
                    .zip(roles)
                    .filter(|&(_, applies)| applies)
                    .try_for_each(|(value, _)| append(value))?;
            }
            // Stray text may be a tag that lost its `<`, which must not be skipped silently.
            (None | Some(Place::Graph), _) if !text.trim().is_empty() => {
                let found = quoted(text.trim().as_bytes());
                return Err(stream.fault(format!("expected an element, found the text {found}")));
            }
            _ => {}
        }
        Ok(())
    }

    /// Skips a reference outside a label. A named entity is an error except in data that is
    /// ignored, because it might expand to nodes and edges.
    pub(super) fn skip_reference(&self, name: &str, stream: &Stream) -> Result<()> {
        if matches!(self.places.last(), Some(Place::Skipped | Place::NodeData | Place::Key(_)))
            || name.starts_with('#')
        {
            return Ok(());
        }
        let name = quoted(name.as_bytes());
        Err(stream.fault(format!("entities are not expanded; write out what {name} stands for")))
    }

    pub(super) fn close(&mut self, stream: &Stream) -> Result<()> {
        let place = self.places.pop();
        if place == Some(Place::Graph) {
            self.directions.pop();
        } else if place == Some(Place::Edge)
            && let Some(([source, target], direction, values)) = self.edges.pop()
        {
            self.elements.values = values;
            self.keys.fill_edge_values(&mut self.elements.values);
            self.elements.edge(&source, &target, direction, stream)?;
        } else if place == Some(Place::Node)
            && let Some(node) = self.nodes.pop()
        {
            let value = node.value.as_deref().unwrap_or(self.keys.default_value());
            self.elements.node(&node.id, &node.labels, value, stream)?;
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
