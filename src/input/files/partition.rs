//! Hive's partitions: a folder called `name=value` gives that column to all rows below it.

use std::path::Path;

/// The value that stands for a null.
const NULL: &str = "__HIVE_DEFAULT_PARTITION__";

#[derive(Clone)]
pub(crate) struct Partition {
    pub name: String,
    pub value: Option<String>,
}

impl Partition {
    /// The partition that the last name in `path` stands for, if it is one.
    pub(crate) fn of(path: &Path) -> Option<Partition> {
        let (name, value) = path.file_name()?.to_str()?.split_once('=')?;
        let value = (value != NULL).then(|| unescape(value));
        (!name.is_empty()).then(|| Partition { name: unescape(name), value })
    }

    /// The clause that warns that the partition column `name` was put last, but may hold an
    /// endpoint.
    pub(crate) fn doubt(name: &str) -> String {
        format!("put the column {name:?} from the folders' names last, though it may hold an end")
    }
}

/// Decodes escapes such as `%2F`. Text whose escapes are not UTF-8 stays as it is, so that different
/// values never become equal.
fn unescape(text: &str) -> String {
    let digit = |byte: u8| char::from(byte).to_digit(16);
    let (mut bytes, mut rest) = (Vec::new(), text.as_bytes());
    while let [first, after @ ..] = rest {
        if let [b'%', high, low, after @ ..] = rest
            && let (Some(high), Some(low)) = (digit(*high), digit(*low))
        {
            bytes.push((16 * high + low) as u8);
            rest = after;
        } else {
            bytes.push(*first);
            rest = after;
        }
    }
    String::from_utf8(bytes).unwrap_or_else(|_| text.to_owned())
}
