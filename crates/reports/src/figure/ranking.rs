//! Indices with their intervals, sorted from the highest down.
//!
//! Positions across are percentages, so the picture fits any width and its text keeps its size.

use maud::{Markup, html};

use super::axis::{Axis, Scale};
use crate::table::cell::{printable, rough};

const ROW: f64 = 18.0;
/// With more rows than this, they lose their labels and share this height.
const MOST_LABELLED: usize = 100;
const PACKED_HEIGHT: f64 = 640.0;
/// Room above the rows for the ticks, and below them for the axis title.
const ABOVE: f64 = 40.0;
const BELOW: f64 = 26.0;
const INK: &str = "#222222";
const CHOSEN: &str = "#0072b2";
const OTHER: &str = "#767676";
const CUT: &str = "#c24e00";

#[derive(Clone, Debug)]
pub(crate) struct Mark {
    pub(crate) label: String,
    pub(crate) index: Option<f64>,
    pub(crate) interval: Option<[f64; 2]>,
}

#[derive(Clone, Debug)]
pub(crate) struct Ranking {
    known: Vec<Mark>,
    unknown: Vec<String>,
    cut: Option<f64>,
}

/// Where things go.
struct Frame<'a> {
    scale: Scale<'a>,
    /// The percentage of the width that labels take.
    labels: f64,
    row: f64,
}

impl Frame<'_> {
    /// A value off the scale is drawn at its edge.
    fn x(&self, value: f64) -> String {
        self.across(self.scale.share(value))
    }

    fn across(&self, share: f64) -> String {
        format!("{:.2}%", self.labels + 2.0 + share.clamp(0.0, 1.0) * (95.0 - self.labels))
    }

    fn y(&self, row: usize) -> f64 {
        ((ABOVE + (row as f64 + 0.5) * self.row) * 10.0).round() / 10.0
    }
}

impl Ranking {
    pub(crate) fn new(marks: Vec<Mark>, cut: Option<f64>) -> Self {
        let (mut known, unknown): (Vec<_>, Vec<_>) =
            marks.into_iter().partition(|mark| mark.index.is_some());
        known.sort_by(|a, b| b.index.unwrap_or(0.0).total_cmp(&a.index.unwrap_or(0.0)));
        Ranking { known, unknown: unknown.into_iter().map(|mark| mark.label).collect(), cut }
    }

    pub(crate) fn is_labelled(&self) -> bool {
        self.known.len() + self.unknown.len() <= MOST_LABELLED
    }

    /// A file of its own.
    pub(super) fn to_svg(&self, title: &str) -> String {
        let height = self.height() + 36.0;
        let picture = html! {
            svg xmlns="http://www.w3.org/2000/svg" width="760" height=(height) viewBox={ "0 0 760 " (height) } {
                rect width="760" height=(height) fill="white" {}
                text x="380" y="22" text-anchor="middle" font-family="sans-serif" font-size="15" fill=(INK) { (title) }
                svg x="12" y="32" width="736" height=(self.height()) { (self.drawing()) }
            }
        };
        picture.into_string() + "\n"
    }

    /// For a page.
    pub(crate) fn inline(&self, description: &str) -> Markup {
        html! { svg role="img" aria-label=(description) width="100%" height=(self.height()) { (self.drawing()) } }
    }

    fn row_height(&self) -> f64 {
        if self.is_labelled() { ROW } else { (PACKED_HEIGHT / self.known.len() as f64).min(ROW) }
    }

    /// The lines for unknown indices: one each, or one for all.
    fn unknown_lines(&self) -> usize {
        if self.is_labelled() { self.unknown.len() } else { self.unknown.len().min(1) }
    }

    fn height(&self) -> f64 {
        (ABOVE
            + self.known.len() as f64 * self.row_height()
            + self.unknown_lines() as f64 * ROW
            + BELOW)
            .ceil()
    }

    /// Zero, the indices, and as much of the intervals as leaves the indices a third of the width.
    fn shown_values(&self) -> impl Iterator<Item = f64> {
        let indices =
            self.known.iter().filter_map(|mark| mark.index).filter(|index| index.is_finite());
        let (low, high) =
            indices.fold((0.0f64, 0.0f64), |(low, high), index| (low.min(index), high.max(index)));
        let room = if high > low { high - low } else { f64::INFINITY };
        let ends = self
            .known
            .iter()
            .filter_map(|mark| mark.interval)
            .flatten()
            .filter(|end| end.is_finite());
        ends.map(move |end| end.clamp(low - room, high + room)).chain([low, high])
    }

    fn drawing(&self) -> Markup {
        let axis = Axis::new("");
        let labels = if self.is_labelled() { 42.0 } else { 0.0 };
        let frame =
            Frame { scale: axis.fit(self.shown_values(), 0.03), labels, row: self.row_height() };
        let bottom = ABOVE + self.known.len() as f64 * frame.row;
        let unknown_y = |line: usize| bottom + (line as f64 + 0.5) * ROW + 4.0;
        html! {
            g font-family="sans-serif" font-size="12" fill=(INK) {
                @for (share, text) in frame.scale.ticks() {
                    @let x = frame.across(share);
                    line x1=(x) x2=(x) y1=(ABOVE - 4.0) y2=(bottom) stroke="#e3e3e3" {}
                    text x=(x) y=(ABOVE - 9.0) text-anchor="middle" font-size="11" { (text) }
                }
                line class="zero" x1=(frame.x(0.0)) x2=(frame.x(0.0)) y1=(ABOVE - 4.0) y2=(bottom) stroke=(INK) {}
                @for (row, mark) in self.known.iter().enumerate() {
                    @if self.is_labelled() && row % 2 == 0 {
                        rect y=(frame.y(row) - ROW / 2.0) width="100%" height=(ROW) fill=(INK) fill-opacity="0.05" {}
                    }
                    (self.mark(mark, frame.y(row), &frame))
                }
                @if let Some(cut) = self.cut {
                    line class="cut" x1=(frame.x(cut)) x2=(frame.x(cut)) y1=(ABOVE - 4.0) y2=(bottom) stroke=(CUT) stroke-width="1.5" stroke-dasharray="5 3" {}
                    text x=(frame.x(cut)) y="13" text-anchor="middle" fill=(CUT) { "cut" }
                }
                @if self.is_labelled() {
                    // A nested picture clips a long label.
                    svg width={ (labels) "%" } {
                        @for (row, mark) in self.known.iter().enumerate() {
                            text y=(frame.y(row) + 4.0) { (shown(&mark.label)) }
                        }
                        @for (line, label) in self.unknown.iter().enumerate() {
                            text y=(unknown_y(line)) fill=(OTHER) { (shown(label)) }
                        }
                    }
                }
                @for line in 0..self.unknown_lines() {
                    text class="unknown" x=(frame.across(0.0)) y=(unknown_y(line)) fill=(OTHER) font-style="italic" {
                        @if self.is_labelled() { "unknown" } @else { "not shown, since unknown: " (self.unknown.len()) }
                    }
                }
                text x=(frame.across(0.5)) y=(self.height() - 7.0) text-anchor="middle" { "index" }
            }
        }
    }

    fn mark(&self, mark: &Mark, y: f64, frame: &Frame) -> Markup {
        let index = mark.index.unwrap_or(0.0);
        let colour = if self.cut.is_none_or(|cut| index >= cut) { CHOSEN } else { OTHER };
        let is_packed = frame.row < 6.0;
        let [lower, upper] = mark.interval.unwrap_or([index; 2]);
        let arrows = [
            (lower, "‹", frame.scale.share(lower) < 0.0),
            (upper, "›", frame.scale.share(upper) > 1.0),
        ];
        html! {
            g fill=(colour) {
                title { (shown(&mark.label)) ": " (rough(index)) }
                line x1=(frame.x(lower)) x2=(frame.x(upper)) y1=(y) y2=(y) stroke=(colour)
                    stroke-width=(if is_packed { 0.8 } else { 2.0 }) stroke-opacity=(if is_packed { 0.3 } else { 0.6 }) {}
                @for (end, arrow, _) in arrows.into_iter().filter(|arrow| arrow.2 && !is_packed) {
                    text x=(frame.x(end)) y=(y + 5.0) text-anchor="middle" font-size="18" { (arrow) }
                }
                circle cx=(frame.x(index)) cy=(y) r=(if is_packed { 1.5 } else { 3.5 }) {}
            }
        }
    }
}

/// XML forbids some characters even when they are escaped.
fn shown(label: &str) -> String {
    printable(label).replace(['\u{fffe}', '\u{ffff}'], " ")
}
