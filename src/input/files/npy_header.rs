//! The header of an `.npy` file: a mark, a version, a length, and a Python dictionary as text.

pub(crate) const MAGIC: &[u8] = b"\x93NUMPY";
/// How much of a file is looked at. The header of an array of numbers has about 128 bytes.
pub(crate) const MAX_HEADER_BYTES: usize = 64 << 10;

/// The name of the array of 2 × m ids in PyTorch Geometric and OGB, as a file.
pub(crate) const EDGE_INDEX: &str = "edge_index.npy";

const DAMAGED: &str = "the header of the NumPy array is truncated or damaged; save or copy the \
                       file again";

pub(crate) struct Header {
    /// Where the values start.
    pub bytes: usize,
    /// The type of the values, such as `<i8`. It is `None` for records, which have several.
    pub dtype: Option<String>,
    /// Whether the first index varies fastest.
    pub is_fortran_order: bool,
    pub shape: Vec<u64>,
}

impl Header {
    /// Parses the start of a file, or tells what is wrong with it.
    pub(crate) fn parse(head: &[u8]) -> Result<Header, &'static str> {
        let (length, rest) = match head.strip_prefix(MAGIC) {
            Some([1, _, a, b, rest @ ..]) => (u32::from_le_bytes([*a, *b, 0, 0]), rest),
            Some([2 | 3, _, a, b, c, d, rest @ ..]) => (u32::from_le_bytes([*a, *b, *c, *d]), rest),
            Some([4..=u8::MAX, ..]) => {
                return Err("its version of NumPy's format is above 3; save it again with \
                            numpy.save");
            }
            Some(_) => return Err(DAMAGED),
            None => {
                return Err("it does not start as a NumPy array does; check that it is the right \
                            file, or leave out `input_format=npy`");
            }
        };
        let text = String::from_utf8_lossy(rest.get(..length as usize).ok_or(DAMAGED)?);
        let bytes = head.len() - rest.len() + length as usize;
        Header::from_dictionary(&text.replace('"', "'"), bytes).ok_or(DAMAGED)
    }

    fn from_dictionary(text: &str, bytes: usize) -> Option<Header> {
        let value = |key: &str| {
            let (_, after) = text.rsplit_once(&format!("'{key}'"))?;
            Some(after.trim_start().strip_prefix(':')?.trim_start())
        };
        let dtype = match value("descr")?.strip_prefix('\'') {
            Some(quoted) => Some(quoted.split_once('\'')?.0.to_owned()),
            None => None,
        };
        let is_fortran_order = match value("fortran_order")?.split([',', '}']).next()?.trim() {
            "True" => true,
            "False" => false,
            _ => return None,
        };
        let (sizes, _) = value("shape")?.strip_prefix('(')?.split_once(')')?;
        let sizes = sizes.split(',').map(str::trim).filter(|size| !size.is_empty());
        // Python 2 wrote an `L` after long integers.
        let shape = sizes.map(|size| size.trim_end_matches('L').parse().ok());
        Some(Header { bytes, dtype, is_fortran_order, shape: shape.collect::<Option<_>>()? })
    }
}
