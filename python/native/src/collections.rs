//! Collections of small graphs, which cross the boundary as flat arrays of 64-bit integers.

use std::path::PathBuf;

use pyo3::prelude::*;
use pyo3::types::PyBytes;
use treelet::frontend::flat::Flat;

use crate::jobs::count_options;
use crate::keywords::Keywords;
use crate::worker;

type Bytes<'py> = Bound<'py, PyBytes>;
type Arrays<'py> = (Bytes<'py>, Bytes<'py>, Option<Vec<String>>);

/// The rows of an array with two 64-bit columns.
pub(crate) fn pairs_of(bytes: &[u8]) -> Vec<[u64; 2]> {
    bytes.chunks_exact(16).map(bytemuck::pod_read_unaligned).collect()
}

/// Returns the sizes, pairs and labels of the graphs.
#[pyfunction]
pub(crate) fn read_collection<'py>(
    path: PathBuf,
    is_required: bool,
    keywords: Keywords<'py>,
) -> PyResult<Option<Arrays<'py>>> {
    let reading = keywords.reading()?;
    let flat = worker::run(&keywords, |context| Flat::read(&path, &reading, is_required, context))?;
    let bytes = |pairs: &[[u64; 2]]| PyBytes::new(keywords.0.py(), bytemuck::cast_slice(pairs));
    Ok(flat.map(|flat| (bytes(&flat.sizes), bytes(&flat.pairs), flat.labels)))
}

/// Returns the names of the columns, and the counts, column indices and row starts of a CSR matrix.
#[pyfunction]
pub(crate) fn count_many<'py>(
    sizes: &[u8],
    pairs: &[u8],
    labels: Option<Vec<String>>,
    keywords: Keywords<'py>,
) -> PyResult<(Vec<String>, [Bytes<'py>; 3])> {
    let (options, directed) = (count_options(&keywords)?, keywords.reading()?.directed);
    let (columns, arrays) = worker::run(&keywords, |context| {
        let flat = Flat { sizes: pairs_of(sizes), pairs: pairs_of(pairs), labels };
        let collection = flat.collect(directed, context)?;
        drop(flat);
        let census = treelet::count_many(&collection, &options, context)?;
        let (mut counts, mut indices, mut starts) = (Vec::new(), Vec::new(), vec![0]);
        for row in census.rows() {
            counts.extend(row.iter().map(|entry| entry.1));
            indices.extend(row.iter().map(|entry| u64::from(entry.0)));
            starts.push(counts.len() as u64);
        }
        Ok((census.columns(), [counts, indices, starts]))
    })?;
    Ok((columns, arrays.map(|array| PyBytes::new(keywords.0.py(), bytemuck::cast_slice(&array)))))
}
