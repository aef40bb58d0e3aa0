//! The `.properties` file, which gives a graph's sizes and says how its lists are encoded.

use std::path::Path;

use super::bits::Code;
use crate::error::{Error, IoContext, Result};
use crate::input::files::webgraph_files::{Entries, REMEDY};

/// Successors are kept as 32-bit numbers, as the vertices of a graph are.
const MAX_VERTICES: u64 = u32::MAX as u64;
const DEFAULT_ZETA_K: u64 = 3;
const RECOMPRESS: &str =
    "store the graph as a BVGraph with the default flags, or as a list of arcs";

pub(super) struct Properties {
    pub nodes: u64,
    pub arcs: u64,
    /// How many earlier lists a list may copy from.
    pub window: u64,
    /// The length of the shortest interval, or 0 if there are no intervals.
    pub min_interval: u64,
    pub is_little_endian: bool,
    pub codes: Codes,
}

/// The code for each kind of number.
pub(super) struct Codes {
    pub outdegrees: Code,
    pub references: Code,
    pub block_count: Code,
    pub blocks: Code,
    pub intervals: Code,
    pub residuals: Code,
}

impl Properties {
    pub(super) fn read(path: &Path) -> Result<Properties> {
        let entries = Entries::read(path).during("read", path)?;
        Properties::parse(&entries).map_err(|problem| Error::bad_input(path.display(), problem))
    }

    fn parse(entries: &Entries) -> Result<Properties, String> {
        let unknown = |key: &str, value: &str| {
            Err(format!("treelet does not read a WebGraph whose {key} is {value:?}; {RECOMPRESS}"))
        };
        if let Some(class) = entries.get("graphclass").filter(|class| !class.ends_with("BVGraph")) {
            return unknown("class", class);
        }
        if let Some(version) = entries.get("version").filter(|&text| !matches!(text, "0" | "1")) {
            return unknown("version", version);
        }
        let is_little_endian = match entries.get("endianness") {
            None | Some("big") => false,
            Some("little") => true,
            Some(other) => return unknown("endianness", other),
        };
        let nodes = entries.number("nodes", None)?;
        if nodes > MAX_VERTICES {
            return Err(format!(
                "it declares {nodes} vertices, but the limit is {MAX_VERTICES}; split the graph"
            ));
        }
        Ok(Properties {
            nodes,
            arcs: entries.number("arcs", None)?,
            window: entries.number("windowsize", None)?,
            min_interval: entries.number("minintervallength", None)?,
            is_little_endian,
            codes: Codes::parse(entries)?,
        })
    }
}

impl Codes {
    fn parse(entries: &Entries) -> Result<Codes, String> {
        let k = entries.number("zetak", Some(DEFAULT_ZETA_K))?;
        if !(1..=u64::from(u32::MAX)).contains(&k) {
            return Err(format!("the property \"zetak\" cannot be {k}; {REMEDY}"));
        }
        let mut codes = Codes {
            outdegrees: Code::Gamma,
            references: Code::Unary,
            block_count: Code::Gamma,
            blocks: Code::Gamma,
            intervals: Code::Gamma,
            residuals: Code::Zeta(k),
        };
        let flags = entries.get("compressionflags").unwrap_or("").split('|').map(str::trim);
        // The offsets are in a file that is not read.
        for flag in flags.filter(|flag| !flag.is_empty() && !flag.starts_with("OFFSETS_")) {
            let unknown =
                || format!("treelet does not know the compression flag {flag:?}; {RECOMPRESS}");
            let (numbers, name) = flag.rsplit_once('_').ok_or_else(unknown)?;
            let code = code_named(name, k).ok_or_else(unknown)?;
            match numbers {
                "OUTDEGREES" => codes.outdegrees = code,
                "REFERENCES" => codes.references = code,
                "BLOCK_COUNT" => codes.block_count = code,
                // WebGraph for Rust, which states the endianness, has one code for the blocks and
                // their count. WebGraph for Java has a flag for each.
                "BLOCKS" if entries.get("endianness").is_some() => {
                    (codes.blocks, codes.block_count) = (code, code);
                }
                "BLOCKS" => codes.blocks = code,
                "INTERVALS" => codes.intervals = code,
                "RESIDUALS" => codes.residuals = code,
                _ => return Err(unknown()),
            }
        }
        Ok(codes)
    }
}

/// `k` is the property `zetak`, which is also the modulus of Golomb codes.
fn code_named(name: &str, k: u64) -> Option<Code> {
    match name {
        "UNARY" => Some(Code::Unary),
        "GAMMA" => Some(Code::Gamma),
        "DELTA" => Some(Code::Delta),
        "ZETA" => Some(Code::Zeta(k)),
        "GOLOMB" => Some(Code::Golomb(k)),
        "NIBBLE" => Some(Code::Nibble),
        _ => name.strip_prefix("ZETA")?.parse().ok().filter(|&k| k > 0).map(Code::Zeta),
    }
}
