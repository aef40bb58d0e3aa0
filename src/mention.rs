//! How errors and notes mention options and jobs, so that each front end can spell them its way.
//!
//! A message puts an option in backticks, by the name of its field and perhaps with a value:
//! `memory`, `memory=4G`, `induced=false`. A job is `resume()`, or `resume(DIR)` with a path.
//! Users' own text is in double quotes (`{:?}`) or passes through [`verbatim`], and is never a
//! mention.

use std::ffi::OsStr;

macro_rules! settings {
    ($($variant:ident = $name:literal,)*) => {
        /// An option of a job or a limit of a [`Context`](crate::Context).
        /// [`Error::settings`](crate::Error::settings) returns those that an error mentions.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        #[non_exhaustive]
        pub enum Setting {
            $(#[doc = concat!("`", $name, "`.")] $variant,)*
        }

        impl Setting {
            pub(crate) const ALL: &[Setting] = &[$(Setting::$variant),*];

            /// The name of the option's field, as used in messages.
            pub fn name(self) -> &'static str {
                match self {
                    $(Setting::$variant => $name,)*
                }
            }
        }
    };
}

settings! {
    Threads = "threads", Memory = "memory", TempDir = "temp_dir",

    InputFormat = "input_format", Columns = "columns", Header = "header", Delimiter = "delimiter",
    Encoding = "encoding", Ids = "ids", Bipartite = "bipartite", SkipBadLines = "skip_bad_lines",
    Directed = "directed", Labels = "labels", LabelAttribute = "label_attribute",
    Labelled = "labelled", Strict = "strict", LabelColumns = "label_columns",
    WeightColumn = "weight_column", MinWeight = "min_weight", EdgeLabels = "edge_labels",
    Signed = "signed", EdgeLabelled = "edge_labelled",

    K = "k", Method = "method", Induced = "induced", Samples = "samples", Error = "error",
    MinFrequency = "min_frequency", Time = "time", Colorings = "colorings", Bias = "bias",
    Seed = "seed", Confidence = "confidence", Session = "session", Graph = "graph", N = "n",
    Graphlet = "graphlet", Edges = "edges", Per = "per", Where = "where",

    Windows = "windows", FirstGap = "first_gap", SecondGap = "second_gap", Ties = "ties",
    Undirected = "undirected", PerVertex = "per_vertex", TimeUnit = "time_unit",
    DateOrder = "date_order",
    Random = "random", Null = "null", Swaps = "swaps", Measure = "measure",
    Limit = "limit", Motifs = "motifs", Against = "against", Top = "top",
    Vertices = "vertices", Sparse = "sparse",
}

/// A reference to an option or a job, written between backticks in a message.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Mention<'a> {
    /// An option, and the value that the message proposes or reports.
    Setting(Setting, Option<&'a str>),
    /// A job's function, and the path to give it.
    Job(&'a str, Option<&'a str>),
}

/// Formats a path or a name for a message. It is quoted only if it could be mistaken for a mention.
pub(crate) fn verbatim(text: impl AsRef<OsStr>) -> String {
    let text = text.as_ref().to_string_lossy();
    if text.contains(['`', '"']) { format!("{text:?}") } else { text.into_owned() }
}

/// Replaces each mention in `message`, including its backticks, by the text that `spell` returns.
pub fn respell(message: &str, mut spell: impl FnMut(Mention) -> String) -> String {
    let mut spelled = String::new();
    let mut rest = message;
    while let Some(start) = rest.find(['`', '"']) {
        spelled += &rest[..start];
        rest = &rest[start..];
        if let Some((mention, after)) = leading_mention(rest) {
            spelled += &spell(mention);
            rest = after;
        } else {
            let kept = quoted_length(rest).unwrap_or(1);
            spelled += &rest[..kept];
            rest = &rest[kept..];
        }
    }
    spelled + rest
}

/// The mention with which `text` starts, and what follows it.
fn leading_mention(text: &str) -> Option<(Mention<'_>, &str)> {
    let text = text.strip_prefix('`')?;
    let (name, rest) = text.split_at(text.find(|c: char| !c.is_ascii_lowercase() && c != '_')?);
    if let Some(rest) = rest.strip_prefix('(') {
        let quoted = quoted_length(rest).unwrap_or(0);
        let (path, after) = rest.split_at(quoted + rest[quoted..].find(")`")?);
        return Some((Mention::Job(name, (!path.is_empty()).then_some(path)), &after[2..]));
    }
    let setting = *Setting::ALL.iter().find(|setting| setting.name() == name)?;
    let (assignment, after) = rest.split_once('`')?;
    let value = assignment.strip_prefix('=');
    (value.is_some() || assignment.is_empty()).then_some((Mention::Setting(setting, value), after))
}

/// The length in bytes, including the quotes, of the double-quoted string at the start of `text`.
fn quoted_length(text: &str) -> Option<usize> {
    let mut escaped = false;
    let inside = text.strip_prefix('"')?.bytes().position(|byte| {
        let closes = byte == b'"' && !escaped;
        escaped = byte == b'\\' && !escaped;
        closes
    })?;
    Some(inside + 2)
}

#[cfg(test)]
mod tests {
    use std::fs;
    use std::path::{Path, PathBuf};

    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::*;
    use crate::Error;

    fn marked(message: &str) -> String {
        respell(message, |mention| match mention {
            Mention::Setting(setting, value) => format!("<{setting:?} {}>", value.unwrap_or("-")),
            Mention::Job(name, path) => format!("<{name} {}>", path.unwrap_or("-")),
        })
    }

    #[test]
    fn options_and_jobs_are_found_and_all_else_stays() {
        assert_eq!(
            marked("'`' or `k`, `columns=2,3`; `resume()`, `resume(a (1))`, `id`, `graph [`, \""),
            "'`' or <K ->, <Columns 2,3>; <resume ->, <resume a (1)>, `id`, `graph [`, \""
        );
    }

    #[test]
    fn an_error_tells_its_settings_once_and_not_those_in_its_path() {
        let problem = "found \"`seed`\"; pass `header=true`, `header=false` or `ids`".to_owned();
        let error = Error::BadLine { file: "\"`k`".into(), line: 1, problem };
        assert_eq!(error.settings(), [Setting::Header, Setting::Ids]);
        let source = std::io::ErrorKind::StorageFull.into();
        let error = Error::Io { action: "write", path: "`k`".into(), source };
        assert_eq!(error.settings(), [Setting::TempDir]);
    }

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), ..Default::default() })]

        #[test]
        fn users_text_is_never_respelled(text in r#"(`|`k`|`k=|`resume\(|\)`|"|\\|é| ){1,8}"#) {
            let path = verbatim(&text);
            prop_assert_eq!(
                marked(&format!("{path}: {text:?} `n` `resume({path})` {text:?} {path} `k=3`")),
                format!("{path}: {text:?} <N -> <resume {path}> {text:?} {path} <K 3>")
            );
        }
    }

    fn sources(dir: &Path) -> Vec<PathBuf> {
        let paths = fs::read_dir(dir).unwrap().map(|entry| entry.unwrap().path());
        paths.flat_map(|path| if path.is_dir() { sources(&path) } else { vec![path] }).collect()
    }

    /// Whether a word such as `--memory`, `-k` or `treelet resume` starts the text.
    fn starts_with_flag(text: &str) -> bool {
        let commands = ["count", "convert", "resume", "merge", "pattern", "orbits", "verify"];
        match text.as_bytes() {
            [b'-', b'-', b'a'..=b'z', ..] => true,
            [b'-', b'k' | b'n' | b'o' | b'q' | b'v', next, ..] => b" \",;`".contains(next),
            _ => commands.iter().any(|command| text.starts_with(&format!("treelet {command} "))),
        }
    }

    #[test]
    fn no_source_of_the_library_names_a_flag() {
        let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("src");
        // The program, its tables for a terminal, and this test.
        let exempt = ["cli", "output/table.rs", "mention.rs"].map(|name| root.join(name));
        let mut found = Vec::new();
        for path in sources(&root) {
            if path.extension().unwrap() != "rs"
                || exempt.iter().any(|prefix| path.starts_with(prefix))
            {
                continue;
            }
            for line in fs::read_to_string(&path).unwrap().lines() {
                let padded = line.replace('`', " ") + " ";
                let mut starts = padded.match_indices([' ', '"', '(']).map(|(at, _)| at + 1);
                if starts.any(|at| starts_with_flag(&padded[at..])) {
                    found.push(format!("{}: {}", path.display(), line.trim()));
                }
            }
        }
        assert!(found.is_empty(), "{}", found.join("\n"));
    }
}
