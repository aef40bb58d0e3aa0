//! NumPy's `.npz`: a zip archive of arrays, of which one holds the edges.

use super::members::LISTED;
use crate::error::{Error, Result};
use crate::input::files::npy_header::EDGE_INDEX;

/// Whether a zip archive whose files have these names is an `.npz`.
pub(super) fn recognizes(names: &[String]) -> bool {
    !names.is_empty() && names.iter().all(|name| name.ends_with(".npy") && !name.contains('/'))
}

/// The index in `names` of the array with the edges: `edge_index`, or else the only array.
pub(super) fn choose(names: &[String], file: &str) -> Result<usize> {
    if let Some(place) = names.iter().position(|name| name == EDGE_INDEX) {
        return Ok(place);
    }
    if names.len() == 1 {
        return Ok(0);
    }
    let is_sparse = |name: &String| name == "format.npy" || name.ends_with("indptr.npy");
    let problem = if names.iter().any(is_sparse) {
        "this is a sparse matrix of SciPy (npz), which treelet does not read; write it as Matrix \
         Market with scipy.io.mmwrite, or pass the loaded matrix to treelet in Python"
            .to_owned()
    } else {
        let shown: Vec<_> =
            names.iter().take(LISTED).map(|name| name.trim_end_matches(".npy")).collect();
        format!(
            "the npz archive holds several arrays, such as {shown:?}, and none is called \
             \"edge_index\"; give that name to the edges, or save them alone with numpy.save"
        )
    };
    Err(Error::bad_input(file, problem))
}
