//! GraphML's `<key>` declarations: those for the nodes' names, for the `label_attribute`, and for
//! the weights and labels of the edges.

use quick_xml::events::BytesStart;

use super::tags::attributes;
use crate::error::Result;
use crate::input::ReadOptions;
use crate::input::formats::common::Stream;
use crate::input::reading::Attributes;

/// The attributes that hold a node's name, in order of preference. The second is igraph's.
const LABEL_NAMES: [&str; 2] = ["label", "name"];
/// The rank of the text that yEd draws on a node.
pub(super) const DRAWN: usize = LABEL_NAMES.len();
/// The maximum number of keys that are kept for one purpose. Real files have at most one for each
/// value type.
const MAX_KEYS: usize = 32;

/// What a node's `<data>` element is used for.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct Meaning {
    /// If it holds a label, the label's rank. Lower ranks are preferred.
    pub rank: Option<usize>,
    /// Whether it holds the `label_attribute`.
    pub is_wanted: bool,
}

struct Wanted {
    id: String,
    default: String,
}

#[derive(Default)]
pub(super) struct Keys {
    /// The ids of keys that hold labels, with their ranks.
    labels: Vec<(String, usize)>,
    wanted: Vec<Wanted>,
    /// Whether some key's `attr.name` is the `label_attribute`. Keys that match only by `id` are
    /// then ignored.
    is_named: bool,
    /// The keys for edges, each with whether it holds the weights and whether it holds the labels.
    of_edges: Vec<(Wanted, [bool; 2])>,
}

impl Keys {
    /// Registers a `<key>`, and returns whether it declares the `label_attribute`.
    pub(super) fn add(
        &mut self,
        tag: &BytesStart,
        known: &mut Attributes,
        stream: &Stream,
    ) -> Result<bool> {
        let [id, scope, name, drawing] =
            attributes(tag, ["id", "for", "attr.name", "yfiles.type"], stream)?;
        let is_for_nodes = matches!(scope.as_deref(), None | Some("node" | "all"));
        let Some(id) = id.filter(|_| is_for_nodes) else { return Ok(false) };
        if let Some(name) = &name
            && let Some(rank) =
                LABEL_NAMES.iter().position(|label| name.eq_ignore_ascii_case(label))
            && self.labels.len() < MAX_KEYS
        {
            self.labels.push((id.to_string(), rank));
        }
        let by_name = name.as_ref().is_some_and(|name| known.meet(name.as_bytes()));
        let by_id = match (name, drawing) {
            (None, None) => known.meet(id.as_bytes()),
            _ => known.is_wanted(id.as_bytes()),
        };
        if by_name && !std::mem::replace(&mut self.is_named, true) {
            self.wanted.clear();
        }
        let is_wanted = (by_name || by_id && !self.is_named) && self.wanted.len() < MAX_KEYS;
        if is_wanted {
            self.wanted.push(Wanted { id: id.into_owned(), default: String::new() });
        }
        Ok(is_wanted)
    }

    /// Registers a `<key>` if it declares the edges' weights or labels, and returns whether it
    /// does.
    pub(super) fn add_for_edges(
        &mut self,
        tag: &BytesStart,
        options: &ReadOptions,
        stream: &Stream,
    ) -> Result<bool> {
        let [id, scope, name] = attributes(tag, ["id", "for", "attr.name"], stream)?;
        let is_for_edges = matches!(scope.as_deref(), None | Some("edge" | "all"));
        let Some(id) = id.filter(|_| is_for_edges) else { return Ok(false) };
        let roles = options.edge_roles(name.as_deref().unwrap_or(&id));
        let is_wanted = roles != [false; 2] && self.of_edges.len() < MAX_KEYS;
        if is_wanted {
            self.of_edges.push((Wanted { id: id.into_owned(), default: String::new() }, roles));
        }
        Ok(is_wanted)
    }

    /// Whether an edge's `<data>` with this key holds its weight, and whether it holds its label.
    pub(super) fn edge_roles(&self, key: &str) -> Option<[bool; 2]> {
        self.of_edges.iter().find(|(wanted, _)| wanted.id == key).map(|&(_, roles)| roles)
    }

    pub(super) fn last_edge_default(&mut self) -> Option<&mut String> {
        self.of_edges.last_mut().map(|(wanted, _)| &mut wanted.default)
    }

    /// Gives an edge's weight and label their defaults, where they are empty.
    pub(super) fn fill_edge_values(&self, values: &mut [String; 2]) {
        for (wanted, roles) in &self.of_edges {
            for (value, &applies) in values.iter_mut().zip(roles) {
                if applies && value.is_empty() {
                    value.clone_from(&wanted.default);
                }
            }
        }
    }

    /// What `<data>` with this key is used for, or `None` if it is ignored.
    pub(super) fn meaning(&self, key: &str) -> Option<Meaning> {
        let rank = self.labels.iter().find(|(id, _)| id == key).map(|&(_, rank)| rank);
        let is_wanted = self.wanted.iter().any(|wanted| wanted.id == key);
        (rank.is_some() || is_wanted).then_some(Meaning { rank, is_wanted })
    }

    pub(super) fn last_default(&mut self) -> Option<&mut String> {
        self.wanted.last_mut().map(|wanted| &mut wanted.default)
    }

    /// The value of the `label_attribute` for a node that has no `<data>` for it.
    pub(super) fn default_value(&self) -> &str {
        self.wanted
            .iter()
            .map(|wanted| &*wanted.default)
            .find(|value| !value.is_empty())
            .unwrap_or("")
    }
}
