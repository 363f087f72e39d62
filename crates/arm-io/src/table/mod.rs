//! Rows of cells, streamed from delimited text or a worksheet.

mod header;
mod memo;
mod number;
mod sheet;

pub(crate) use header::{Header, Wanted};
pub(crate) use memo::Memo;
pub use number::Decimal;
pub(crate) use number::{Numbers, lone_number};

use std::borrow::Cow;
use std::fmt::Display;
use std::io::{Cursor, Read};

use arm_model::Action;
use csv::{ByteRecord, ReaderBuilder};

use crate::error::quoted;
use crate::input::{Origin, unreadable};
use crate::{FileError, Input, text};

/// Text that is looked at to find the delimiter and the header.
const SAMPLE: u64 = 1 << 16;
/// No row of a real table is longer, and without a limit one would be held in memory whole.
const LONGEST_LINE: usize = 1 << 24;
/// A last line that text cannot hold. If it turns up inside a cell, a quote was left open.
const END: &[u8] = b"\n\0\n";

/// How to read what a table cannot say for itself.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct TableOptions {
    /// The decimal mark, for numbers such as `1,234` that can be read two ways.
    pub decimal: Option<Decimal>,
    /// The worksheet of an .xlsx file. The default is the first.
    pub sheet: Option<String>,
}

/// Names the places of one table in messages.
#[derive(Clone)]
pub(crate) struct Places {
    name: String,
    origin: Origin,
}

impl Places {
    pub(crate) fn line(&self, line: u64) -> String {
        match self.origin {
            Origin::Text => format!("line {line}"),
            Origin::Sheet => format!("row {line}"),
            Origin::Columns => format!("row {}", line.saturating_sub(2)),
        }
    }

    pub(crate) fn whole(&self, message: impl Display) -> FileError {
        FileError::new(&self.name, message)
    }

    #[cold]
    pub(crate) fn at(&self, line: u64, message: impl Display) -> FileError {
        self.whole(message).at(self.line(line))
    }
}

pub(crate) struct Table {
    pub(crate) places: Places,
    pub(crate) numbers: Numbers,
    notes: Vec<String>,
    reader: csv::Reader<Box<dyn Read + Send>>,
    record: ByteRecord,
    delimiter: u8,
    /// The header's cells, once it has been read.
    titles: Vec<String>,
}

impl Table {
    /// `choose_delimiter` is given the first rows of the text, and the delimiter if it is known.
    fn open(
        input: Input,
        options: &TableOptions,
        choose_delimiter: impl Fn(&[u8], Option<u8>) -> u8,
    ) -> Result<Self, FileError> {
        if input.head.starts_with(b"\xd0\xcf\x11\xe0") {
            return Err(
                input.error("it is an old .xls or a protected workbook; save it as .xlsx or CSV")
            );
        }
        let mut notes = Vec::new();
        let input =
            if input.is_zip() { sheet::as_text(input, options, &mut notes)? } else { input };
        let places = Places { name: input.name.clone(), origin: input.origin };
        let (mut text, mut sample) = (text::normalised(input), Vec::new());
        let sampled = text.by_ref().take(SAMPLE).read_to_end(&mut sample);
        sampled.map_err(|cause| unreadable(&places.name, &cause))?;
        let known = match (places.origin, sample.as_slice()) {
            // Excel's way of declaring it. The line is blanked, so that later ones keep their numbers.
            (Origin::Text, &[b's', b'e', b'p', b'=', declared, b'\n', ..]) => {
                sample.drain(..5);
                Some(declared)
            }
            (Origin::Text, _) => None,
            _ => Some(b'\t'),
        };
        let delimiter = choose_delimiter(&sample, known);
        let text = ShortLines { inner: Cursor::new(sample).chain(text), since_line_end: 0 };
        let reader = csv_reader(Box::new(text.chain(END)) as Box<dyn Read + Send>, delimiter);
        let is_exact = places.origin != Origin::Text;
        let numbers =
            Numbers::new(options.decimal.or(is_exact.then_some(Decimal::Point)), delimiter);
        Ok(Table {
            places,
            numbers,
            notes,
            reader,
            record: ByteRecord::new(),
            delimiter,
            titles: Vec::new(),
        })
    }

    /// A table that may have no header, such as a matrix.
    pub(crate) fn bare(input: Input, options: &TableOptions) -> Result<Self, FileError> {
        Self::open(input, options, |sample, known| {
            // A title may hold any punctuation, so judge by the last line.
            let last = sample
                .rsplit(|&byte| byte == b'\n')
                .find(|line| line.iter().any(u8::is_ascii_digit));
            let found =
                b"\t;|,".iter().find(|mark| last.unwrap_or_default().trim_ascii().contains(mark));
            known.or(found.copied()).unwrap_or(b'\t')
        })
    }

    /// Moves to the next row that is not empty.
    #[inline]
    pub(crate) fn advance(&mut self) -> Result<bool, FileError> {
        loop {
            let read = self.reader.read_byte_record(&mut self.record);
            if !read.map_err(|cause| unreadable(&self.places.name, &cause))? {
                return Ok(false);
            }
            let bytes = self.record.as_slice();
            if bytes.ends_with(b"\0\n") {
                let line = self.line() + 1 - memchr::memchr_iter(b'\n', bytes).count() as u64;
                return Err(self.places.at(line, "a quote is never closed; close it or remove it"));
            }
            let is_blank = |bytes| bytes == b"\0" || text::trim(&text::decode(bytes)).is_empty();
            if bytes.first().is_some_and(u8::is_ascii_graphic) || !is_blank(bytes) {
                if self.record.len() > self.titles.len() && !self.titles.is_empty() {
                    self.check_no_extra_cells()?;
                }
                return Ok(true);
            }
        }
    }

    fn check_no_extra_cells(&self) -> Result<(), FileError> {
        match (self.titles.len()..self.record.len()).map(|at| self.text(at)).find(|t| !t.is_empty())
        {
            None => Ok(()),
            Some(extra) => Err(self.error(format!(
                "{} lies past the header's {} columns; put quotes around any cell that holds {:?}",
                quoted(&extra),
                self.titles.len(),
                self.delimiter as char
            ))),
        }
    }

    pub(crate) fn is_comma_separated(&self) -> bool {
        self.delimiter == b','
    }

    /// The line on which the present row ends.
    #[inline]
    pub(crate) fn line(&self) -> u64 {
        self.reader.position().line() - 1
    }

    #[inline]
    pub(crate) fn bytes(&self, column: usize) -> &[u8] {
        self.record.get(column).unwrap_or_default()
    }

    pub(crate) fn text(&self, column: usize) -> Cow<'_, str> {
        match text::decode(self.bytes(column)) {
            Cow::Borrowed(text) => text::trim(text).into(),
            Cow::Owned(text) => text::trim(&text).to_owned().into(),
        }
    }

    /// Every cell of the row, up to the last that is not empty.
    pub(crate) fn cells(&self) -> Vec<String> {
        let width =
            (0..self.record.len()).rfind(|&at| !self.text(at).is_empty()).map_or(0, |at| at + 1);
        (0..width).map(|at| self.text(at).into_owned()).collect()
    }

    /// A cell that must not be empty, as `parse` reads it.
    pub(crate) fn parsed<T>(
        &self,
        column: usize,
        parse: impl FnOnce(&str) -> Result<T, String>,
    ) -> Result<T, FileError> {
        match self.text(column).as_ref() {
            "" => Err(self.error_in(column, "the cell is empty; fill it in, or remove the row")),
            text => parse(text).map_err(|message| self.error_in(column, message)),
        }
    }

    #[inline]
    pub(crate) fn number(&mut self, column: usize) -> Result<f64, FileError> {
        match self.numbers.plain(self.record.get(column).unwrap_or_default()) {
            Some(value) => Ok(value),
            None => {
                let (text, line) = (self.parsed(column, |text| Ok(text.to_owned()))?, self.line());
                self.numbers.parse(&text, line).map_err(|message| self.error_in(column, message))
            }
        }
    }

    pub(crate) fn error(&self, message: impl Display) -> FileError {
        self.places.at(self.line(), message)
    }

    #[cold]
    fn error_in(&self, column: usize, message: impl Display) -> FileError {
        let title = self.titles.get(column).map_or_else(|| (column + 1).to_string(), |t| quoted(t));
        self.places.whole(message).at(format!("{}, column {title}", self.places.line(self.line())))
    }

    /// Call after the last row: only then can some numbers be told to be ambiguous.
    pub(crate) fn finish(self) -> Result<Vec<String>, FileError> {
        match self.numbers.ambiguity() {
            Some((line, message)) => Err(self.places.at(line, message)),
            None => Ok(self.notes),
        }
    }
}

fn csv_reader<R: Read>(text: R, delimiter: u8) -> csv::Reader<R> {
    let mut builder = ReaderBuilder::new();
    builder.delimiter(delimiter).has_headers(false).flexible(true).buffer_capacity(1 << 16);
    builder.from_reader(text)
}

pub(crate) fn parse_action(text: &str) -> Result<Action, String> {
    match crate::labels::canonical(text).to_lowercase().as_str() {
        "0" | "no" | "n" | "false" | "f" | "passive" => Ok(Action::Passive),
        "1" | "yes" | "y" | "true" | "t" | "active" => Ok(Action::Active),
        _ => Err(format!(
            "{} is not an action; write 0/1, no/yes, false/true or passive/active",
            quoted(text)
        )),
    }
}

struct ShortLines<R> {
    inner: R,
    since_line_end: usize,
}

impl<R: Read> Read for ShortLines<R> {
    fn read(&mut self, buffer: &mut [u8]) -> std::io::Result<usize> {
        let length = self.inner.read(buffer)?;
        let last_end = memchr::memrchr(b'\n', &buffer[..length]);
        self.since_line_end = last_end.map_or(self.since_line_end + length, |at| length - at);
        if self.since_line_end > LONGEST_LINE {
            return Err(std::io::Error::other(
                "a line is longer than 16 MB, so this is not a table",
            ));
        }
        Ok(length)
    }
}
