//! Line charts, described apart from how they are drawn.

mod axis;
mod draw;
pub(crate) mod ranking;

use axis::Axis;
use ranking::Ranking;

/// How a series of points is shown.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Stroke {
    /// Joined by a line.
    Solid,
    /// Joined by a dotted line.
    Dotted,
    /// As dots.
    Dots,
}

#[derive(Clone, Debug)]
struct Line {
    label: String,
    colour: Option<usize>,
    stroke: Stroke,
    points: Vec<(f64, f64)>,
}

#[derive(Clone, Debug)]
struct Band {
    colour: usize,
    points: Vec<(f64, f64, f64)>,
}

/// One chart of a [`Figure`].
#[derive(Clone, Debug)]
#[must_use]
pub struct Panel {
    title: String,
    x: Axis,
    y: Axis,
    lines: Vec<Line>,
    bands: Vec<Band>,
}

impl Panel {
    /// An empty chart with linear axes that fit its data.
    pub fn new(title: &str, x_title: &str, y_title: &str) -> Self {
        Panel {
            title: title.to_owned(),
            x: Axis::new(x_title),
            y: Axis::new(y_title),
            lines: Vec::new(),
            bands: Vec::new(),
        }
    }

    /// Makes the horizontal axis logarithmic.
    pub fn log_x(mut self) -> Self {
        self.x.is_log = true;
        self
    }

    /// Makes the vertical axis logarithmic.
    pub fn log_y(mut self) -> Self {
        self.y.is_log = true;
        self
    }

    /// Shows this vertical range, and cuts off what lies beyond it.
    pub fn y_range(mut self, low: f64, high: f64) -> Self {
        self.y.range = Some([low, high]);
        self
    }

    /// Names the horizontal positions 0, 1, 2 and so on.
    pub fn x_labels(mut self, labels: &[String]) -> Self {
        self.x.range = Some([-0.5, labels.len() as f64 - 0.5]);
        self.x.labels = labels.to_vec();
        self
    }

    /// Adds a series, in a numbered colour or in grey. It joins the legend unless its label is
    /// empty. Points that are not finite leave gaps.
    pub fn line(
        &mut self,
        label: &str,
        colour: Option<usize>,
        stroke: Stroke,
        points: impl IntoIterator<Item = (f64, f64)>,
    ) {
        self.lines.push(Line {
            label: label.to_owned(),
            colour,
            stroke,
            points: points.into_iter().collect(),
        });
    }

    /// Shades between the second and third value of each point.
    pub fn band(&mut self, colour: usize, points: impl IntoIterator<Item = (f64, f64, f64)>) {
        self.bands.push(Band { colour, points: points.into_iter().collect() });
    }
}

/// Panels in rows of three, under one title and over one legend.
#[derive(Clone, Debug)]
pub struct Figure {
    title: String,
    panels: Vec<Panel>,
    /// In place of panels.
    ranking: Option<Ranking>,
}

impl Figure {
    /// A figure of these panels.
    pub fn new(title: &str, panels: Vec<Panel>) -> Self {
        Figure { title: title.to_owned(), panels, ranking: None }
    }

    pub(crate) fn of_ranking(title: String, ranking: Ranking) -> Self {
        Figure { title, panels: Vec::new(), ranking: Some(ranking) }
    }

    /// The text of an SVG file. Labels are escaped, so they can only ever be text.
    pub fn to_svg(&self) -> String {
        self.ranking.as_ref().map_or_else(|| draw::svg(self), |ranking| ranking.to_svg(&self.title))
    }
}
