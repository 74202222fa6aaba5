//! Scatter plots as SVG. Points are named in a legend, so that no labels can overlap.

use anyhow::Result;
use plotters::coord::Shift;
use plotters::prelude::*;

const PANEL: (u32, u32) = (400, 320);
const LEGEND_CELL: (i32, i32) = (200, 24);
const TITLE_CHARS: usize = 36;

/// Okabe and Ito's colours, which stay apart for colour-blind readers.
const COLOURS: [RGBColor; 8] = [
    RGBColor(0, 114, 178),
    RGBColor(0, 158, 115),
    RGBColor(213, 94, 0),
    RGBColor(204, 121, 167),
    RGBColor(86, 180, 233),
    RGBColor(230, 159, 0),
    RGBColor(0, 0, 0),
    RGBColor(130, 130, 130),
];

/// How a point is drawn, and its name in the legend.
#[derive(Clone, PartialEq)]
pub struct Marker {
    pub name: String,
    pub colour: usize,
    pub shape: Shape,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Shape {
    Dot,
    Ring,
    Triangle,
}

#[derive(Clone)]
pub struct Panel {
    pub title: String,
    pub x_label: &'static str,
    pub y_label: &'static str,
    pub points: Vec<(f64, f64, Marker)>,
}

pub struct Figure {
    pub rows: Vec<Vec<Panel>>,
}

type Area<'a> = DrawingArea<SVGBackend<'a>, Shift>;

impl Marker {
    fn draw(&self, area: &Area, centre: (i32, i32)) -> Result<()> {
        let colour = COLOURS[self.colour % COLOURS.len()];
        Ok(match self.shape {
            Shape::Dot => area.draw(&Circle::new(centre, 5, colour.filled())),
            Shape::Ring => area.draw(&Circle::new(centre, 5, colour.stroke_width(2))),
            Shape::Triangle => area.draw(&TriangleMarker::new(centre, 7, colour.filled())),
        }?)
    }
}

impl Panel {
    fn draw(&self, area: &Area) -> Result<()> {
        let points = || {
            self.points
                .iter()
                .filter(|point| point.0.is_finite() && point.1.is_finite())
        };
        let end = |of: fn(&(f64, f64, Marker)) -> f64| points().map(of).fold(1e-3, f64::max) * 1.1;
        let mut title: String = self.title.chars().take(TITLE_CHARS).collect();
        if title.len() < self.title.len() {
            title.push('…');
        }
        let mut chart = ChartBuilder::on(area)
            .caption(title, ("sans-serif", 19))
            .margin(14)
            .x_label_area_size(42)
            .y_label_area_size(58)
            .build_cartesian_2d(0.0..end(|point| point.0), 0.0..end(|point| point.1))?;
        let tick = |value: &f64| ((value * 1e6).round() / 1e6).to_string();
        chart
            .configure_mesh()
            .max_light_lines(0)
            .x_labels(6)
            .y_labels(6)
            .x_label_formatter(&tick)
            .y_label_formatter(&tick)
            .x_desc(self.x_label)
            .y_desc(self.y_label)
            .label_style(("sans-serif", 15))
            .draw()?;
        let (left, top) = area.get_base_pixel();
        for (x, y, marker) in points() {
            let (x, y) = chart.backend_coord(&(*x, *y));
            marker.draw(area, (x - left, y - top))?;
        }
        Ok(())
    }
}

impl Figure {
    pub fn to_svg(&self) -> Result<String> {
        let mut markers: Vec<&Marker> = Vec::new();
        for (_, _, marker) in self.rows.iter().flatten().flat_map(|panel| &panel.points) {
            if !markers.contains(&marker) {
                markers.push(marker);
            }
        }
        let columns = self.rows.iter().map(Vec::len).fold(1, usize::max);
        let rows = self.rows.len().max(1);
        let (width, height) = (PANEL.0 * columns as u32, PANEL.1 * rows as u32);
        let per_line = (width as usize / LEGEND_CELL.0 as usize).min(4);
        let legend_height = (markers.len().div_ceil(per_line) as u32 + 1) * LEGEND_CELL.1 as u32;

        let mut svg = String::new();
        let page =
            SVGBackend::with_string(&mut svg, (width, height + legend_height)).into_drawing_area();
        page.fill(&WHITE)?;
        let (panels, legend) = page.split_vertically(height);
        let areas = panels.split_evenly((rows, columns));
        for (row, areas) in self.rows.iter().zip(areas.chunks(columns)) {
            (row.iter().zip(areas)).try_for_each(|(panel, area)| panel.draw(area))?;
        }
        let left = (width as i32 - per_line as i32 * LEGEND_CELL.0) / 2 + 20;
        for (index, marker) in markers.into_iter().enumerate() {
            let x = left + (index % per_line) as i32 * LEGEND_CELL.0;
            let y = 14 + (index / per_line) as i32 * LEGEND_CELL.1;
            marker.draw(&legend, (x, y))?;
            legend.draw(&Text::new(
                marker.name.as_str(),
                (x + 12, y - 6),
                ("sans-serif", 16),
            ))?;
        }
        page.present()?;
        drop((page, panels, areas, legend));
        Ok(svg)
    }
}
