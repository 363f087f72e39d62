//! Finding the header row, and the columns in it.

use csv::ByteRecord;
use unicode_normalization::UnicodeNormalization;
use wording::{Message, quoted};

use super::open::{Chooser, SAMPLE};
use super::places::Origin;
use super::{Places, Table, TableOptions};
use crate::formats::delimited::Dialect;
use crate::{FileError, Input, Quoting, text};

/// Titles and notes may take this many rows above the header.
const ROWS_SEARCHED: usize = 50;
const DELIMITERS: &[u8] = b",;\t|";

/// A column to look for.
#[derive(Clone)]
pub struct Wanted<'a> {
    /// The first of these that the table has is taken.
    pub titles: Vec<&'a str>,
    /// What to do if none is there.
    pub remedy: &'static str,
    /// Whether finding it makes every other column matter too.
    pub needs_whole_rows: bool,
    /// Whether it may instead be many columns, whose titles go on as in `state1` and `state2`.
    pub may_be_many: bool,
}

impl<'a> Wanted<'a> {
    pub fn new(titles: impl IntoIterator<Item = &'a str>, remedy: &'static str) -> Self {
        Wanted {
            titles: titles.into_iter().collect(),
            remedy,
            needs_whole_rows: false,
            may_be_many: false,
        }
    }

    fn keys(&self) -> Vec<String> {
        self.titles.iter().map(|title| key(title)).collect()
    }
}

/// The header row of a table.
pub struct Header {
    /// Of the columns that are read.
    titles: Vec<String>,
    /// Of all of them.
    listed: Vec<String>,
    line: u64,
    places: Places,
}

/// `First Name` and `first-name` both mean `first_name`. NumPy starts a header with `#`.
fn key(title: &str) -> String {
    let title = title.strip_prefix('#').unwrap_or(title);
    let letters =
        title.nfc().filter(|c| !c.is_whitespace() && !"_-.\"\u{feff}\u{200b}".contains(*c));
    letters.flat_map(char::to_lowercase).collect()
}

/// Whether two titles are one, apart from case, spaces and punctuation.
pub fn is_same_title(first: &str, second: &str) -> bool {
    key(first) == key(second)
}

/// Looks for the row that names the most wanted columns.
struct Search<'a> {
    wanted: &'a [Wanted<'a>],
    keys: Vec<Vec<String>>,
    quoting: Option<Quoting>,
    best_score: usize,
    has_row_names: bool,
    /// The chosen titles and all of them, if the table is a frame.
    frame_titles: Option<(Vec<String>, Vec<String>)>,
}

impl Search<'_> {
    fn score<T: AsRef<str>>(&self, titles: impl IntoIterator<Item = T>) -> usize {
        let found: Vec<String> = titles.into_iter().map(|title| key(title.as_ref())).collect();
        let is_found = |(wanted, keys): &(&Wanted, &Vec<String>)| {
            let is_one_of_many = |title: &String, key: &String| {
                wanted.may_be_many
                    && title.starts_with(key)
                    && title.ends_with(|c: char| c.is_ascii_digit())
            };
            keys.iter()
                .any(|key| found.iter().any(|title| title == key || is_one_of_many(title, key)))
        };
        self.wanted.iter().zip(&self.keys).filter(is_found).count()
    }

    fn first_rows(&self, sample: &[u8], dialect: Dialect) -> Vec<ByteRecord> {
        let rows = dialect.reader(sample).into_byte_records().map_while(Result::ok);
        rows.take(ROWS_SEARCHED).collect()
    }

    fn best_of(&self, sample: &[u8], delimiter: u8) -> usize {
        let rows = self.first_rows(sample, Dialect { delimiter, quoting: self.quoting });
        rows.iter().map(|row| self.score(row.iter().map(text::decode))).max().unwrap_or(0)
    }

    /// R's `write.table` starts each row with its name, and gives that column no title.
    fn finds_row_names(&self, sample: &[u8], delimiter: u8) -> bool {
        let mut rows = self.first_rows(sample, Dialect { delimiter, quoting: self.quoting });
        // The sample may end inside a row.
        rows.truncate(rows.len().saturating_sub(usize::from(sample.len() == SAMPLE)));
        let [header, below @ ..] = &rows[..] else { return false };
        let has_name = |row: &ByteRecord| {
            row.len() == header.len() + 1 && row.iter().next_back().is_some_and(|c| !c.is_empty())
        };
        // Without R's quotes, the extra cell might as well come from a decimal comma.
        let counts = |(n, row): (usize, &ByteRecord)| row[0] == *n.to_string().as_bytes();
        let is_numbered = below.len() > 1 && (1..).zip(below).all(counts);
        let is_from_r = sample.starts_with(b"\"") || (is_numbered && delimiter != b',');
        let are_distinct =
            || (1..below.len()).all(|at| below[..at].iter().all(|row| row[0] != below[at][0]));
        is_from_r && !below.is_empty() && below.iter().all(has_name) && are_distinct()
    }
}

impl Chooser for Search<'_> {
    fn delimiter(&mut self, sample: &[u8], declared: Option<u8>) -> u8 {
        let rank = |&delimiter: &u8| {
            (self.best_of(sample, delimiter), memchr::memchr_iter(delimiter, sample).count())
        };
        let marked = DELIMITERS.iter().copied().rev().max_by_key(rank).unwrap_or(b',');
        // Spaces also occur inside cells and titles, so they are the last resort.
        let is_spaced = || self.best_of(sample, marked) <= 1 && self.best_of(sample, b' ') > 1;
        // A list from R's write.table has just one title to go by.
        let is_named_list = || {
            let second_line = sample.split(|&byte| byte == b'\n').nth(1).unwrap_or_default();
            second_line.starts_with(b"\"") && self.finds_row_names(sample, b' ')
        };
        let is_spaced = || is_spaced() || (self.wanted.len() == 1 && is_named_list());
        let delimiter = declared.unwrap_or_else(|| if is_spaced() { b' ' } else { marked });
        self.best_score = self.best_of(sample, delimiter);
        self.has_row_names = self.finds_row_names(sample, delimiter);
        delimiter
    }

    fn columns(&mut self, titles: Vec<String>) -> Vec<usize> {
        let is_found = |wanted: &&Wanted| titles.iter().any(|t| wanted.keys().contains(&key(t)));
        let takes_all = titles.len() == 1
            || self.wanted.iter().filter(is_found).any(|wanted| wanted.needs_whole_rows);
        let is_spread = self.wanted.iter().any(|wanted| wanted.may_be_many && !is_found(&wanted));
        let is_wanted = |title: &str| {
            self.keys.iter().flatten().any(|own| *own == key(title))
                || (is_spread && title.contains(|c: char| c.is_ascii_digit()))
        };
        let chosen: Vec<usize> =
            (0..titles.len()).filter(|&at| takes_all || is_wanted(&titles[at])).collect();
        self.frame_titles = Some((chosen.iter().map(|&at| titles[at].clone()).collect(), titles));
        chosen
    }

    fn wants(&self, title: &str) -> bool {
        self.score([title]) > 0
    }
}

impl Table {
    /// A table whose header is the first row that names the most of `wanted`.
    pub fn with_header(
        input: Input,
        options: &TableOptions,
        wanted: &[Wanted],
    ) -> Result<(Table, Header), FileError> {
        let mut search = Search {
            wanted,
            keys: wanted.iter().map(Wanted::keys).collect(),
            quoting: options.quoting,
            best_score: 0,
            has_row_names: false,
            frame_titles: None,
        };
        let mut table = Table::open(input, options, &mut search)?;
        if let Some((titles, listed)) = search.frame_titles {
            table.titles = titles.clone();
            let header = Header { titles, listed, line: 1, places: table.places.clone() };
            return Ok((table, header));
        } else if table.dialect.is_none() {
            let ahead = table.rows.peek(ROWS_SEARCHED);
            search.best_score = ahead.iter().map(|row| search.score(row)).max().unwrap_or(0);
        }
        while table.advance()? {
            let listed = table.cells();
            if search.score(&listed) >= search.best_score {
                // Columns with no title still count, or their cells would seem to overflow.
                let all = (0..table.rows.width()).map(|at| table.text(at).into_owned());
                let titles: Vec<String> =
                    search.has_row_names.then(String::new).into_iter().chain(all).collect();
                table.titles = titles.clone();
                let header =
                    Header { titles, listed, line: table.line(), places: table.places.clone() };
                return Ok((table, header));
            }
        }
        Err(table.places.whole("it is empty; give a header row and at least one row of data"))
    }
}

impl Header {
    pub fn find(&self, wanted: &Wanted) -> Result<Option<usize>, FileError> {
        for title in &wanted.titles {
            let named = |at: &usize| key(&self.titles[*at]) == key(title);
            match (0..self.titles.len()).filter(named).collect::<Vec<_>>()[..] {
                [] => {}
                [column] => return Ok(Some(column)),
                _ => {
                    let title = quoted(title);
                    return Err(self.error(format!("several columns are called {title}; keep one")));
                }
            }
        }
        Ok(None)
    }

    pub fn require(&self, wanted: &Wanted) -> Result<usize, FileError> {
        self.find(wanted)?.ok_or_else(|| {
            let title = quoted(wanted.titles.first().unwrap_or(&""));
            let finding = format!("there is no column {title} among {}", self.list());
            self.error(Message::from(finding).remedy(wanted.remedy))
        })
    }

    /// Each column whose title is `stem` and then something with a digit, and what that is.
    pub fn after_stem(&self, stem: &str) -> Vec<(usize, &str)> {
        let stem = key(stem);
        let rest = |column: usize| {
            let title = self.titles[column].as_str();
            let (end, _) = title.char_indices().find(|&(end, _)| key(&title[..end]) == stem)?;
            let rest = title[end..].trim_start_matches(['_', '-', '.', ' ']);
            rest.contains(|c: char| c.is_ascii_digit()).then_some((column, rest))
        };
        (0..self.titles.len()).filter_map(rest).collect()
    }

    pub fn title(&self, column: usize) -> &str {
        &self.titles[column]
    }

    /// The one column that has a title, if there are no others.
    pub fn only_column(&self) -> Option<usize> {
        let mut titled = (0..self.titles.len()).filter(|&at| !self.titles[at].is_empty());
        titled.next().filter(|_| titled.next().is_none() && !self.listed.is_empty())
    }

    /// The titles that none of `wanted` has.
    pub fn others(&self, wanted: &[Wanted]) -> Vec<String> {
        let keys: Vec<String> = wanted.iter().flat_map(Wanted::keys).collect();
        let is_other = |title: &&String| !title.is_empty() && !keys.contains(&key(title));
        self.listed.iter().filter(is_other).take(12).cloned().collect()
    }

    /// Whether these titles are surely no data, as a frame's are.
    pub fn is_certain(&self) -> bool {
        matches!(self.places.origin, Origin::Frame(_))
    }

    pub fn list(&self) -> String {
        let shown: Vec<String> = self.listed.iter().take(12).map(|title| quoted(title)).collect();
        shown.join(", ") + if self.listed.len() > shown.len() { ", …" } else { "" }
    }

    pub fn error(&self, message: impl Into<Message>) -> FileError {
        if self.is_certain() {
            self.places.whole(message)
        } else {
            self.places.at(self.line, message)
        }
    }
}
