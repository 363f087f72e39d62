//! A report as a table for a notebook.

use maud::html;

use crate::{Cell, Report};

/// A notebook shows this many rows.
const MOST_ROWS: usize = 60;

impl Report {
    /// The heading and the first rows as a piece of HTML, without the notes.
    pub fn to_html(&self) -> String {
        let cells = |column: usize| self.rows.iter().filter_map(move |row| row.get(column));
        let is_shown = |&column: &usize| {
            self.rows.is_empty() || cells(column).any(|cell| *cell != Cell::Blank)
        };
        let largest =
            |column: usize| (column, cells(column).map(Cell::size_in_decimals).fold(0.0, f64::max));
        let columns: Vec<(usize, f64)> =
            (0..self.columns.len()).filter(is_shown).map(largest).collect();
        let fragment = html! {
            @for line in &self.heading { p { (line) } }
            table {
                thead { tr { @for (column, _) in &columns { th { (self.columns[*column].replace('_', " ")) } } } }
                tbody {
                    @for row in self.rows.iter().take(MOST_ROWS) {
                        tr { @for (column, largest) in &columns { td { (row.get(*column).unwrap_or(&Cell::Blank).readable(*largest)) } } }
                    }
                }
            }
            @if self.rows.len() > MOST_ROWS { p { "… and " (self.rows.len() - MOST_ROWS) " more rows" } }
            @for line in &self.footing { p { (line) } }
        };
        fragment.into_string()
    }
}
