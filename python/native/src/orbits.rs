//! Orbit counts as the bytes of an array.

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use memmap2::MmapMut;
use pyo3::exceptions::PyOverflowError;
use pyo3::prelude::*;
use pyo3::types::{PyBytes, PyDict};
use treelet::frontend::{self, values};
use treelet::{Context, Error, OrbitOptions, Orbits, Vertices};

use crate::graph::Graph;
use crate::keywords::Keywords;
use crate::worker;

const BLOCK_ROWS: usize = 256;

const OVERFLOW: &str =
    "a count does not fit int64; pass dtype=float to round it, or dtype=object to keep every digit";

/// Writes each count with `encode`, and returns whether all of them fit.
fn fill<const N: usize>(
    bytes: &mut [u8],
    orbits: &Orbits,
    context: &Context,
    encode: impl Fn(u128) -> Option<[u8; N]> + Sync,
) -> treelet::Result<bool> {
    let (width, all_fit) = (orbits.columns().len(), AtomicBool::new(true));
    let block = |(block, cells): (usize, &mut [[u8; N]])| {
        let mut counts = vec![0; width];
        for (cells, row) in cells.chunks_mut(width).zip(block * BLOCK_ROWS..) {
            orbits.counts(row, &mut counts);
            for (cell, &count) in cells.iter_mut().zip(&counts) {
                match encode(count) {
                    Some(bytes) => *cell = bytes,
                    None => all_fit.store(false, Relaxed),
                }
            }
        }
        Ok(())
    };
    let blocks = bytes.as_chunks_mut().0.chunks_mut(BLOCK_ROWS * width);
    frontend::for_each(context, blocks.enumerate(), block)?;
    Ok(all_fit.into_inner())
}

/// A buffer that `numpy.asarray` views as bytes, without a copy. Unlike a `bytearray`, it need not
/// be zeroed while the GIL is held, and it can use huge pages.
#[pyclass]
pub(crate) struct Cells(MmapMut);

#[pymethods]
impl Cells {
    #[getter]
    fn __array_interface__<'py>(&mut self, py: Python<'py>) -> PyResult<Bound<'py, PyDict>> {
        let interface = PyDict::new(py);
        interface.set_item("version", 3)?;
        interface.set_item("typestr", "|u1")?;
        interface.set_item("shape", (self.0.len(),))?;
        // The array keeps this object, and so the mapping, alive.
        interface.set_item("data", (self.0.as_mut_ptr() as usize, false))?;
        Ok(interface)
    }
}

/// Returns the column names, and the rows in order of id. `kind` is NumPy's kind character: `i` and
/// `f` use 8 bytes per count, and `O` uses 16 in little-endian order.
#[pyfunction]
pub(crate) fn orbits(
    graph: &Graph,
    k: usize,
    kind: char,
    keywords: Keywords,
) -> PyResult<(Vec<String>, Cells)> {
    let mut options = OrbitOptions::new(k);
    options.edges = keywords.switch("edges")?.unwrap_or(options.edges);
    options.induced = keywords.switch("induced")?.unwrap_or(options.induced);
    let (columns, bytes, all_fit) = worker::run(&keywords, |context| {
        frontend::install(context, || {
            let orbits = &treelet::orbits(&graph.0, &options, context)?;
            let columns = orbits.columns();
            let cell_bytes = if kind == 'O' { 16 } else { 8 };
            frontend::check_matrix([orbits.rows(), columns.len()], cell_bytes, context)?;
            let size = orbits.rows() * columns.len() * cell_bytes;
            let mut map = MmapMut::map_anon(size).map_err(|cause| {
                Error::Resources(format!("cannot allocate {size} bytes ({cause}); lower `k`"))
            })?;
            // Huge pages are only a hint, so a failure is ignored.
            #[cfg(target_os = "linux")]
            let _ = map.advise(memmap2::Advice::HugePage);
            let bytes = &mut map[..];
            let all_fit = match kind {
                'i' => fill(bytes, orbits, context, |count| {
                    i64::try_from(count).ok().map(i64::to_ne_bytes)
                }),
                'f' => fill(bytes, orbits, context, |count| Some((count as f64).to_ne_bytes())),
                _ => fill(bytes, orbits, context, |count| Some(count.to_le_bytes())),
            }?;
            Ok((columns, map, all_fit))
        })
    })?;
    if all_fit { Ok((columns, Cells(bytes))) } else { Err(PyOverflowError::new_err(OVERFLOW)) }
}

/// The counts that are not zero, row after row, as the bytes of arrays.
#[derive(Default)]
struct Entries {
    /// The id of each row, if vertices were chosen.
    ids: Vec<String>,
    /// For each row, the number of entries up to its end.
    ends: Vec<u8>,
    columns: Vec<u8>,
    /// An exact count in the form that `kind` gives, or an estimate and the ends of its interval.
    values: Vec<u8>,
    overflows: bool,
}

impl Entries {
    fn push(&mut self, column: usize, value: &[u8]) {
        self.columns.extend((column as i64).to_ne_bytes());
        self.values.extend(value);
    }

    fn push_exact(&mut self, column: usize, count: u128, kind: char) {
        match kind {
            'i' => {
                self.overflows |= i64::try_from(count).is_err();
                self.push(column, &(count as i64).to_ne_bytes())
            }
            'f' => self.push(column, &(count as f64).to_ne_bytes()),
            _ => self.push(column, &count.to_le_bytes()),
        }
    }

    fn end_row(&mut self) {
        self.ends.extend((self.columns.len() as i64 / 8).to_ne_bytes());
    }
}

type Sparse<'py> = (Vec<String>, Vec<String>, [Bound<'py, PyBytes>; 3]);

/// Returns the column names, the ids of the rows if vertices are chosen, and the three arrays of
/// [`Entries`]. Vertices are chosen by their `ids`, or by the file that the keyword `vertices`
/// names.
#[pyfunction]
pub(crate) fn orbit_entries<'py>(
    graph: &Graph,
    k: usize,
    kind: char,
    ids: Option<Vec<String>>,
    keywords: Keywords<'py>,
) -> PyResult<Sparse<'py>> {
    let is_set = |name| PyResult::Ok(keywords.switch(name)?.unwrap_or_default());
    let mut options = OrbitOptions::new(k);
    (options.edges, options.induced) = (is_set("edges")?, is_set("induced")?);
    (options.attributes, options.bipartite) = (is_set("attributes")?, is_set("bipartite")?);
    options.samples = keywords.get("samples", values::amount)?;
    options.seed = keywords.get("seed", str::parse::<u64>)?.unwrap_or(options.seed);
    options.confidence = keywords.get("confidence", values::share)?.unwrap_or(options.confidence);
    let (lifts, is_sparse, file) =
        (is_set("lifting")?, is_set("sparse")?, keywords.path("vertices")?);
    let chosen = ids.as_deref().map(Vertices::Ids).or(file.as_deref().map(Vertices::File));
    let vertices = chosen.unwrap_or(Vertices::All);
    let (columns, entries) = worker::run(&keywords, |context| {
        let mut entries = Entries::default();
        let check = |shape| match is_sparse {
            true => Ok(()),
            false => frontend::check_matrix(shape, 8, context),
        };
        if lifts {
            let estimates = treelet::estimate_orbits(&graph.0, vertices, &options, context)?;
            check([estimates.rows.len(), estimates.columns.len()])?;
            for (id, counts) in estimates.rows {
                for own in counts {
                    let values = [own.count, own.low, own.high].map(f64::to_ne_bytes);
                    entries.push(own.column, values.as_flattened());
                }
                entries.end_row();
                entries.ids.extend(chosen.map(|_| id.to_string()));
            }
            return Ok((estimates.columns, entries));
        }
        let orbits = treelet::orbits_at(&graph.0, vertices, &options, context)?;
        let columns = orbits.columns();
        check([orbits.rows(), columns.len()])?;
        for row in 0..orbits.rows() {
            frontend::check_cancelled(context)?;
            orbits.nonzero(row, |column, count| entries.push_exact(column, count, kind));
            entries.end_row();
            entries.ids.extend(chosen.and(orbits.ids(row).next()).map(|id| id.to_string()));
        }
        Ok((columns, entries))
    })?;
    if entries.overflows {
        return Err(PyOverflowError::new_err(OVERFLOW));
    }
    let arrays = [entries.ends, entries.columns, entries.values];
    Ok((columns, entries.ids, arrays.map(|bytes| PyBytes::new(keywords.0.py(), &bytes))))
}
