//! Patterns as users type them.

mod edge_labels;
mod labels;

use std::str::FromStr;

use self::edge_labels::LabelledEdge;
use super::{Attributed, MAX_ORDER, Numbered, SmallGraph};
use crate::error::{Error, Result};

const FORMS: &str = "give edges (a-b,b-c,c-a), arcs ('a>b,b>c', in quotes for a shell), a graph6 or \
                     digraph6 string, or a name: G0 to G29, triangle, a triad's (030T), or path, \
                     star, cycle or clique with its number of vertices (cycle7)";

/// A connected graph of 2 to 16 named vertices.
///
/// It is parsed from edges (`a-b,b-c,c-a`), a graph6 string, or a name (`G12`, `triangle`, `path6`,
/// `star6`, `cycle7`, `clique5`). Vertices without names count from 0: in the graph6's order, along
/// a path or cycle, or from a star's center.
///
/// For a directed graph, `a>b` is an arc, `a>b,b>a` a mutual pair, and `a-b` a pair that is joined
/// in any way. A digraph6 string and a triad's name (`030T`) are patterns too.
#[derive(Clone, Debug)]
pub struct Pattern {
    pub(crate) text: String,
    pub(crate) graph: SmallGraph,
    /// Bit `j` of row `i` is an arc from `i` to `j`. An edge need not have one.
    pub(crate) arcs: [u16; MAX_ORDER],
    pub(crate) names: Vec<String>,
    /// The label that each vertex must have, if any.
    pub(crate) labels: Vec<Option<String>>,
    pub(crate) edge_labels: Vec<LabelledEdge>,
}

impl FromStr for Pattern {
    type Err = Error;

    fn from_str(typed: &str) -> Result<Pattern> {
        let text = typed.trim();
        let pattern = if Pattern::is_edge_list(text) {
            edge_list(text)?
        } else {
            let plain = named(text)?.or_else(|| SmallGraph::from_graph6(text));
            let directed = || Attributed::triad(text).or_else(|| Attributed::from_digraph6(text));
            let graph = plain.map(Attributed::from).or_else(directed);
            let graph = graph.ok_or_else(|| refusal(text, &format!("is not known; {FORMS}")))?;
            let names = (0..graph.order()).map(|v| v.to_string()).collect();
            Pattern::new(text, graph.shape, graph.arcs, names)
        };
        pattern.check().map(|()| pattern)
    }
}

impl Pattern {
    fn new(text: &str, graph: SmallGraph, arcs: [u16; MAX_ORDER], names: Vec<String>) -> Pattern {
        Pattern {
            text: text.to_owned(),
            graph,
            arcs,
            labels: vec![None; names.len()],
            edge_labels: Vec::new(),
            names,
        }
    }

    /// Whether `text` is a list of edges or arcs. No name, graph6 or digraph6 string contains `-`
    /// or `>`.
    pub(crate) fn is_edge_list(text: &str) -> bool {
        text.contains(['-', '>'])
    }

    /// The pattern as it was typed.
    pub fn text(&self) -> &str {
        &self.text
    }

    /// The names of the pattern's vertices, in the order in which they were typed.
    pub fn vertices(&self) -> &[String] {
        &self.names
    }

    /// The pattern's canonical form in graph6, or in digraph6 if all of its edges have directions.
    pub fn graph6(&self) -> String {
        match self.unlabelled() {
            directed if directed.is_directed() => directed.canonical().graph6(),
            _ => self.graph.canonical().graph6(),
        }
    }

    /// The pattern without its labels. It keeps its arcs only if every edge has a direction.
    fn unlabelled(&self) -> Attributed {
        let directed = Attributed::from_arcs(self.graph.order(), self.arcs);
        if directed.shape == self.graph { directed } else { self.graph.into() }
    }

    /// Whether the pattern has at least one arc.
    pub(crate) fn is_directed(&self) -> bool {
        self.arcs != [0; MAX_ORDER]
    }

    /// The number of the vertex called `name`. `option` is the option that named it, for the error
    /// message.
    pub(crate) fn vertex(&self, option: &str, name: &str) -> Result<usize> {
        self.names.iter().position(|known| known == name).ok_or_else(|| {
            Error::Usage(format!(
                "{option} names the vertex {name:?}, which the pattern {:?} lacks; its vertices are {}",
                self.text,
                self.names.join(", ")
            ))
        })
    }

    fn check(&self) -> Result<()> {
        let (order, reached) = (self.graph.order(), self.graph.component(0, u16::MAX));
        let problem = match (0..order).find(|v| reached >> v & 1 == 0) {
            _ if order < 2 => "has no edge; give at least one".to_owned(),
            Some(lost) => format!(
                "is not connected: no path leads from {} to {}; join its parts, or give them one \
                 by one",
                self.names[0], self.names[lost]
            ),
            None => return Ok(()),
        };
        Err(refusal(&self.text, &problem))
    }
}

fn refusal(text: &str, problem: &str) -> Error {
    Error::Usage(format!("the pattern {text:?} {problem}"))
}

fn edge_list(text: &str) -> Result<Pattern> {
    let mut arcs = [0; MAX_ORDER];
    let (mut names, mut edges) = (Vec::<String>::new(), Vec::new());
    for (edge, number) in text.trim_end_matches(',').split(',').zip(1..) {
        let at = |problem: &str| {
            refusal(text, &format!("has {:?} as edge {number}, {problem}", edge.trim()))
        };
        let is_name =
            |name: &str| !name.is_empty() && name.chars().all(|c| c.is_alphanumeric() || c == '_');
        let ends = match edge.split(['-', '>']).map(str::trim).collect::<Vec<_>>()[..] {
            [a, b] if a == b && is_name(a) => return Err(at("which is a loop; leave it out")),
            [a, b] if is_name(a) && is_name(b) => [a, b],
            _ => return Err(at("where two names of letters or digits belong, as in a-b or a>b")),
        };
        let [a, b] = ends.map(|name| {
            names.iter().position(|known| known == name).unwrap_or_else(|| {
                names.push(name.to_owned());
                names.len() - 1
            })
        });
        if names.len() > MAX_ORDER {
            return Err(at(&format!(
                "which takes it past {MAX_ORDER} vertices; give a smaller one"
            )));
        }
        edges.push((a, b));
        arcs[a] |= u16::from(edge.contains('>')) << b;
    }
    Ok(Pattern::new(text, SmallGraph::from_edges(names.len(), edges), arcs, names))
}

fn named(text: &str) -> Result<Option<SmallGraph>> {
    let word = text.to_ascii_lowercase();
    let word = if word == "triangle" { "cycle3" } else { &word };
    let (family, digits) = word.split_at(word.trim_end_matches(|c: char| c.is_ascii_digit()).len());
    let Ok(order) = digits.parse::<usize>() else { return Ok(None) };
    let (least, joined): (usize, fn(usize, usize, usize) -> bool) = match family {
        "g" => return Ok(Numbered::up_to(5).get(order).map(|numbered| numbered.graph)),
        "path" => (2, |i, j, _| j == i + 1),
        "star" => (2, |i, _, _| i == 0),
        "cycle" => (3, |i, j, order| j == i + 1 || j == i + order - 1),
        "clique" => (2, |_, _, _| true),
        _ => return Ok(None),
    };
    if !(least..=MAX_ORDER).contains(&order) {
        return Err(refusal(
            text,
            &format!("must have {least} to {MAX_ORDER} vertices, not {order}"),
        ));
    }
    let pairs = (0..order).flat_map(|j| (0..j).map(move |i| (i, j)));
    Ok(Some(SmallGraph::from_edges(order, pairs.filter(|&(i, j)| joined(i, j, order)))))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_spelling_gives_its_graph() {
        let name = |text: &str| text.parse::<Pattern>().unwrap().graph.name().unwrap();
        let texts = [
            "a-b, b-c,c-a,",
            "0-1,1-2,1-0",
            "Bw",
            "g12",
            "Triangle",
            "path6",
            "star6",
            "cycle7",
            "clique5",
        ];
        assert_eq!(
            texts.map(name),
            ["G2", "G1", "G2", "G12", "G2", "path", "star", "cycle", "G29"]
        );
        assert_eq!("x-hub,y-hub".parse::<Pattern>().unwrap().names, ["x", "hub", "y"]);
        assert_eq!("star4".parse::<Pattern>().unwrap().graph.rows()[0], 0b1110);
    }

    #[test]
    fn arcs_give_a_digraph6_unless_an_edge_has_none() {
        let graph6 = |text: &str| text.parse::<Pattern>().unwrap().graph6();
        let feed_forward = graph6("a>b, b>c,a>c,a-c");
        assert!(feed_forward.starts_with('&'));
        assert_eq!([graph6("030t"), graph6(&feed_forward)], [&*feed_forward; 2]);
        assert_eq!(graph6("a>b,b>a,b>c,c>b"), graph6("201"));
        assert_eq!(graph6("a>b,b>c,a-c"), graph6("triangle"));
    }

    #[test]
    fn labels_follow_the_vertices_into_the_graph6() {
        for text in ["a-b,a-c,a-d", "b-a,c-a,d-a", "b>a,a>c,a>d", "b-c,c>a,a-d,a-b"] {
            let pattern = text.parse::<Pattern>().unwrap().with_label("a", "hub").unwrap();
            let at = pattern.graph6_labels().iter().position(Option::is_some).unwrap();
            let graph = pattern.graph6().parse::<Pattern>().unwrap().graph;
            assert_eq!(graph.rows()[at].count_ones(), 3, "{text}");
            assert_eq!(graph, pattern.graph.canonical());
        }
    }

    #[test]
    fn a_class_is_a_copy_if_some_match_covers_it() {
        let names = ["X", "Y"].map(String::from);
        let places = |text: &str, label: &str, triad: &str| {
            let pattern = text.parse::<Pattern>().unwrap().with_label("a", label).unwrap();
            let pattern = pattern.constrained(true, Some(&names), None, true).unwrap();
            let mut class = Attributed::triad(triad).unwrap();
            class.labels[2] = 1;
            let places = crate::graphlet::Matcher::new(pattern, 0).places_in(&class);
            places.map(|places| places[..3].to_vec())
        };
        // In 021D, vertex 0 has an arc to each other one.
        assert_eq!(places("a-b,b>c", "Y", "021D"), Some(vec![2, 0, 1]));
        assert_eq!(places("a-b,b>c", "X", "021D"), Some(vec![1, 0, 2]));
        assert_eq!(places("a-b,b>c", "Z", "021D"), None);
        assert_eq!(places("a>b,b-c", "X", "021D"), None);
        assert_eq!(places("a-b,b-c", "X", "030T"), None);
        assert_eq!(places("a>b,b-c", "X", "201"), None);
    }

    #[test]
    fn a_refusal_points_at_the_place() {
        let long: Vec<String> = (1..20).map(|v| format!("0-{v}")).collect();
        let cases = [
            ("a-b,c-d", "from a to c"),
            ("a-b,b-b", "edge 2, which is a loop"),
            ("a-b,b-c-d", "\"b-c-d\" as edge 2"),
            ("a>a", "loop"),
            ("a->b", "as in a-b or a>b"),
            ("&B??", "not connected"),
            ("&?", "no edge"),
            ("a-b,,b-c", "edge 2"),
            (&long.join(","), "edge 16"),
            ("cycle2", "3 to 16"),
            ("path99", "not 99"),
            ("G30", "not known"),
            ("tringle", "not known"),
            ("", "not known"),
            ("B?", "not connected"),
            ("@", "no edge"),
            ("?", "no edge"),
        ];
        for (text, words) in cases {
            let message = text.parse::<Pattern>().unwrap_err().to_string();
            assert!(message.contains(words), "{message}");
        }
    }
}
