//! Size against speed, with a line for each program and a point for each of its levels.

use std::path::Path;

use anyhow::Result;
use plotters::coord::Shift;
use plotters::prelude::*;

use crate::race::Outcome;

/// Okabe and Ito's colours, which stay apart for colour-blind readers.
const PROGRAMS: [(&str, RGBColor); 4] = [
    ("lzpdt", RGBColor(213, 94, 0)),
    ("zstd", RGBColor(0, 114, 178)),
    ("xz", RGBColor(0, 158, 115)),
    ("gzip", RGBColor(90, 90, 90)),
];

fn panel(
    area: &DrawingArea<SVGBackend, Shift>,
    title: &str,
    means: &[(&str, Outcome)],
    speed: fn(&Outcome) -> f64,
) -> Result<()> {
    let bounds = |of: fn(&Outcome) -> f64| {
        let values = || means.iter().map(|mean| of(&mean.1));
        (
            values().fold(f64::INFINITY, f64::min),
            values().fold(0.0, f64::max),
        )
    };
    let ((slowest, fastest), (smallest, largest)) =
        (bounds(speed), bounds(|outcome| outcome.percent));
    let speeds = (slowest / 1.3..fastest * 1.5).log_scale();
    let ticks = [1.0, 3.0, 10.0, 30.0, 100.0, 300.0, 1000.0].into_iter();
    let ticks = ticks.filter(|tick| (slowest / 1.3..fastest * 1.5).contains(tick));
    let mut chart = ChartBuilder::on(area)
        .caption(title, ("sans-serif", 20))
        .margin(14)
        .x_label_area_size(44)
        .y_label_area_size(48)
        .build_cartesian_2d(
            speeds.with_key_points(ticks.collect()),
            smallest - 1.0..largest + 1.5,
        )?;
    let whole = |value: &f64| format!("{value:.0}");
    chart
        .configure_mesh()
        .max_light_lines(0)
        .x_label_formatter(&whole)
        .y_label_formatter(&whole)
        .x_desc("MB/s")
        .y_desc("Size, %")
        .label_style(("sans-serif", 15))
        .draw()?;
    for (program, colour) in PROGRAMS {
        let point = |(tool, outcome): &(&str, Outcome)| {
            let level = tool
                .strip_prefix(program)?
                .split([' ', '-'])
                .find(|word| !word.is_empty())?;
            Some((
                level.parse::<u32>().ok()?,
                (speed(outcome), outcome.percent),
            ))
        };
        let mut points: Vec<_> = means.iter().filter_map(point).collect();
        points.sort_by_key(|point| point.0);
        let line = PathElement::new(
            points.iter().map(|point| point.1).collect::<Vec<_>>(),
            colour,
        );
        let drawn = chart.draw_series([line])?.label(program);
        drawn.legend(move |(x, y)| Circle::new((x + 8, y), 4, colour.filled()));
        chart.draw_series(points.iter().map(|&(level, at)| {
            let label = Text::new(
                level.to_string(),
                (7, -2),
                ("sans-serif", 14).into_font().color(&colour),
            );
            EmptyElement::at(at) + Circle::new((0, 0), 4, colour.filled()) + label
        }))?;
    }
    let mut legend = chart.configure_series_labels();
    legend
        .position(SeriesLabelPosition::UpperLeft)
        .label_font(("sans-serif", 16))
        .background_style(WHITE)
        .draw()?;
    Ok(())
}

pub fn draw(means: &[(&str, Outcome)], path: &Path) -> Result<()> {
    let page = SVGBackend::new(path, (960, 460)).into_drawing_area();
    page.fill(&WHITE)?;
    let (left, right) = page.split_horizontally(480);
    panel(&left, "Compressing", means, |outcome| {
        outcome.compress.speed
    })?;
    panel(&right, "Decompressing", means, |outcome| {
        outcome.decompress.speed
    })?;
    Ok(page.present()?)
}
