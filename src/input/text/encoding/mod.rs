//! From a file's bytes to UTF-8 without byte-order marks.

mod decoder;
#[cfg(test)]
mod tests;

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE};

use self::decoder::Decoder;
pub(crate) use self::decoder::Guess;
use crate::error::{Error, Result};
use crate::input::files::{foreign, xml};
use crate::input::{ReadOptions, Report, Source};

/// How much of a file is looked at to tell what it is.
const HEAD_BYTES: usize = 16 << 10;

/// Makes `source` yield UTF-8. If it is not the text of a graph, the error says what it is instead.
pub(crate) fn decode(
    source: &mut Source,
    options: &ReadOptions,
    report: &mut Report,
) -> Result<Guess> {
    let given = options.encoding.as_deref().map(by_name).transpose()?;
    let file = source.name().to_owned();
    let head = source.peek(HEAD_BYTES)?;
    foreign::refuse_signature(head, &file)?;
    let marked = Encoding::for_bom(head).map(|(encoding, _)| encoding);
    let known = match (marked, given) {
        (Some(marked), _) => Some(marked),
        // The plain name `utf-16` leaves the order of the bytes open.
        (None, Some(given)) if given == UTF_16LE => unmarked_utf16(head).or(Some(given)),
        (None, Some(given)) => Some(given),
        (None, None) => unmarked_utf16(head).or_else(|| declared(head)),
    };
    if !known.is_some_and(is_utf16) {
        foreign::refuse_binary(head, &file)?;
    }
    match known {
        Some(known) if marked.is_some() && given.is_some_and(|given| given != known) => {
            report.say(format!("{}, as its byte-order mark says", known.name()));
        }
        Some(known) if known != UTF_8 => report.say(known.name()),
        _ => {}
    }
    let guess = Guess::default();
    source.filter(|bytes| Box::new(Decoder::new(bytes, known, guess.clone(), &file)));
    if options.input_format.is_none() {
        foreign::refuse_text(source.peek(HEAD_BYTES)?, &file)?;
    }
    Ok(guess)
}

/// Looks up an encoding by a label of the WHATWG Encoding Standard, or by a common name from Python
/// or R.
fn by_name(name: &str) -> Result<&'static Encoding> {
    let dashed = name.trim().to_ascii_lowercase().replace(['_', ' '], "-");
    let joined = dashed.replace('-', "");
    let standard = match joined.as_str() {
        "utf8sig" | "utf8bom" => "utf-8",
        "utf16" | "utf16le" | "ucs2le" => "utf-16le",
        "utf16be" | "ucs2be" => "utf-16be",
        "ansi" | "windows1252" | "win1252" => "windows-1252",
        "macroman" => "macintosh",
        "cp932" => "shift_jis",
        "cp936" => "gbk",
        "cp949" => "euc-kr",
        "cp950" => "big5",
        joined => joined,
    };
    let known = |label: &str| Encoding::for_label_no_replacement(label.as_bytes());
    [name, &dashed, standard].into_iter().find_map(known).ok_or_else(|| {
        Error::Usage(format!(
            "no encoding is called {name:?}; `encoding` takes names such as utf-8, utf-16le, \
             windows-1252, macintosh, shift_jis and gbk"
        ))
    })
}

fn is_utf16(encoding: &Encoding) -> bool {
    encoding == UTF_16LE || encoding == UTF_16BE
}

/// The encoding that an XML declaration names. UTF-16 is ignored, because the declaration was just
/// read as ASCII. UTF-8 is ignored, because programs declare it whether it is true or not.
fn declared(head: &[u8]) -> Option<&'static Encoding> {
    let encoding = by_name(&xml::declared_encoding(head)?).ok()?;
    (encoding != UTF_8 && !is_utf16(encoding)).then_some(encoding)
}

/// Detects UTF-16 without a byte-order mark by the zero bytes in its ASCII characters. Delimiters
/// and line ends provide those even if the names are in another script.
fn unmarked_utf16(head: &[u8]) -> Option<&'static Encoding> {
    let pairs = head.as_chunks::<2>().0;
    let ascii_units = |unit: fn([u8; 2]) -> u16| {
        let ascii =
            pairs.iter().filter_map(|&pair| u8::try_from(unit(pair)).ok()).filter(u8::is_ascii);
        let controls = ascii.clone().filter(|byte| *byte < b' ' && !byte.is_ascii_whitespace());
        if controls.count() > pairs.len() / 100 { 0 } else { ascii.count() }
    };
    let (little, big) = (ascii_units(u16::from_le_bytes), ascii_units(u16::from_be_bytes));
    (little.max(big) > 1 + pairs.len() / 32).then_some(if little >= big {
        UTF_16LE
    } else {
        UTF_16BE
    })
}
