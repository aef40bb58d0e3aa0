//! The input formats, and one table of their names and properties.

use std::str::FromStr;

use crate::error::Error;

/// A format for graphs.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum InputFormat {
    /// An edge on each line, with any delimiter. SNAP's and KONECT's files are such lists.
    EdgeList,
    /// A vertex on each line, then its neighbors.
    AdjacencyList,
    /// A square table whose cells other than zero are edges.
    AdjacencyMatrix,
    /// Cytoscape's simple interaction format.
    Sif,
    /// Matrix Market.
    MatrixMarket,
    /// METIS, which the tenth DIMACS challenge uses too.
    Metis,
    /// DIMACS edges or arcs.
    Dimacs,
    /// Pajek.
    Pajek,
    /// LEDA's native format.
    Leda,
    /// graph6 and its relatives.
    Graph6,
    /// The Graph Modelling Language.
    Gml,
    /// GraphML.
    GraphMl,
    /// Apache Parquet.
    Parquet,
    /// Apache Arrow's IPC file, which is Feather 2, or its IPC stream.
    Arrow,
    /// A vertex on each line, then its degree, then its neighbors.
    DegreeList,
    /// A vertex on each line, then its label, then its neighbors.
    LabelledList,
    /// A row of all sources above a row of all targets.
    EdgeIndex,
    /// Pathway Commons' tables of interactions and participants.
    ExtendedSif,
    /// Motivo's text: the sizes, then each vertex's degree and neighbors.
    Motivo,
    /// The adjacency graphs of Ligra and GBBS, with or without weights.
    Ligra,
    /// The `t`, `v` and `e` lines of subgraph matching and mining tools.
    Tve,
    /// The Large Graph Layout's format.
    Lgl,
    /// LEMON's graph format, LGF.
    Lemon,
    /// UCINET's DL.
    UcinetDl,
    /// GUESS's GDF.
    Gdf,
    /// The Trivial Graph Format.
    Tgf,
    /// RDF's N-Triples and N-Quads.
    NTriples,
    /// WebGraph's BVGraph: a `.graph` file with its `.properties` beside it.
    WebGraph,
    /// A NumPy array of m × 2 or 2 × m integers, as `.npy` or within an `.npz`.
    Npy,
}

/// A fact that is true of some formats.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Property {
    /// The vertices can have attributes, from which labels can be taken.
    HasAttributes,
    /// The format is delimited text, which `edge_list` reads. Its lines are independent, so bad ones
    /// can be skipped.
    Delimited,
    /// The vertices are always numbers, so `ids=text` does not apply.
    Numbered,
    /// A text that looks like this format is read as delimited text instead, if an option for
    /// tables, such as `columns`, is given.
    TableLike,
    /// Joining two files gives a valid file.
    Concatenable,
}

/// A format, its names, its suffixes and its properties. The first name is the main one, and the
/// others are aliases. A suffix is listed only if it is evidence for the format in a text.
type Row = (InputFormat, &'static [&'static str], &'static [&'static str], &'static [Property]);

/// The row of each format, in the order of the variants.
const FORMATS: [Row; 29] = {
    use InputFormat::*;
    use Property::*;
    [
        (
            EdgeList,
            &["edgelist", "edges", "csv", "tsv", "snap", "konect"],
            &[],
            &[Delimited, Concatenable],
        ),
        (AdjacencyList, &["adjlist", "adjacencylist"], &["adjlist"], &[Delimited, Concatenable]),
        (AdjacencyMatrix, &["matrix", "adjacencymatrix"], &[], &[Delimited]),
        (Sif, &["sif"], &["sif"], &[Delimited, Concatenable]),
        (MatrixMarket, &["mtx", "matrixmarket"], &["mtx"], &[Numbered]),
        (Metis, &["metis"], &["graph", "metis", "mgraph", "chaco"], &[Numbered]),
        (Dimacs, &["dimacs"], &["col", "clq", "gr", "dimacs"], &[Numbered]),
        (Pajek, &["pajek"], &[], &[HasAttributes]),
        (Leda, &["leda"], &["gw", "lgr", "leda"], &[HasAttributes]),
        (Graph6, &["graph6", "g6"], &["g6", "s6", "d6", "graph6", "sparse6"], &[Numbered]),
        (Gml, &["gml"], &["gml"], &[HasAttributes]),
        (GraphMl, &["graphml"], &["graphml"], &[HasAttributes]),
        (Parquet, &["parquet"], &[], &[]),
        (Arrow, &["arrow", "feather"], &[], &[]),
        (DegreeList, &["degreelist"], &[], &[TableLike]),
        (LabelledList, &["labelledlist", "labeledlist"], &[], &[HasAttributes, TableLike]),
        (EdgeIndex, &["edgeindex"], &[], &[TableLike]),
        (ExtendedSif, &["extendedsif"], &[], &[HasAttributes, TableLike]),
        (Motivo, &["motivo"], &[], &[Numbered, TableLike]),
        (Ligra, &["ligra"], &[], &[Numbered]),
        (Tve, &["tve", "gspan"], &[], &[HasAttributes, TableLike]),
        (Lgl, &["lgl"], &["lgl"], &[TableLike]),
        (Lemon, &["lemon", "lgf"], &[], &[HasAttributes]),
        (UcinetDl, &["dl", "ucinet", "ucinetdl"], &[], &[]),
        (Gdf, &["gdf"], &[], &[HasAttributes]),
        (Tgf, &["tgf"], &["tgf"], &[HasAttributes, TableLike]),
        (NTriples, &["ntriples", "nt", "nquads"], &["nt", "nq"], &[TableLike, Concatenable]),
        (WebGraph, &["webgraph", "bvgraph"], &[], &[]),
        (Npy, &["npy", "npz", "numpy"], &[], &[]),
    ]
};

impl InputFormat {
    /// The format's name as an option value.
    pub fn name(self) -> &'static str {
        FORMATS[self as usize].1[0]
    }

    pub(super) fn has(self, property: Property) -> bool {
        FORMATS[self as usize].3.contains(&property)
    }

    /// Whether `suffix`, which is in lower case, suggests this format.
    pub(super) fn has_suffix(self, suffix: &str) -> bool {
        FORMATS[self as usize].2.contains(&suffix)
    }
}

impl FromStr for InputFormat {
    type Err = Error;

    /// Parses the format's name or a common alias, ignoring case.
    fn from_str(text: &str) -> Result<InputFormat, Error> {
        let word = text.to_ascii_lowercase().replace(['-', '_', ' '], "");
        let row = FORMATS.iter().find(|(_, names, ..)| names.contains(&word.as_str()));
        row.map(|&(format, ..)| format).ok_or_else(|| {
            let names = FORMATS.map(|(_, names, ..)| names[0]).join(", ");
            Error::Usage(format!("no input format is called {text:?}; choose from {names}"))
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_name_belongs_to_the_format_of_its_row() {
        for (index, (format, names, ..)) in FORMATS.into_iter().enumerate() {
            assert_eq!(format as usize, index);
            assert!(names.iter().all(|name| name.parse::<InputFormat>().unwrap() == format));
        }
    }
}
