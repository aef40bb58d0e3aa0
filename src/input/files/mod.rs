//! Opens files, pipes and folders, and unpacks them. The result is a stream of bytes.

pub(crate) mod archive;
pub(crate) mod compression;
pub(crate) mod foreign;
pub(crate) mod listing;
pub(crate) mod npy_header;
pub(crate) mod partition;
pub(crate) mod source;
pub(crate) mod stored;
pub(crate) mod webgraph_files;
pub(crate) mod xml;
