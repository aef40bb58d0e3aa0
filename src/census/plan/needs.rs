//! The prediction of what a census needs.

use crate::census::Method;

/// What [`count`](crate::count) would need.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Plan {
    /// The peak memory. If it is above the budget, it is the least memory with which the run works.
    pub memory_bytes: u64,
    /// The size of the temporary files.
    pub disk_bytes: u64,
    /// The size of one coloring's tables, in memory or on disk.
    pub table_bytes: u64,
    /// A rough prediction of the wall time.
    pub seconds: f64,
    /// The number of colorings. A combined run may use more or fewer.
    pub colorings: u64,
    /// The method, which is never [`Method::Auto`].
    pub method: Method,
    /// The number of samples, unless another limit is reached first.
    pub samples: u64,
}
