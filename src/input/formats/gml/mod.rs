//! GML: keys, each with a value or with a list of more keys in brackets.
//!
//! `graph [ node [ id 1 label "a" ] edge [ source 1 target 2 ] ]`. Edges are undirected unless
//! the graph or they have `directed 1`. A node's other keys are its attributes.

#[cfg(test)]
mod tests;
mod tokens;

use self::tokens::{Token, Tokens};
use super::common::{Elements, MAX_DEPTH, Reader, Stream, second_graph, second_value};
use crate::error::{Error, Result};
use crate::input::quoted;
use crate::input::reading::Direction;

/// One of [`KEYS`], or "" for any other key.
type Key = &'static str;

/// The keys that have a meaning. `name` is igraph's word for a label.
const KEYS: [Key; 9] =
    ["edge", "source", "target", "node", "id", "label", "name", "graph", "directed"];

/// Whether `graph [` and a key come first, or after a few keys such as `Creator` and `Version`.
pub(super) fn recognizes(head: &[u8]) -> bool {
    let mut rest = skip_blanks(head);
    for _ in 0..8 {
        let length =
            rest.iter().take_while(|byte| byte.is_ascii_alphanumeric() || **byte == b'_').count();
        let (key, value) = (&rest[..length], skip_blanks(&rest[length..]));
        let end = match value {
            _ if !key.first().is_some_and(u8::is_ascii_alphabetic) => return false,
            [b'[', list @ ..] => {
                // `graph [noun]` may be an edge between two names.
                let mut after = skip_blanks(list).iter();
                let after_key =
                    after.find(|byte| byte.is_ascii_whitespace() || b"[]".contains(byte));
                let is_list = after_key != Some(&b']') || skip_blanks(list).starts_with(b"]");
                return key.eq_ignore_ascii_case(b"graph") && is_list;
            }
            [b'"', string @ ..] => memchr::memchr(b'"', string).map(|end| end + 2),
            _ => value.iter().position(u8::is_ascii_whitespace),
        };
        rest = skip_blanks(&value[end.unwrap_or(value.len())..]);
    }
    false
}

/// Skips whitespace and comments.
fn skip_blanks(mut bytes: &[u8]) -> &[u8] {
    while let comment @ [b'#', ..] = bytes.trim_ascii_start() {
        bytes = &comment[memchr::memchr2(b'\n', b'\r', comment).unwrap_or(comment.len())..];
    }
    bytes.trim_ascii_start()
}

pub(super) fn read(mut reader: Reader) -> Result<()> {
    reader.begin("GML", false)?;
    let Reader { text, reading, report, .. } = reader;
    let elements = Elements::new(reading);
    let tokens = Tokens { stream: Stream::new(text.into_source(), reading), text: Vec::new() };
    let mut parser = Parser {
        tokens,
        elements,
        values: Default::default(),
        node_key: None,
        attribute: None,
        roles: [false; 2],
    };
    parser.file()?;
    parser.elements.finish(parser.tokens.stream.name(), report)
}

struct Parser<'a> {
    tokens: Tokens<'a>,
    elements: Elements<'a>,
    /// The current node's or edge's values for the keys that were passed to [`Parser::element`].
    values: [String; 3],
    /// Inside a node, the most recent key as spelled in the file. `None` outside nodes.
    node_key: Option<Vec<u8>>,
    /// The current node's value of the `label_attribute`.
    attribute: Option<String>,
    /// Whether the most recent key is that of the weights, and whether it is that of the edge
    /// labels.
    roles: [bool; 2],
}

impl Parser<'_> {
    fn file(&mut self) -> Result<()> {
        let mut has_graph = false;
        while let Some((key, is_list)) = self.next_pair(0)? {
            match key {
                _ if !is_list => {}
                "graph" if has_graph => return Err(second_graph(&self.tokens.stream)),
                "graph" => {
                    self.graph()?;
                    has_graph = true;
                }
                "node" | "edge" => {
                    let problem =
                        "a node or edge stands outside of `graph [ ]`; check the brackets";
                    return Err(self.tokens.stream.fault(problem));
                }
                // The depth is given as 2 because depth 1 means the graph, which alone may be left
                // unclosed.
                _ => self.skip_list(2)?,
            }
        }
        if has_graph { Ok(()) } else { Err(self.expected("`graph [`")) }
    }

    fn graph(&mut self) -> Result<()> {
        let mut default = Direction::Undirected;
        while let Some((key, is_list)) = self.next_pair(1)? {
            match key {
                "directed" if !is_list => default = self.direction(default)?,
                _ if !is_list => {}
                "node" => self.node()?,
                "edge" => self.edge(default)?,
                "graph" => return Err(second_graph(&self.tokens.stream)),
                _ => self.skip_list(2)?,
            }
        }
        Ok(())
    }

    /// The graph's direction according to the value of its key `directed`, which has just been
    /// read.
    fn direction(&mut self, before: Direction) -> Result<Direction> {
        let direction = Direction::of_flag(&self.tokens.text).unwrap_or(before);
        if direction != before && self.elements.edges > 0 && self.elements.keeps_directions() {
            let problem = "the key \"directed\" comes after some edges; move it above them";
            return Err(self.tokens.stream.fault(problem));
        }
        self.elements.is_directed |= direction == Direction::Directed;
        Ok(direction)
    }

    fn edge(&mut self, default: Direction) -> Result<()> {
        let rule = "an edge needs one `source` and one `target`";
        let [sources, targets, _] = self.element(["source", "target", "directed"])?;
        [sources, targets].into_iter().try_for_each(|count| self.check_once(count, rule))?;
        let [source, target, flag] = &self.values;
        let direction = Direction::of_flag(flag.as_bytes()).unwrap_or(default);
        self.elements.edge(source, target, direction, &self.tokens.stream)
    }

    fn node(&mut self) -> Result<()> {
        self.node_key = Some(Vec::new());
        let [ids, ..] = self.element(["id", "label", "name"])?;
        self.node_key = None;
        let value = self.attribute.take().unwrap_or_default();
        if ids == 0 {
            self.values[0] = self.elements.make_id(&self.values[1..], &self.tokens.stream);
        } else {
            self.check_once(ids, "a node needs one `id`")?;
        }
        let [id, labels @ ..] = &self.values;
        self.elements.node(id, labels, &value, &self.tokens.stream)
    }

    /// Stores the value just read, if it belongs to a node and its key is the `label_attribute`.
    fn take_attribute(&mut self) -> Result<()> {
        if self.node_key.as_ref().is_some_and(|key| self.elements.attributes.meet(key)) {
            if self.attribute.is_some() {
                return Err(second_value(&self.tokens.stream));
            }
            self.tokens.append_to(self.attribute.insert(String::new()));
        }
        Ok(())
    }

    fn check_once(&self, count: u64, rule: &str) -> Result<()> {
        match count {
            1 => Ok(()),
            _ => Err(self.tokens.stream.fault(format!("{rule}, but this has {count}"))),
        }
    }

    /// Reads a list, and stores the first value of each of `keys` in `self.values`. Returns how
    /// often each key occurred.
    fn element<const N: usize>(&mut self, keys: [Key; N]) -> Result<[u64; N]> {
        self.values.iter_mut().for_each(String::clear);
        let mut counts = [0_u64; N];
        while let Some((key, is_list)) = self.next_pair(2)? {
            if is_list {
                self.refuse_nested(key)?;
                self.skip_list(3)?;
                continue;
            }
            self.take_attribute()?;
            for (value, is_wanted) in self.elements.values.iter_mut().zip(self.roles) {
                if is_wanted && self.node_key.is_none() {
                    value.clear();
                    self.tokens.append_to(value);
                }
            }
            if let Some(place) = keys.iter().position(|&wanted| wanted == key) {
                counts[place] += 1;
                if counts[place] == 1 {
                    self.tokens.append_to(&mut self.values[place]);
                }
            }
        }
        Ok(counts)
    }

    /// Refuses a graph, node or edge inside a node or edge, because skipping it would lose edges.
    fn refuse_nested(&self, key: Key) -> Result<()> {
        let stream = &self.tokens.stream;
        match key {
            "graph" => Err(second_graph(stream)),
            "node" | "edge" => {
                Err(stream.fault("a node or edge begins within another; look for a missing `]`"))
            }
            _ => Ok(()),
        }
    }

    fn skip_list(&mut self, depth: usize) -> Result<()> {
        if depth > MAX_DEPTH {
            return Err(self.tokens.stream.too_deep());
        }
        while let Some((_, is_list)) = self.next_pair(depth)? {
            if is_list {
                self.skip_list(depth + 1)?;
            }
        }
        Ok(())
    }

    /// Reads the next key and value of a list at nesting level `depth`, or returns `None` at the
    /// list's end. The flag is true if the value opens a list. Otherwise the value is in
    /// `self.tokens.text`.
    fn next_pair(&mut self, depth: usize) -> Result<Option<(Key, bool)>> {
        match self.tokens.next()? {
            Token::End if depth == 0 || depth == 1 && self.elements.accept_open_end() => {
                return Ok(None);
            }
            Token::End => return Err(self.tokens.stream.truncated("a list")),
            Token::Close if depth > 0 => return Ok(None),
            Token::Word
                if !matches!(self.tokens.text[..], [b'0'..=b'9' | b'-' | b'+' | b'.', ..]) => {}
            _ => return Err(self.expected("a key")),
        }
        let known = KEYS.iter().find(|key| key.as_bytes().eq_ignore_ascii_case(&self.tokens.text));
        let key = known.copied().unwrap_or("");
        let options = self.elements.options();
        if options.edge_option().is_some() {
            self.roles = options.edge_roles(&String::from_utf8_lossy(&self.tokens.text));
        }
        if let Some(spelled) = &mut self.node_key {
            spelled.clone_from(&self.tokens.text);
        }
        match self.tokens.next()? {
            Token::End => Err(self.tokens.stream.truncated("a key and its value")),
            Token::Close => Err(self.expected("a value after each key")),
            token => Ok(Some((key, token == Token::Open))),
        }
    }

    fn expected(&self, what: &str) -> Error {
        self.tokens.stream.fault(format!(
            "expected {what}, found {}; put values with spaces in quotes, or give `input_format` \
             if this is not GML",
            quoted(&self.tokens.text)
        ))
    }
}
