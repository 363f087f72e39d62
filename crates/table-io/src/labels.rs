//! Numbering the labels of a column as they appear.

use std::collections::HashMap;

use label_rule::Missing;
use wording::{Message, quoted};

use crate::TableNote;

/// What a column's labels stand for, in messages.
#[derive(Clone, Copy)]
pub struct Kind {
    pub noun: &'static str,
    /// The remedy for passing the limit.
    pub if_too_many: &'static str,
    /// The remedy for a mark such as `NA`. Without one, such a mark is a label, with a note.
    pub if_missing: Option<&'static str>,
}

struct Entry {
    key: String,
    /// Whether the user or an earlier model vouches for it, and so for its spelling.
    is_declared: bool,
    /// How a file first wrote it.
    first_spelling: Option<String>,
}

pub struct Labels {
    kind: Kind,
    limit: usize,
    names: Vec<String>,
    entries: Vec<Entry>,
    by_lower_case_key: HashMap<String, usize>,
    notes: Vec<TableNote>,
}

impl Labels {
    pub fn new(kind: Kind, limit: usize) -> Self {
        Labels {
            kind,
            limit,
            names: Vec::new(),
            entries: Vec::new(),
            by_lower_case_key: HashMap::new(),
            notes: Vec::new(),
        }
    }

    pub fn names(&self) -> &[String] {
        &self.names
    }

    /// What was assumed about the labels that were met.
    pub fn take_notes(&mut self) -> Vec<TableNote> {
        std::mem::take(&mut self.notes)
    }

    /// Whether the user or an earlier model vouches for this label.
    pub fn is_declared(&self, text: &str) -> bool {
        let number = self.by_lower_case_key.get(&label_rule::key(text).to_lowercase());
        number.is_some_and(|&number| self.entries[number].is_declared)
    }

    /// The number of a label met in a file.
    pub fn number(&mut self, text: &str) -> Result<usize, Message> {
        let noun = self.kind.noun;
        if let Some(certainty) = label_rule::missing(text)
            && !self.by_lower_case_key.contains_key(&label_rule::key(text).to_lowercase())
        {
            if let (Missing::Surely, Some(remedy)) = (certainty, self.kind.if_missing) {
                let finding = format!("{} marks a missing value", quoted(text));
                return Err(Message::from(finding).remedy(remedy));
            }
            self.notes.push(TableNote::MarkAsLabel { noun, text: text.to_owned() });
        }
        let number = self.adopt(&label_rule::tidy(text))?;
        self.compare_spellings(number, text);
        Ok(number)
    }

    /// The number of a label that the user vouches for.
    pub fn declare(&mut self, text: &str) -> Result<usize, Message> {
        self.keep(&label_rule::tidy(text))
    }

    /// The same for one whose spelling must not change, as a stored model's.
    pub fn keep(&mut self, name: &str) -> Result<usize, Message> {
        let number = self.adopt(name)?;
        self.entries[number].is_declared = true;
        Ok(number)
    }

    /// The number of a label that another `Labels` has already met.
    pub fn adopt(&mut self, name: &str) -> Result<usize, Message> {
        let key = label_rule::key(name);
        let noun = self.kind.noun;
        match self.by_lower_case_key.get(&key.to_lowercase()) {
            Some(&number) if self.entries[number].key == key => {
                // The shortest spelling is shown, so that the order of the rows does not matter.
                let known = &mut self.names[number];
                if !self.entries[number].is_declared && (name.len(), name) < (known.len(), known) {
                    name.clone_into(known);
                }
                Ok(number)
            }
            Some(&number) => {
                let [name, other] = [name, &self.names[number]].map(quoted);
                let finding = format!("the {noun}s {name} and {other} differ only in case");
                Err(Message::from(finding).remedy("spell them alike, or rename one"))
            }
            None if key.is_empty() => Err(format!("a {noun} is empty; give it a label").into()),
            None if self.names.len() >= self.limit => {
                let finding = format!("{} makes more than {} {noun}s", quoted(name), self.limit);
                Err(Message::from(finding).remedy(self.kind.if_too_many))
            }
            None => {
                self.by_lower_case_key.insert(key.to_lowercase(), self.names.len());
                self.names.push(name.to_owned());
                self.entries.push(Entry { key, is_declared: false, first_spelling: None });
                Ok(self.names.len() - 1)
            }
        }
    }

    /// `1.1` and `1.10` are one number, but may have been meant as two codes. `3` and `3.0` are not.
    fn compare_spellings(&mut self, number: usize, text: &str) {
        let is_decimal = text.bytes().all(|byte| byte.is_ascii_digit() || b"+-.".contains(&byte));
        if !is_decimal || self.notes.iter().any(|note| matches!(note, TableNote::OneLabel { .. })) {
            return;
        }
        let spelling = text.strip_suffix(".0").or(text.strip_suffix(".00")).unwrap_or(text);
        let first = self.entries[number].first_spelling.get_or_insert_with(|| spelling.to_owned());
        if first != spelling {
            let spellings = [first.clone(), text.to_owned()];
            self.notes.push(TableNote::OneLabel { noun: self.kind.noun, spellings });
        }
    }

    /// The numbers, in an order that does not depend on the rows': as declared if the first
    /// `declared` labels are all there are, and otherwise numbers by value and then words.
    pub fn order(&self, declared: usize) -> Vec<usize> {
        let mut order: Vec<usize> = (0..self.names.len()).collect();
        if declared < order.len() {
            order.sort_by_cached_key(|&number| sort_key(&self.entries[number].key));
        }
        order
    }
}

/// Puts `-1` before `2` before `10`, and `s2` before `s10`.
fn sort_key(label: &str) -> (String, i128, String) {
    if let Some(value) = label.parse::<f64>().ok().filter(|value| value.is_finite()) {
        return (String::new(), (value * 1e12) as i128, label.to_owned());
    }
    let stem = label.trim_end_matches(|c: char| c.is_ascii_digit());
    (stem.to_lowercase(), label[stem.len()..].parse().unwrap_or(-1), label.to_owned())
}

/// The inverse of a permutation.
pub fn positions(order: &[usize]) -> Vec<usize> {
    let mut positions = vec![0; order.len()];
    order.iter().enumerate().for_each(|(position, &number)| positions[number] = position);
    positions
}
