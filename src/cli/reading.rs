//! The flags that say how to read a graph from text, and which of its attributes to keep.

use std::path::PathBuf;

use clap::Args;

use crate::frontend::values::{self, one_of};
use crate::input::{IdKind, InputFormat, ReadOptions};

#[derive(Args)]
#[command(next_help_heading = "Reading text (each is guessed from the content unless given)")]
pub(super) struct ReadFlags {
    /// The input format: edgelist, adjlist, matrix, sif, mtx, metis, dimacs, pajek, leda, graph6,
    /// gml, graphml, degreelist, labelledlist, edgeindex, extendedsif, motivo, ligra, tve, lgl,
    /// lemon, dl, gdf, tgf, ntriples, parquet, arrow, webgraph or npy
    #[arg(long, value_name = "NAME")]
    input_format: Option<InputFormat>,

    /// The columns that hold an edge's two ends (and an event's time), given by name or by number,
    /// counting from 1
    #[arg(long, value_name = "A,B")]
    columns: Option<String>,

    /// The first line is a header, not an edge
    #[arg(long, conflicts_with = "no_header")]
    header: bool,

    /// The first line is an edge, not a header
    #[arg(long)]
    no_header: bool,

    /// The character between columns, or the word tab or space
    #[arg(long, value_name = "C", value_parser = values::delimiter)]
    delimiter: Option<char>,

    /// The text's encoding, such as utf-8, utf-16le or windows-1252
    #[arg(long, value_name = "NAME")]
    encoding: Option<String>,

    /// How to compare vertex ids: 7, 007 and 7.0 are three vertices as text, and one as a number
    #[arg(long, value_parser = one_of::<IdKind>())]
    ids: Option<IdKind>,

    /// Treat the two columns as separate sets of vertices (such as users and films), even if the
    /// same id occurs in both
    #[arg(long)]
    bipartite: bool,

    /// Skip lines that cannot be read and report how many there were, instead of stopping
    #[arg(long)]
    skip_bad_lines: bool,

    /// Stop with an error, instead of a warning, if it is unclear how to read the input
    #[arg(long)]
    strict: bool,

    /// The column or edge attribute that holds the weights, for --min-weight and --signed
    #[arg(long, value_name = "C")]
    weight_column: Option<String>,

    /// Keep only the rows whose weight is at least W
    #[arg(long, value_name = "W", allow_negative_numbers = true)]
    min_weight: Option<f64>,
}

impl ReadFlags {
    pub(super) fn options(&self) -> ReadOptions {
        ReadOptions {
            input_format: self.input_format,
            columns: self.columns.as_deref().map(values::names),
            header: (self.header || self.no_header).then_some(self.header),
            delimiter: self.delimiter,
            encoding: self.encoding.clone(),
            ids: self.ids,
            bipartite: self.bipartite,
            skip_bad_lines: self.skip_bad_lines,
            strict: self.strict,
            weight_column: self.weight_column.clone(),
            min_weight: self.min_weight,
            ..ReadOptions::default()
        }
    }
}

#[derive(Args)]
#[command(next_help_heading = "Directions and labels (ignored unless asked for)")]
pub(super) struct AttributeFlags {
    /// Keep the directions of the edges; an undirected edge becomes two opposite arcs (a mutual
    /// pair)
    #[arg(long)]
    directed: bool,

    /// Read vertex labels from this file, in which each row has a vertex id and its label. A vertex
    /// without a row gets the empty label
    #[arg(long, value_name = "FILE")]
    labels: Option<PathBuf>,

    /// The columns of --labels that hold the id and the label, given by name or by number, counting
    /// from 1. `last` means the last column. With `line` as ID, the i-th row labels the i-th vertex
    /// in order of id
    #[arg(long, value_name = "ID,LABEL", requires = "labels")]
    label_columns: Option<String>,

    /// Take the vertex labels from this attribute in the graph's file, or from this column of
    /// --labels
    #[arg(long, value_name = "NAME")]
    label_attribute: Option<String>,

    /// Use the labels that `convert` stored in a .tlg file, or a collection's own labels
    #[arg(long)]
    labelled: bool,

    /// Take the edge labels from this column or edge attribute. An edge with several gets them
    /// sorted and joined by |
    #[arg(long, value_name = "C")]
    edge_labels: Option<String>,

    /// Label each edge + or - by the sign of its weight; a weight of zero is no edge
    #[arg(long)]
    signed: bool,

    /// Use the edge labels or signs that `convert` stored in a .tlg file
    #[arg(long)]
    edge_labelled: bool,
}

impl AttributeFlags {
    pub(super) fn are_given(&self) -> bool {
        self.directed || self.has_labels() || self.has_edge_labels()
    }

    pub(super) fn has_edge_labels(&self) -> bool {
        self.edge_labelled || self.signed || self.edge_labels.is_some()
    }

    pub(super) fn has_labels(&self) -> bool {
        self.labelled || self.labels.is_some() || self.label_attribute.is_some()
    }

    pub(super) fn options(&self, reading: &ReadFlags) -> ReadOptions {
        ReadOptions {
            directed: self.directed,
            labels: self.labels.clone(),
            label_columns: self.label_columns.as_deref().map(values::names),
            label_attribute: self.label_attribute.clone(),
            labelled: self.labelled,
            edge_labels: self.edge_labels.clone(),
            signed: self.signed,
            edge_labelled: self.edge_labelled,
            ..reading.options()
        }
    }
}
