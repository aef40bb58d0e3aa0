//! Decodes a stream of bytes to UTF-8.
//!
//! A text that declares no encoding is taken as UTF-8 or Windows-1252. They agree on ASCII, so the
//! choice can wait for the first non-ASCII byte. Later evidence against that choice is an error: in
//! a file that mixes the two, one name could become two vertices.

use std::io::{self, Read};
use std::sync::{Arc, OnceLock};

use encoding_rs::{DecoderResult, Encoding, UTF_8, WINDOWS_1252};

use crate::error::Error;
use crate::input::Report;
use crate::input::files::stored::Reader;

const BUFFER_BYTES: usize = 64 << 10;
const MIXED: &str = "save the file in one encoding, or name its own with `encoding`, such as \
                     `encoding=windows-1252`";

/// The guessed encoding of a text that declares none. The first non-ASCII byte decides it.
#[derive(Clone, Default)]
pub(crate) struct Guess(Arc<OnceLock<&'static Encoding>>);

impl Guess {
    /// Adds the guessed encoding to `report`. Call this after the text has been read.
    pub(crate) fn tell(&self, report: &mut Report) {
        match self.0.get() {
            Some(&encoding) if encoding == UTF_8 => report.say("UTF-8"),
            Some(_) => report.say("not UTF-8, so read as Windows-1252 (`encoding` overrules)"),
            None => {}
        }
    }
}

enum Mode {
    /// Only ASCII so far.
    Open,
    /// UTF-8. If that was a guess, this holds the number of the line that decided it.
    Utf8(Option<u64>),
    Windows1252(u64),
    Named(Box<encoding_rs::Decoder>),
}

pub(super) struct Decoder {
    bytes: Reader,
    mode: Mode,
    guess: Guess,
    file: String,
    /// Bytes that wait for the rest of their character.
    raw: Vec<u8>,
    output: Output,
    ended: bool,
    /// An error that waits until the text before it is used.
    failure: Option<Error>,
}

/// Decoded text, of which the part from `at` on is unread, and the line counts of all text so far.
#[derive(Default)]
struct Output {
    text: Vec<u8>,
    at: usize,
    line_feeds: u64,
    /// Carriage returns, which are counted only until the first line feed.
    returns: u64,
}

impl Output {
    /// Appends `text` without byte-order marks. Concatenated files have those in the middle too,
    /// where they would become part of an id.
    fn push(&mut self, text: &str) {
        self.count_lines(text.as_bytes());
        text.split('\u{feff}').for_each(|piece| self.text.extend_from_slice(piece.as_bytes()));
    }

    fn count_lines(&mut self, text: &[u8]) {
        self.line_feeds += memchr::memchr_iter(b'\n', text).count() as u64;
        if self.line_feeds == 0 {
            self.returns += memchr::memchr_iter(b'\r', text).count() as u64;
        }
    }

    fn line(&self) -> u64 {
        1 + if self.line_feeds > 0 { self.line_feeds } else { self.returns }
    }
}

impl Decoder {
    pub(super) fn new(
        bytes: Reader,
        known: Option<&'static Encoding>,
        guess: Guess,
        file: &str,
    ) -> Decoder {
        let mode = match known {
            None => Mode::Open,
            Some(known) if known == UTF_8 => Mode::Utf8(None),
            Some(known) => Mode::Named(Box::new(known.new_decoder_without_bom_handling())),
        };
        let (file, raw, output) = (file.to_owned(), Vec::new(), Output::default());
        Decoder { bytes, mode, guess, file, raw, output, ended: false, failure: None }
    }

    /// Whether the next bytes can be passed on unchanged if they are ASCII.
    fn passes_ascii(&self) -> bool {
        match &self.mode {
            Mode::Named(decoder) => decoder.encoding().is_single_byte(),
            _ => self.raw.is_empty(),
        }
    }

    /// Decodes the complete characters of `raw` into the output, and fails at invalid bytes.
    fn decode(&mut self) -> Result<(), String> {
        let mut raw = std::mem::take(&mut self.raw);
        let mut used = raw.len();
        if let Mode::Named(decoder) = &mut self.mode {
            let capacity = decoder.max_utf8_buffer_length_without_replacement(raw.len());
            let mut text = String::with_capacity(capacity.unwrap_or_default());
            let (outcome, _) =
                decoder.decode_to_string_without_replacement(&raw, &mut text, self.ended);
            self.output.push(&text);
            let name = decoder.encoding().name();
            match outcome {
                DecoderResult::InputEmpty => {}
                _ if self.ended => {
                    return Err(format!(
                        "the {name} text is truncated within a character; copy the file again"
                    ));
                }
                _ => return Err(format!("found bytes that are not {name}; {MIXED}")),
            }
        } else {
            used -= if self.ended { 0 } else { unfinished(&raw) };
            for chunk in raw[..used].utf8_chunks() {
                self.take_utf8(chunk.valid())?;
                self.take_other(chunk.invalid())?;
            }
        }
        raw.drain(..used);
        self.raw = raw;
        Ok(())
    }

    fn take_utf8(&mut self, text: &str) -> Result<(), String> {
        let (ascii, rest) = text.split_at(Encoding::ascii_valid_up_to(text.as_bytes()));
        self.output.push(ascii);
        match (&self.mode, rest.chars().next()) {
            (Mode::Open, Some(_)) => self.settle(UTF_8, Mode::Utf8(Some(self.output.line()))),
            (Mode::Windows1252(line), Some(found)) => {
                return Err(format!(
                    "found {found:?} in UTF-8, but line {line} is not UTF-8; {MIXED}"
                ));
            }
            _ => {}
        }
        self.output.push(rest);
        Ok(())
    }

    fn take_other(&mut self, bytes: &[u8]) -> Result<(), String> {
        let Some(byte) = bytes.first() else { return Ok(()) };
        match self.mode {
            Mode::Open => self.settle(WINDOWS_1252, Mode::Windows1252(self.output.line())),
            Mode::Utf8(line) => {
                let but = line.map(|line| format!(", but line {line} is")).unwrap_or_default();
                return Err(format!("the byte {byte:#04X} is not UTF-8{but}; {MIXED}"));
            }
            _ => {}
        }
        self.output.push(&WINDOWS_1252.decode_without_bom_handling(bytes).0);
        Ok(())
    }

    fn settle(&mut self, encoding: &'static Encoding, mode: Mode) {
        self.guess.0.get_or_init(|| encoding);
        self.mode = mode;
    }
}

/// The length of the incomplete UTF-8 character at the end of `bytes`, or 0.
fn unfinished(bytes: &[u8]) -> usize {
    let last_start = bytes.iter().rev().take(3).zip(1..).find(|(byte, _)| byte.leading_ones() != 1);
    last_start
        .filter(|&(byte, count)| byte.leading_ones() as usize > count)
        .map_or(0, |(_, count)| count)
}

impl Read for Decoder {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        while self.output.at == self.output.text.len() && !buffer.is_empty() {
            if self.ended {
                return self.failure.take().map_or(Ok(0), |error| Err(io::Error::other(error)));
            }
            // Read into the caller's buffer, so that ASCII needs no copy.
            let limit =
                if self.passes_ascii() { buffer.len() } else { buffer.len().min(BUFFER_BYTES) };
            let length = self.bytes.read(&mut buffer[..limit])?;
            if length > 0 && self.passes_ascii() && buffer[..length].is_ascii() {
                self.output.count_lines(&buffer[..length]);
                return Ok(length);
            }
            self.raw.extend_from_slice(&buffer[..length]);
            self.output.text.clear();
            (self.output.at, self.ended) = (0, length == 0);
            if let Err(problem) = self.decode() {
                let (file, line) = (self.file.clone(), self.output.line());
                (self.ended, self.failure) = (true, Some(Error::BadLine { file, line, problem }));
            }
        }
        let length = (&self.output.text[self.output.at..]).read(buffer)?;
        self.output.at += length;
        Ok(length)
    }
}
