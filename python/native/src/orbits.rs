//! Orbit counts as the bytes of an array.

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use memmap2::MmapMut;
use pyo3::exceptions::PyOverflowError;
use pyo3::prelude::*;
use pyo3::types::PyDict;
use treelet::{Context, Error, OrbitOptions, Orbits, frontend};

use crate::graph::Graph;
use crate::keywords::Keywords;
use crate::worker;

const BLOCK_ROWS: usize = 256;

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
            let size = orbits.rows() * columns.len() * if kind == 'O' { 16 } else { 8 };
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
    let remedy = "a count does not fit int64; pass dtype=float to round it, or dtype=object to keep \
                  every digit";
    if all_fit { Ok((columns, Cells(bytes))) } else { Err(PyOverflowError::new_err(remedy)) }
}
