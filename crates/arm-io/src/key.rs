//! An identifier or a group that may take several columns, named as in `centre,id`.

use table_io::Value;
use table_io::table::{Header, Table, Wanted};

use crate::FileError;

/// Spreadsheets take `1/2` and `1-2` for dates, and `1:2` for a time.
const BETWEEN: &str = " & ";

pub(crate) struct Key {
    pub(crate) columns: Vec<usize>,
}

fn parts<'a>(title: &'a str, remedy: &'static str) -> impl Iterator<Item = Wanted<'a>> {
    title.split(',').map(move |part| Wanted::new([part.trim()], remedy))
}

/// What to look for in a header, to find the key under any of its titles.
pub(crate) fn searched<'a>(wanted: Wanted<'a>) -> Vec<Wanted<'a>> {
    let lists = wanted.titles.iter().filter(|title| title.contains(','));
    let parts: Vec<Wanted> = lists.flat_map(|title| parts(title, wanted.remedy)).collect();
    [vec![wanted], parts].concat()
}

impl Key {
    /// Under the first title that the table has. One column may itself have a comma in its title.
    pub(crate) fn find(header: &Header, wanted: &Wanted) -> Result<Option<Self>, FileError> {
        for &title in &wanted.titles {
            if let Some(column) = header.find(&Wanted::new([title], wanted.remedy))? {
                return Ok(Some(Key { columns: vec![column] }));
            }
            let found = parts(title, wanted.remedy).map(|part| header.find(&part));
            if let Some(columns) = found.collect::<Result<_, _>>()? {
                return Ok(Some(Key { columns }));
            }
        }
        Ok(None)
    }

    pub(crate) fn require(header: &Header, wanted: &Wanted) -> Result<Self, FileError> {
        if let Some(key) = Self::find(header, wanted)? {
            return Ok(key);
        }
        let first = wanted.titles.first().copied().unwrap_or_default();
        let columns = parts(first, wanted.remedy).map(|part| header.require(&part));
        Ok(Key { columns: columns.collect::<Result<_, _>>()? })
    }

    pub(crate) fn title(&self, header: &Header) -> String {
        self.columns.iter().map(|&column| header.title(column)).collect::<Vec<_>>().join(",")
    }

    /// Passes on the bytes that all spellings of the row's identifier share.
    #[inline(always)]
    pub(crate) fn with_identifier<T>(
        &self,
        table: &Table,
        take: impl FnOnce(&[u8]) -> T,
    ) -> Result<T, FileError> {
        let [column] = self.columns[..] else {
            return Ok(take(self.identifier(table)?.as_bytes()));
        };
        match table.value(column) {
            Value::Text(plain) if label_rule::is_plain_identifier(plain) => Ok(take(plain)),
            Value::Integer(number) => Ok(take(itoa::Buffer::new().format(number).as_bytes())),
            Value::Real(number) if number == f64::from(number as i32) => {
                Ok(take(itoa::Buffer::new().format(number as i32).as_bytes()))
            }
            _ => table.parsed(column, |text| Ok(take(label_rule::identifier(text).as_bytes()))),
        }
    }

    /// The row's identifier, as written if it has one column.
    pub(crate) fn identifier(&self, table: &Table) -> Result<String, FileError> {
        self.joined(
            |column| table.parsed(column, |text| Ok(text.to_owned())),
            |text| label_rule::identifier(text).into(),
        )
    }

    /// The row's label, which is empty if any part is.
    pub(crate) fn optional_label(&self, table: &Table) -> Result<String, FileError> {
        if self.columns.iter().any(|&column| table.text(column).is_empty()) {
            return Ok(String::new());
        }
        self.label(table)
    }

    pub(crate) fn label(&self, table: &Table) -> Result<String, FileError> {
        self.joined(|column| table.label(column, |text| Ok(text.to_owned())), label_rule::key)
    }

    /// A `&` in a part is doubled, so that no two rows of parts join alike.
    fn joined(
        &self,
        read: impl Fn(usize) -> Result<String, FileError>,
        spelling: fn(&str) -> String,
    ) -> Result<String, FileError> {
        if let [column] = self.columns[..] {
            return read(column);
        }
        let part = |&column: &usize| Ok(spelling(&read(column)?).replace('&', "&&"));
        Ok(self.columns.iter().map(part).collect::<Result<Vec<_>, FileError>>()?.join(BETWEEN))
    }
}
