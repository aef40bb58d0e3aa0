//! `treelet._native`, the extension module behind the Python package. `_native.pyi` has its types.

mod adjacency;
mod analyses;
mod cluster;
mod collections;
mod copies;
mod frames;
mod graph;
mod jobs;
mod keywords;
mod orbits;
mod results;
mod shares;
mod task;
mod worker;

#[pyo3::pymodule]
mod _native {
    use pyo3::prelude::*;

    #[pymodule_export]
    use crate::{
        adjacency::adjacent_pairs,
        analyses::{compare, graph_files, motifs},
        cluster::{
            amount, check_partitioned, count_in_parts, count_in_waves, orbits_in_parts,
            pattern_in_parts, pattern_order,
        },
        collections::{count_many, read_collection},
        copies::Lister,
        frames::pick_columns,
        graph::{Graph, labels_from_file},
        jobs::{check_output, count, merge, pattern, resume, sample, temporal},
        orbits::{Cells, orbit_entries, orbits},
        shares::{convert, pattern_share, pattern_totals},
        task::Task,
    };

    /// Runs the program, and gives its exit status.
    #[pyfunction]
    fn main(py: Python, arguments: Vec<std::ffi::OsString>) -> u8 {
        py.detach(|| treelet::cli::run(arguments))
    }

    #[pymodule_init]
    fn init(module: &Bound<PyModule>) -> PyResult<()> {
        // The extension has its own copy of Rust's runtime, so no other code shares this hook.
        treelet::silence_caught_panics();
        module.add("__version__", env!("CARGO_PKG_VERSION"))
    }
}
