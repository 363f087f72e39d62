//! Rows of cells, streamed from text, a worksheet or columns.

mod grid;
mod header;
mod memo;
mod number;
mod open;
mod places;
mod rows;

pub use grid::Grid;
pub use header::{Header, Wanted, is_same_title};
pub use memo::Memo;
pub(crate) use number::ungrouped;
pub use number::{Decimal, Numbers, lone_number};
pub use places::Places;

use std::borrow::Cow;
use std::cell::OnceCell;

use wording::{Message, quoted};

use crate::formats::Fault;
use crate::formats::delimited::Dialect;
use crate::formats::frame::FIRST_LINE;
use crate::{FileError, Quoting, TableNote, Value};
use rows::Rows;

const UNCALCULATED: &str = "its formula was never calculated; open the workbook in a spreadsheet \
                            program and save it, or write values instead";

/// How to read what a table cannot say for itself.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct TableOptions {
    /// The decimal mark, for numbers such as `1,234` that can be read two ways.
    pub decimal: Option<Decimal>,
    /// The worksheet of an .xlsx file. The default is the first that is not hidden.
    pub sheet: Option<String>,
    /// What quotes mean, for text in which a quoted cell seems to hold whole rows.
    pub quoting: Option<Quoting>,
}

pub struct Table {
    pub places: Places,
    pub numbers: Numbers,
    notes: Vec<TableNote>,
    rows: Rows,
    /// If it is text.
    dialect: Option<Dialect>,
    /// The header's cells, once it has been read.
    titles: Vec<String>,
    /// The first cell read that is not UTF-8, with its line.
    first_legacy_text: OnceCell<(u64, String)>,
}

impl Table {
    /// Moves to the next row that is not empty.
    #[inline(always)]
    pub fn advance(&mut self) -> Result<bool, FileError> {
        let previous_line = self.line();
        let has_row = self.rows.advance().map_err(|fault| self.locate(fault))?;
        let is_odd = self.rows.width() > self.titles.len() || self.line() > previous_line + 1;
        if has_row && is_odd && !self.titles.is_empty() {
            self.check_no_swallowed_rows()?;
            self.check_no_extra_cells()?;
        }
        Ok(has_row)
    }

    #[cold]
    fn locate(&self, fault: Fault) -> FileError {
        match fault.line {
            Some(line) => self.places.at(line, fault.message),
            None => FileError::in_file(&self.places.name, fault.message),
        }
    }

    /// Two stray quotes make one cell of all the lines between them.
    #[cold]
    fn check_no_swallowed_rows(&self) -> Result<(), FileError> {
        let Some(Dialect { delimiter, quoting: None }) = self.dialect else { return Ok(()) };
        let cells = || (0..self.rows.width()).map(|column| self.bytes(column));
        // Prose has a space after each comma, and most tables do not.
        let is_spaced = cells().any(|cell| cell.starts_with(b" "));
        let looks_like_row = |line: &[u8]| {
            let parts = line.split(|&byte| byte == delimiter).skip(1);
            let delimiters = parts.filter(|part| is_spaced || !part.starts_with(b" ")).count();
            delimiters + 2 >= self.titles.len() && (delimiters > 0 || self.titles.len() == 1)
        };
        let later_lines = |cell| <[u8]>::split(cell, |&byte| byte == b'\n').skip(1);
        if !cells().any(|cell| later_lines(cell).any(looks_like_row)) {
            return Ok(());
        }
        let first_line = self.line() - cells().flat_map(later_lines).count() as u64;
        let finding = format!(
            "the lines from here to {} may be one row with a quoted cell, or rows with stray quotes",
            self.line()
        );
        let remedy = "say {quoting=csv} for the first, or {quoting=none} for the second";
        Err(self.places.at(first_line, Message::from(finding).remedy(remedy)))
    }

    #[cold]
    fn check_no_extra_cells(&self) -> Result<(), FileError> {
        let mut extra = (self.titles.len()..self.rows.width()).map(|at| self.text(at));
        let Some(extra) = extra.find(|text| !text.is_empty()) else { return Ok(()) };
        let remedy = match self.dialect {
            Some(Dialect { delimiter, .. }) => {
                format!("put quotes around any cell that holds {:?}", delimiter as char)
            }
            None => "give its column a title".to_owned(),
        };
        let columns = self.titles.len();
        Err(self.error(format!(
            "{} lies past the header's {columns} columns; {remedy}",
            quoted(&extra)
        )))
    }

    /// The line on which the present row ends.
    #[inline(always)]
    pub fn line(&self) -> u64 {
        self.rows.line()
    }

    /// The position of the present row in a frame.
    pub fn position(&self) -> usize {
        self.line().saturating_sub(FIRST_LINE) as usize
    }

    /// Equal for equal cells. For a cell of text, it is the text.
    #[inline(always)]
    pub fn bytes(&self, column: usize) -> &[u8] {
        self.rows.cell(column)
    }

    #[inline(always)]
    pub fn value(&self, column: usize) -> Value<'_> {
        Value::decode(self.bytes(column))
    }

    /// How many columns the header has.
    pub fn titled_width(&self) -> usize {
        self.titles.len()
    }

    pub fn text(&self, column: usize) -> Cow<'_, str> {
        let value = self.value(column);
        let text = value.text();
        if let (Value::Text(_), Cow::Owned(converted)) = (value, &text) {
            self.first_legacy_text.get_or_init(|| (self.line(), converted.clone()));
        }
        text
    }

    /// Every cell of the row, up to the last that is not empty.
    pub fn cells(&self) -> Vec<String> {
        (0..self.filled_width()).map(|at| self.text(at).into_owned()).collect()
    }

    fn filled_width(&self) -> usize {
        (0..self.rows.width()).rfind(|&at| !self.text(at).is_empty()).map_or(0, |at| at + 1)
    }

    /// A cell that must not be empty, as `parse` reads it.
    pub fn parsed<T>(
        &self,
        column: usize,
        parse: impl FnOnce(&str) -> Result<T, Message>,
    ) -> Result<T, FileError> {
        self.check_calculated(column)?;
        match self.text(column).as_ref() {
            "" => Err(self.error_in(column, "the cell is empty; fill it in, or remove the row")),
            text => parse(text).map_err(|message| self.error_in(column, message)),
        }
    }

    /// The same for a label, in which a decimal comma becomes a point.
    pub fn label<T>(
        &self,
        column: usize,
        parse: impl FnOnce(&str) -> Result<T, Message>,
    ) -> Result<T, FileError> {
        self.parsed(column, |text| match self.value(column) {
            Value::Text(_) => parse(&self.numbers.with_point(text)),
            _ => parse(text),
        })
    }

    /// Whether a cell holds nothing, not even a formula.
    pub fn is_blank(&self, column: usize) -> bool {
        self.text(column).is_empty() && self.check_calculated(column).is_ok()
    }

    /// A label that may be empty.
    pub fn optional_label(&self, column: usize) -> Result<String, FileError> {
        if self.text(column).is_empty() {
            return Ok(String::new());
        }
        self.label(column, |text| Ok(text.to_owned()))
    }

    fn check_calculated(&self, column: usize) -> Result<(), FileError> {
        match self.value(column) {
            Value::Uncalculated => Err(self.error_in(column, UNCALCULATED)),
            _ => Ok(()),
        }
    }

    #[inline(always)]
    pub fn number(&mut self, column: usize) -> Result<f64, FileError> {
        let bytes = self.rows.cell(column);
        match self.numbers.plain(bytes).or_else(|| Value::decode(bytes).typed_number()) {
            Some(value) => Ok(value),
            None => self.unusual_number(column),
        }
    }

    fn unusual_number(&mut self, column: usize) -> Result<f64, FileError> {
        let text = self.parsed(column, |text| Ok(text.to_owned()))?;
        if let Some(truth) = label_rule::truth(&text) {
            return Ok(truth.into());
        }
        let line = self.line();
        self.numbers.parse(&text, line).map_err(|message| self.error_in(column, message))
    }

    pub fn error(&self, message: impl Into<Message>) -> FileError {
        self.places.at(self.line(), message)
    }

    #[cold]
    pub fn error_in(&self, column: usize, message: impl Into<Message>) -> FileError {
        let is_total = |at| matches!(&*self.text(at).to_lowercase(), "total" | "grand total");
        let mut message = message.into();
        if (0..self.rows.width()).any(is_total) {
            message = message.remedy("this looks like a row of totals, which must be removed");
        } else if self.filled_width() == 1 && self.titles.len() > 2 {
            message = message.remedy("it has just one cell, as a footer does");
        }
        let title = self.titles.get(column).map_or_else(|| (column + 1).to_string(), |t| quoted(t));
        self.places.whole(message).at(format!("{}, column {title}", self.places.line(self.line())))
    }

    /// Call after the last row: only then can some numbers be told to be ambiguous.
    pub fn finish(mut self) -> Result<Vec<TableNote>, FileError> {
        if let Some((line, text)) = self.first_legacy_text.take() {
            let file = self.places.name.clone();
            let place = self.places.line(line);
            self.notes.push(TableNote::LegacyEncoding { file, place, text });
        }
        self.notes.extend(self.numbers.conclude(&self.places)?);
        Ok(self.notes)
    }
}
