//! Figures as SVG: bars that compare cases, or lines that follow them over the length of the text.
//!
//! A figure is a stack of *strips*. A strip has a heading, the names of its cases at the left, and some panels.
//! Within a *group* of strips, all panels of one quantity have the same axis, so their marks can be compared by eye.

mod bars;
mod lines;

use anyhow::Result;
use lzpdt::bench::Estimate;
use plotters::coord::Shift;
use plotters::prelude::*;
use plotters::style::text_anchor::{HPos, Pos, VPos};

const PANELS_PER_STRIP: usize = 4;
const NAMES_WIDTH: i32 = 200;
const PANEL_WIDTH: i32 = 290;
const PANEL_GAP: i32 = 36;
const MARGIN: i32 = 12;
const LINE_HEIGHT: i32 = 20;
/// Room for the numbers of an axis, and for its name.
const AXIS_HEIGHT: i32 = 56;
/// In plotters' unit, which is four fifths of a pixel.
const TEXT_SIZE: i32 = 16;
const HEADING_SIZE: i32 = 20;
const GRID: RGBColor = RGBColor(220, 220, 220);
const WHISKERS_NOTE: &str = "Whiskers: 95% confidence interval of the median.";
const LINES_NOTE: &str = "Log scales. The points of one length stand side by side.";

/// Five of Okabe and Ito's colours, which stay apart for colour-blind readers, an olive and a grey.
const COLOURS: [RGBColor; 7] = [
    RGBColor(0, 114, 178),
    RGBColor(0, 158, 115),
    RGBColor(213, 94, 0),
    RGBColor(204, 121, 167),
    RGBColor(0, 0, 0),
    RGBColor(175, 165, 0),
    RGBColor(130, 130, 130),
];
/// The index of the grey.
pub const GREY: usize = COLOURS.len() - 1;

/// One case, and how it is drawn.
#[derive(Clone)]
pub struct Series {
    pub name: String,
    pub colour: usize,
    /// An outline in place of a filled bar, and a dashed line with rings.
    pub is_hollow: bool,
}

#[derive(Clone)]
pub struct Panel {
    pub title: String,
    /// The name of the axis, with its unit.
    pub quantity: &'static str,
    /// For each series, a value for each length. A bar has one value, or none if it does not apply.
    pub values: Vec<Vec<Estimate>>,
}

#[derive(Clone)]
pub enum Marks {
    Bars,
    /// Over these lengths in bytes, of which there are at least two, in ascending order.
    Lines(Vec<usize>),
}

struct Strip {
    group: usize,
    heading: String,
    marks: Marks,
    series: Vec<Series>,
    panels: Vec<Panel>,
}

#[derive(Default)]
pub struct Figure {
    strips: Vec<Strip>,
    /// The group that new strips join.
    group: usize,
}

/// A figure that does not vary between runs.
pub fn exactly(value: f64) -> Estimate {
    Estimate::of([value]).expect("there is a value")
}

/// The ends of an estimate's interval, or the median for both ends.
fn ends_of(value: &Estimate) -> (f64, f64) {
    value.interval.unwrap_or((value.median, value.median))
}

/// A number with about three significant digits.
fn rounded(value: f64) -> String {
    let decimals = [100.0, 10.0].iter().filter(|&&bound| value < bound).count();
    format!("{value:.decimals$}")
}

/// The number at a tick, without the error of floating point.
fn tick_label(value: f64) -> String {
    ((value * 1e6).round() / 1e6).to_string()
}

/// Cuts a heading into lines that fit `width`. The viewer chooses the font, so this assumes wide letters.
fn wrapped(heading: &str, width: i32) -> Vec<String> {
    let (mut lines, mut used) = (vec![String::new()], 0);
    for letter in heading.chars() {
        let is_narrow =
            letter.is_ascii() && !letter.is_ascii_uppercase() && !"mw@%".contains(letter);
        let letter_width = if is_narrow { 10 } else { 16 };
        used += letter_width;
        if used > width {
            lines.push(String::new());
            used = letter_width;
        }
        lines.last_mut().expect("there is a line").push(letter);
    }
    lines
}

/// The pixels within the axes of a panel.
#[derive(Clone, Copy)]
struct Frame {
    left: i32,
    right: i32,
    top: i32,
    bottom: i32,
}

struct Page<'a>(DrawingArea<SVGBackend<'a>, Shift>);

impl Page<'_> {
    /// `place` is at half the height of the letters.
    fn sized_text(&self, text: &str, place: (i32, i32), anchor: HPos, size: i32) -> Result<()> {
        let style = TextStyle::from(("sans-serif", size)).pos(Pos::new(anchor, VPos::Center));
        Ok(self.0.draw_text(text, &style, place)?)
    }

    fn text(&self, text: &str, place: (i32, i32), anchor: HPos) -> Result<()> {
        self.sized_text(text, place, anchor, TEXT_SIZE)
    }

    fn line(&self, from: (i32, i32), to: (i32, i32), colour: RGBColor) -> Result<()> {
        Ok(self.0.draw(&PathElement::new([from, to], colour))?)
    }

    /// A level or upright line with a crossbar at each end.
    fn whisker(&self, from: (i32, i32), to: (i32, i32), colour: RGBColor) -> Result<()> {
        let (dx, dy) = if from.1 == to.1 { (0, 3) } else { (3, 0) };
        for (x, y) in [from, to] {
            self.line((x - dx, y - dy), (x + dx, y + dy), colour)?;
        }
        self.line(from, to, colour)
    }
}

impl Series {
    fn rgb(&self) -> RGBColor {
        COLOURS[self.colour.min(GREY)]
    }
}

impl Strip {
    fn frame_height(&self) -> i32 {
        let names = LINE_HEIGHT * self.series.len() as i32;
        match self.marks {
            Marks::Bars => names,
            Marks::Lines(_) => names.max(lines::LEAST_HEIGHT),
        }
    }

    fn height(&self, width: i32) -> i32 {
        let text_lines = wrapped(&self.heading, width - 2 * MARGIN).len() + 2;
        LINE_HEIGHT * text_lines as i32 + self.frame_height() + AXIS_HEIGHT
    }
}

impl Figure {
    /// Adds a strip, or several with the same heading if the panels are many.
    pub fn add(&mut self, heading: String, marks: Marks, series: Vec<Series>, panels: &[Panel]) {
        self.strips
            .extend(panels.chunks(PANELS_PER_STRIP).map(|panels| Strip {
                group: self.group,
                heading: heading.clone(),
                marks: marks.clone(),
                series: series.clone(),
                panels: panels.to_vec(),
            }));
    }

    /// Gives later strips axes of their own. One text can be a hundred times as quick as another.
    pub fn end_group(&mut self) {
        self.group += 1;
    }

    /// The least and the greatest positive number that any panel of `group` has of `quantity`.
    fn range_of(&self, group: usize, quantity: &str) -> (f64, f64) {
        let strips = self.strips.iter().filter(|strip| strip.group == group);
        let panels = strips
            .flat_map(|strip| &strip.panels)
            .filter(|panel| panel.quantity == quantity);
        let values = panels.flat_map(|panel| panel.values.iter().flatten());
        let numbers = values.flat_map(|value| <[f64; 2]>::from(ends_of(value)));
        let ranges = numbers
            .filter(|&number| number > 0.0)
            .map(|number| (number, number));
        (ranges.reduce(|a, b| (a.0.min(b.0), a.1.max(b.1)))).unwrap_or((1.0, 1.0))
    }

    fn draw_strip(&self, page: &Page, strip: &Strip, mut top: i32, width: i32) -> Result<()> {
        for line in wrapped(&strip.heading, width - 2 * MARGIN) {
            top += LINE_HEIGHT;
            page.sized_text(
                &line,
                (MARGIN, top - LINE_HEIGHT / 2),
                HPos::Left,
                HEADING_SIZE,
            )?;
        }
        top += 2 * LINE_HEIGHT;
        for (series, index) in strip.series.iter().zip(0..) {
            let middle = top + index * LINE_HEIGHT + LINE_HEIGHT / 2;
            match strip.marks {
                Marks::Bars => page.text(&series.name, (NAMES_WIDTH - 8, middle), HPos::Right)?,
                Marks::Lines(_) => lines::draw_legend_entry(page, series, middle)?,
            }
        }
        for (panel, index) in strip.panels.iter().zip(0..) {
            let left = NAMES_WIDTH + index * (PANEL_WIDTH + PANEL_GAP);
            let frame = Frame {
                left,
                right: left + PANEL_WIDTH,
                top,
                bottom: top + strip.frame_height(),
            };
            let title_place = (left + PANEL_WIDTH / 2, top - LINE_HEIGHT * 3 / 4);
            page.text(&panel.title, title_place, HPos::Center)?;
            let range = self.range_of(strip.group, panel.quantity);
            match &strip.marks {
                Marks::Bars => bars::draw(page, frame, &strip.series, panel, range.1)?,
                Marks::Lines(lengths) => {
                    lines::draw(page, frame, &strip.series, panel, range, lengths)?
                }
            }
        }
        Ok(())
    }

    fn footnotes(&self) -> Vec<&'static str> {
        let panels = self.strips.iter().flat_map(|strip| &strip.panels);
        let mut values = panels.flat_map(|panel| panel.values.iter().flatten());
        let has_whiskers = values.any(|value| value.interval.is_some());
        let has_lines = (self.strips.iter()).any(|strip| matches!(strip.marks, Marks::Lines(_)));
        let notes = [
            has_whiskers.then_some(WHISKERS_NOTE),
            has_lines.then_some(LINES_NOTE),
        ];
        notes.into_iter().flatten().collect()
    }

    pub fn to_svg(&self) -> Result<String> {
        let columns = self
            .strips
            .iter()
            .map(|strip| strip.panels.len())
            .fold(1, usize::max);
        let width = NAMES_WIDTH + columns as i32 * (PANEL_WIDTH + PANEL_GAP);
        let strips_height: i32 = self.strips.iter().map(|strip| strip.height(width)).sum();
        let size = (
            width as u32,
            (strips_height + 2 * MARGIN + LINE_HEIGHT * self.footnotes().len() as i32) as u32,
        );

        let mut svg = String::new();
        let page = Page(SVGBackend::with_string(&mut svg, size).into_drawing_area());
        page.0.fill(&WHITE)?;
        let mut top = MARGIN;
        for strip in &self.strips {
            self.draw_strip(&page, strip, top, width)?;
            top += strip.height(width);
        }
        for note in self.footnotes() {
            page.text(note, (MARGIN, top + LINE_HEIGHT / 2), HPos::Left)?;
            top += LINE_HEIGHT;
        }
        page.0.present()?;
        drop(page);
        Ok(svg)
    }
}

#[test]
fn panels_of_one_quantity_share_their_range_and_headings_stay_whole() {
    let panel = |quantity, samples: &[f64]| Panel {
        title: String::new(),
        quantity,
        values: vec![Estimate::of(samples.iter().copied()).into_iter().collect()],
    };
    let mut figure = Figure::default();
    let panels = [
        panel("a", &[3.0, 4.0, 5.0, 6.0, 7.0, 9.0]),
        panel("b", &[50.0]),
    ];
    figure.add(String::new(), Marks::Bars, Vec::new(), &panels);
    figure.add(
        String::new(),
        Marks::Bars,
        Vec::new(),
        &[panel("a", &[2.0]), panel("c", &[0.0])],
    );
    figure.end_group();
    figure.add(
        String::new(),
        Marks::Bars,
        Vec::new(),
        &[panel("a", &[99.0])],
    );
    assert_eq!(
        ["a", "b", "c"].map(|name| figure.range_of(0, name)),
        [(2.0, 9.0), (50.0, 50.0), (1.0, 1.0)]
    );
    assert_eq!(wrapped("abcde語語", 32), ["abc", "de", "語語"]);
}
