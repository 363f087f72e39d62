//! One value of a table, in each format.

use std::fmt::{self, Write};

use serde_json::Value;

/// One value of a [`Report`](crate::Report).
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Cell {
    /// A label.
    Text(String),
    /// A measurement.
    Number(f64),
    /// Several of them.
    Numbers(Vec<f64>),
    /// A whole number.
    Count(u64),
    /// A value that the data cannot give.
    Unknown,
    /// A value that does not apply.
    Blank,
}

impl From<f64> for Cell {
    fn from(value: f64) -> Self {
        // Adding 0 turns -0 into 0.
        if value.is_nan() { Cell::Unknown } else { Cell::Number(value + 0.0) }
    }
}

impl From<Option<f64>> for Cell {
    fn from(value: Option<f64>) -> Self {
        value.map_or(Cell::Unknown, Cell::from)
    }
}

impl From<u64> for Cell {
    fn from(count: u64) -> Self {
        Cell::Count(count)
    }
}

impl From<usize> for Cell {
    fn from(count: usize) -> Self {
        Cell::Count(count as u64)
    }
}

impl From<&str> for Cell {
    fn from(text: &str) -> Self {
        Cell::Text(text.to_owned())
    }
}

impl From<String> for Cell {
    fn from(text: String) -> Self {
        Cell::Text(text)
    }
}

impl Cell {
    pub(crate) fn json(&self) -> Value {
        match self {
            Cell::Text(text) => text.as_str().into(),
            Cell::Number(value) if value.is_finite() => (*value).into(),
            Cell::Number(value) => value.to_string().into(),
            Cell::Numbers(values) => super::numbers(values.iter().copied()),
            Cell::Count(count) => (*count).into(),
            Cell::Unknown | Cell::Blank => Value::Null,
        }
    }

    pub(crate) fn write_csv(&self, field: &mut String) -> fmt::Result {
        match self {
            Cell::Text(text) if looks_like_formula(text) => write!(field, "'{text}"),
            Cell::Text(text) => field.write_str(text),
            Cell::Number(value) => write!(field, "{value:?}"),
            Cell::Numbers(values) => {
                let texts: Vec<String> =
                    values.iter().map(|value| format!("{:?}", value + 0.0)).collect();
                field.write_str(&texts.join(" "))
            }
            Cell::Count(count) => write!(field, "{count}"),
            Cell::Unknown | Cell::Blank => Ok(()),
        }
    }

    /// For reading, in a column whose largest number is `largest`.
    pub(crate) fn readable(&self, largest: f64) -> String {
        match self {
            Cell::Text(text) => printable(text),
            Cell::Number(value) => rounded(*value, largest),
            Cell::Numbers(values) => {
                values.iter().map(|&value| short(value)).collect::<Vec<_>>().join(", ")
            }
            Cell::Count(count) => count.to_string(),
            Cell::Unknown => "unknown".to_owned(),
            Cell::Blank => String::new(),
        }
    }

    /// The size of a number that is shown without an exponent, and otherwise 0.
    pub(crate) fn size_in_decimals(&self) -> f64 {
        match self {
            Cell::Number(value) if value.abs() < 1e7 => value.abs(),
            _ => 0.0,
        }
    }
}

fn looks_like_formula(text: &str) -> bool {
    let is_negative_number = text.starts_with('-') && text.parse().is_ok_and(f64::is_finite);
    let has_operator = text.trim_start().starts_with(['=', '+', '-', '@']);
    (has_operator || text.starts_with(['\t', '\r'])) && !is_negative_number
}

/// About six significant digits of `largest`. What would then show as next to nothing, and is not
/// mere rounding, gets an exponent instead.
fn rounded(value: f64, largest: f64) -> String {
    let decimals =
        if largest == 0.0 { 0 } else { (5.0 - largest.log10().floor()).clamp(2.0, 9.0) as i32 };
    let is_hidden = value.abs() < 10f64.powi(1 - decimals) && value.abs() > 1e-10 * largest;
    if value.abs() >= 1e7 || is_hidden || (largest < 1e-4 && value != 0.0) {
        return format!("{value:.4e}");
    }
    let text = format!("{value:.*}", decimals as usize);
    if text.bytes().all(|byte| b"-0.".contains(&byte)) { text.replace('-', "") } else { text }
}

/// Six significant digits, for a number in a sentence.
pub(crate) fn short(value: f64) -> String {
    let value = format!("{value:.5e}").parse().unwrap_or(value) + 0.0;
    if value != 0.0 && !(1e-4..1e7).contains(&value.abs()) {
        format!("{value:e}")
    } else {
        value.to_string()
    }
}

/// Three significant digits, for a reader who needs only the size.
pub(crate) fn rough(value: f64) -> String {
    match value {
        f64::INFINITY => "∞".to_owned(),
        f64::NEG_INFINITY => "-∞".to_owned(),
        // An interval's allowance for rounding is no figure.
        _ if value.abs() < 1e-10 => "0".to_owned(),
        _ => short(format!("{value:.2e}").parse().unwrap_or(value)),
    }
}

/// A label cannot be allowed to move the cursor or break the line.
pub(crate) fn printable(text: &str) -> String {
    text.chars()
        .map(|c| if c.is_control() { c.escape_default().to_string() } else { c.to_string() })
        .collect()
}
