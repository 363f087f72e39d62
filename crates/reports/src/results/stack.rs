//! The result of `blinq index` on a stack, written as it comes.

use std::io::{self, Write};

use arm_model::{Arm, Criterion};
use index_core::{Analysis, BatchReport};
use serde_json::json;
use wording::{Message, counted};

use super::indices::{Doubts, as_json, roots_cell, rows};
use crate::table::{Cell, Report, write};

const COLUMNS: [&str; 4] = ["arm", "state", "index", "roots"];

fn heading(arms: usize, criterion: Criterion, indexable: usize) -> String {
    format!("{}, {criterion}; indexable: {indexable}", counted(arms, "arm"))
}

/// The indices of a batch, as a table or CSV of any length.
#[derive(Debug)]
pub struct StackTable<'a> {
    labels: &'a [String],
    indices: &'a [f64],
    batch: &'a BatchReport,
}

impl<'a> StackTable<'a> {
    /// The output and the report of [`Solver::batch`](index_core::Solver::batch), with the label of
    /// each state.
    pub fn new(labels: &'a [String], indices: &'a [f64], batch: &'a BatchReport) -> Self {
        StackTable { labels, indices, batch }
    }

    /// Writes aligned columns under a heading.
    ///
    /// # Errors
    /// As `out` gives them.
    pub fn write_table(&self, criterion: Criterion, mut out: impl Write) -> io::Result<()> {
        let arms = self.by_arm().len();
        let indexable = arms.saturating_sub(self.batch.not_indexable.len());
        writeln!(out, "{}\n", heading(arms, criterion, indexable))?;
        write::aligned(&COLUMNS, self.rows(), out)
    }

    /// Writes CSV.
    ///
    /// # Errors
    /// As `out` gives them.
    pub fn write_csv(&self, out: impl Write) -> io::Result<()> {
        write::csv(&COLUMNS, self.rows(), out)
    }

    /// Warnings that go with the result.
    pub fn messages(&self) -> Vec<Message> {
        let limits = self.batch.multichain.clone();
        let imprecise = self.batch.precision_lost.clone();
        Doubts { limits, imprecise }.messages(true)
    }

    fn by_arm(&self) -> std::slice::Chunks<'_, f64> {
        self.indices.chunks(self.labels.len().max(1))
    }

    fn rows(&self) -> impl Iterator<Item = [Cell; 4]> + Clone {
        self.by_arm().enumerate().flat_map(move |(arm, indices)| {
            let listed_at = self.batch.not_indexable.binary_search(&arm).ok();
            let all_roots = listed_at.and_then(|at| self.batch.roots.get(at));
            self.labels.iter().zip(indices).enumerate().map(move |(state, (label, &index))| {
                let roots = all_roots.and_then(|all| all.get(state));
                let roots = roots.map_or(Cell::Blank, |roots| roots_cell(roots));
                [arm.into(), label.as_str().into(), index.into(), roots]
            })
        })
    }
}

/// The JSON of a stack, written arm by arm.
pub struct StackJson<W> {
    out: W,
    criterion: Criterion,
    arms: usize,
    doubts: Doubts,
}

impl<W: Write> StackJson<W> {
    const OPENING: &'static str = "{\n  \"arms\": [";

    /// Writes nothing yet.
    pub fn new(criterion: Criterion, out: W) -> Self {
        StackJson { out, criterion, arms: 0, doubts: Doubts::default() }
    }

    /// Writes the next arm.
    ///
    /// # Errors
    /// The arm and the analysis differ in size, or as the writer gives them.
    pub fn push(&mut self, arm: &Arm, analysis: &Analysis) -> io::Result<()> {
        if arm.states() != analysis.indices().len() {
            return Err(io::Error::other("an arm and its analysis differ in size"));
        }
        let json = as_json(&arm.labels(), arm.is_rested(), analysis, self.criterion);
        let before = if self.arms == 0 { Self::OPENING } else { "," };
        let indented = format!("\n{json:#}").replace('\n', "\n    ");
        self.doubts.add(self.arms, analysis);
        self.arms += 1;
        write!(self.out, "{before}{indented}")
    }

    /// Ends the text, and returns the warnings that go with it.
    ///
    /// # Errors
    /// As the writer gives them.
    pub fn finish(mut self) -> io::Result<Vec<Message>> {
        let before = if self.arms == 0 { Self::OPENING } else { "" };
        write!(self.out, "{before}\n  ]\n}}\n")?;
        Ok(self.doubts.messages(true))
    }
}

impl Report {
    /// The indices of each arm of a stack, held whole. [`StackTable`] and [`StackJson`] stream them.
    pub fn stack_indices(arms: &[Arm], analyses: &[Analysis], criterion: Criterion) -> Self {
        let sizes = analyses.iter().map(|analysis| analysis.indices().len());
        if !arms.iter().map(Arm::states).eq(sizes) {
            return Report::mismatch("the arms and their analyses");
        }
        let mut report = Report::new(&COLUMNS, Vec::new());
        let mut each = Vec::new();
        let mut doubts = Doubts::default();
        for (position, (arm, analysis)) in arms.iter().zip(analyses).enumerate() {
            let labels = arm.labels();
            let numbered = rows(&labels, analysis).map(|row| [vec![position.into()], row].concat());
            report.rows.extend(numbered);
            each.push(as_json(&labels, arm.is_rested(), analysis, criterion));
            doubts.add(position, analysis);
        }
        let indexable = analyses.iter().filter(|analysis| analysis.is_indexable()).count();
        report.heading = vec![heading(arms.len(), criterion, indexable)];
        report.json = Some(json!({ "arms": each }));
        report.noting(doubts.messages(true))
    }
}
