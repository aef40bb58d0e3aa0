//! A stream of bits, and the instantaneous codes for natural numbers that WebGraph writes to it.

use crate::context::Phase;
use crate::error::{Error, Result};
use crate::input::Source;

const BUFFER_BYTES: usize = 64 << 10;
/// The widest field. No number in a graph of 2³² nodes comes near it, and a refill provides it.
const MAX_WIDTH: u64 = 56;

#[derive(Clone, Copy)]
pub(super) enum Code {
    Unary,
    Gamma,
    Delta,
    /// Boldi and Vigna's code, with a shrinking factor of at least 1.
    Zeta(u64),
    /// With a modulus from 1 to 2³² − 1.
    Golomb(u64),
    Nibble,
}

pub(super) struct Bits<'a> {
    source: Source,
    phase: &'a Phase<'a>,
    /// Whether each byte and each field starts with its lowest bit.
    is_little_endian: bool,
    buffer: Vec<u8>,
    at: usize,
    /// The next `count` bits, from the highest down. The other bits are zero.
    word: u64,
    count: u32,
}

const REMEDY: &str = "check that the .graph and .properties files belong together, or download \
                      them again";

pub(super) fn truncated(file: &str) -> Error {
    let problem =
        format!("the WebGraph is truncated, since it ends before its last node; {REMEDY}");
    Error::bad_input(file, problem)
}

impl<'a> Bits<'a> {
    pub(super) fn new(source: Source, is_little_endian: bool, phase: &'a Phase<'a>) -> Bits<'a> {
        Bits { source, phase, is_little_endian, buffer: Vec::new(), at: 0, word: 0, count: 0 }
    }

    pub(super) fn name(&self) -> &str {
        self.source.name()
    }

    #[cold]
    pub(super) fn damaged(&self, why: &str) -> Error {
        Error::bad_input(self.name(), format!("the WebGraph is damaged, since {why}; {REMEDY}"))
    }

    fn too_large(&self) -> Error {
        self.damaged("a number in it is too large")
    }

    /// Decodes a number. It is below 2⁵⁷, so a few of them can be added without overflow.
    pub(super) fn read(&mut self, code: Code) -> Result<u64> {
        match code {
            Code::Unary => self.unary(),
            Code::Gamma => self.gamma(),
            Code::Delta => {
                let width = self.gamma()?;
                self.below_leading_one(width)
            }
            Code::Zeta(k) => self.zeta(k),
            Code::Golomb(modulus) => {
                let multiple = self.unary()?.saturating_mul(modulus);
                if multiple >> MAX_WIDTH != 0 {
                    return Err(self.too_large());
                }
                Ok(multiple + self.minimal_binary(modulus)?)
            }
            Code::Nibble => self.nibbles(),
        }
    }

    /// Consumes the rest of the input, and returns whether it was only zero padding.
    pub(super) fn rest_is_zero(&mut self) -> Result<bool> {
        while self.word == 0 {
            self.count = 0;
            self.refill()?;
            if self.count == 0 {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// Counts the 0 bits before the next 1 bit.
    fn unary(&mut self) -> Result<u64> {
        let mut zeros = 0;
        while self.word == 0 {
            zeros += u64::from(std::mem::take(&mut self.count));
            self.require(1)?;
        }
        let last = self.word.leading_zeros();
        self.word = self.word << last << 1;
        self.count -= last + 1;
        Ok(zeros + u64::from(last))
    }

    fn gamma(&mut self) -> Result<u64> {
        let width = self.unary()?;
        self.below_leading_one(width)
    }

    /// Decodes n from the `width` bits that follow the leading one of n + 1.
    fn below_leading_one(&mut self, width: u64) -> Result<u64> {
        let low = self.field(width)?;
        Ok((1 << width | low) - 1)
    }

    fn zeta(&mut self, k: u64) -> Result<u64> {
        let width = (self.unary()? + 1).saturating_mul(k);
        if width > MAX_WIDTH {
            return Err(self.too_large());
        }
        let least = 1 << (width - k);
        Ok(least + self.minimal_binary((1 << width) - least)? - 1)
    }

    /// Decodes a number below `bound`. The smaller numbers take one bit less than the others.
    fn minimal_binary(&mut self, bound: u64) -> Result<u64> {
        let width = u64::from(bound.ilog2());
        let short_codes = (2 << width) - bound;
        let prefix = self.field(width)?;
        if prefix < short_codes {
            return Ok(prefix);
        }
        Ok((prefix << 1 | self.field(1)?) - short_codes)
    }

    /// Decodes octal digits, each after a bit that tells whether it is the last.
    fn nibbles(&mut self) -> Result<u64> {
        let mut number = 0;
        for _ in 0..MAX_WIDTH / 3 {
            let is_last = self.field(1)? == 1;
            number = number << 3 | self.field(3)?;
            if is_last {
                return Ok(number);
            }
        }
        Err(self.too_large())
    }

    /// Decodes a number of `width` bits.
    fn field(&mut self, width: u64) -> Result<u64> {
        let width = match width {
            0 => return Ok(0),
            1..=MAX_WIDTH => width as u32,
            _ => return Err(self.too_large()),
        };
        self.require(width)?;
        let field = match self.is_little_endian {
            true => self.word.reverse_bits() & ((1 << width) - 1),
            false => self.word >> (64 - width),
        };
        self.word <<= width;
        self.count -= width;
        Ok(field)
    }

    fn require(&mut self, count: u32) -> Result<()> {
        if self.count < count {
            self.refill()?;
            if self.count < count {
                return Err(truncated(self.name()));
            }
        }
        Ok(())
    }

    /// Appends bytes to `word` until it is full or the input ends.
    fn refill(&mut self) -> Result<()> {
        while self.count <= 56 {
            if self.at == self.buffer.len() {
                self.buffer.resize(BUFFER_BYTES, 0);
                let length = self.source.fill(&mut self.buffer)?;
                self.buffer.truncate(length);
                self.at = 0;
                self.phase.advance(self.source.take_progress())?;
            }
            let Some(&byte) = self.buffer.get(self.at) else { break };
            let byte = if self.is_little_endian { byte.reverse_bits() } else { byte };
            self.word |= u64::from(byte) << (56 - self.count);
            self.count += 8;
            self.at += 1;
        }
        Ok(())
    }
}
