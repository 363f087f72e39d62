//! Splitting text into rows and cells.

use std::io::{self, Read};

use csv::{ByteRecord, ReaderBuilder};

use super::{Batch, Fault, RowSpan, Source};
use crate::text;

const BATCH_BYTES: usize = 1 << 16;
/// No row of a real table is longer, and without a limit one would be held in memory whole.
const LONGEST_ROW: usize = 1 << 24;
/// A last line that text cannot hold. If it turns up inside a cell, a quote was left open.
const END: &[u8] = b"\n\0\n";

/// What a `"` at the start of a cell means.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Quoting {
    /// The cell runs to the next quote, over delimiters and line ends.
    Csv,
    /// Nothing: it is a character like any other.
    None,
}

impl std::str::FromStr for Quoting {
    type Err = String;

    fn from_str(name: &str) -> Result<Self, String> {
        match name {
            "csv" => Ok(Quoting::Csv),
            "none" => Ok(Quoting::None),
            _ => Err(format!("the quoting is {name:?}; it must be csv or none")),
        }
    }
}

/// How a text is split.
#[derive(Clone, Copy)]
pub(crate) struct Dialect {
    /// A space stands for any run of spaces and tabs.
    pub(crate) delimiter: u8,
    pub(crate) quoting: Option<Quoting>,
}

impl Dialect {
    pub(crate) fn reader<'a>(
        self,
        text: impl Read + Send + 'a,
    ) -> csv::Reader<ShortRows<Box<dyn Read + Send + 'a>>> {
        let has_quotes = self.quoting != Some(Quoting::None);
        let inner: Box<dyn Read + Send> = match self.delimiter {
            b' ' => Box::new(SingleSpaces { inner: text, has_quotes, at: Place::LineStart }),
            _ => Box::new(text),
        };
        ReaderBuilder::new()
            .delimiter(self.delimiter)
            .quoting(has_quotes)
            .has_headers(false)
            .flexible(true)
            .buffer_capacity(BATCH_BYTES)
            .from_reader(ShortRows { inner, since_last_row: 0 })
    }
}

pub(crate) struct Splitter {
    reader: csv::Reader<ShortRows<Box<dyn Read + Send>>>,
    record: ByteRecord,
}

impl Splitter {
    pub(crate) fn new(text: impl Read + Send + 'static, dialect: Dialect) -> Self {
        Splitter { reader: dialect.reader(text.chain(END)), record: ByteRecord::new() }
    }
}

impl Source for Splitter {
    fn next_batch(&mut self) -> Batch {
        let mut batch = Batch { stride: 1, ..Batch::default() };
        let cells = &mut batch.cells;
        cells.bytes.reserve(BATCH_BYTES);
        while batch.ending.is_none() && cells.bytes.len() + cells.len() < BATCH_BYTES {
            let read = self.reader.read_byte_record(&mut self.record);
            let bytes = self.record.as_slice();
            let line = self.reader.position().line() - 1;
            let is_blank = || bytes == b"\0" || label_rule::trim(&text::decode(bytes)).is_empty();
            match read {
                Err(cause) => batch.ending = Some(Err(Fault::unreadable(cause))),
                Ok(false) => batch.ending = Some(Ok(())),
                Ok(true) if bytes.ends_with(b"\0\n") => {
                    let line = line + 1 - memchr::memchr_iter(b'\n', bytes).count() as u64;
                    let message = wording::Message::from("a quote is never closed")
                        .remedy("close it, remove it, or take quotes as text with {quoting=none}");
                    batch.ending = Some(Err(Fault { line: Some(line), message }));
                }
                Ok(true) if !bytes.first().is_some_and(u8::is_ascii_graphic) && is_blank() => {}
                Ok(true) => {
                    batch.rows.push(RowSpan { first: cells.len(), width: self.record.len(), line });
                    let start = cells.bytes.len();
                    // A range has a trusted length, so the room is checked once and not per cell.
                    let end = |cell| start + self.record.range(cell).map_or(0, |range| range.end);
                    cells.bounds.extend((0..self.record.len()).map(end));
                    cells.bytes.extend_from_slice(bytes);
                    self.reader.get_mut().since_last_row = 0;
                }
            }
        }
        batch
    }

    fn may_block(&self) -> bool {
        true
    }
}

/// Fails on an endless line, quote or blank, which a small compressed file can hold.
pub(crate) struct ShortRows<R> {
    inner: R,
    since_last_row: usize,
}

impl<R: Read> Read for ShortRows<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let length = self.inner.read(buffer)?;
        self.since_last_row += length;
        if self.since_last_row > LONGEST_ROW {
            return Err(io::Error::other(
                "no row ends within 16 MB; check that it is a table, with no quote left open",
            ));
        }
        Ok(length)
    }
}

#[derive(Clone, Copy, PartialEq)]
enum Place {
    LineStart,
    /// After the `#` that NumPy puts before a header, which is no cell of its own.
    AfterHash,
    InCell,
    InQuotes,
    BetweenCells,
}

/// Leaves one space after each cell, and none before the first.
struct SingleSpaces<R> {
    inner: R,
    has_quotes: bool,
    at: Place,
}

impl<R> SingleSpaces<R> {
    fn keep(&mut self, byte: u8) -> Option<u8> {
        let is_blank = matches!(byte, b' ' | b'\t');
        self.at = match (self.at, byte) {
            (Place::InQuotes, b'"') => Place::InCell,
            (Place::InQuotes, _) => Place::InQuotes,
            (_, b'\n') => Place::LineStart,
            (Place::InCell, _) if is_blank => {
                self.at = Place::BetweenCells;
                return Some(b' ');
            }
            _ if is_blank => return None,
            (Place::LineStart, b'#') => Place::AfterHash,
            (Place::LineStart | Place::BetweenCells, b'"') if self.has_quotes => Place::InQuotes,
            _ => Place::InCell,
        };
        Some(byte)
    }
}

impl<R: Read> Read for SingleSpaces<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let mut dropped = 0;
        while dropped <= LONGEST_ROW {
            let length = self.inner.read(buffer)?;
            let mut kept = 0;
            for at in 0..length {
                if let Some(byte) = self.keep(buffer[at]) {
                    buffer[kept] = byte;
                    kept += 1;
                }
            }
            if kept > 0 || length == 0 {
                return Ok(kept);
            }
            dropped += length;
        }
        Err(io::Error::other("it has 16 MB of nothing but spaces; check that it is a table"))
    }
}
