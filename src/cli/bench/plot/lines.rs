//! A panel with a line for each case, over the length of the text. Both axes are logarithmic.

use anyhow::Result;
use plotters::element::DashedPathElement;
use plotters::prelude::*;
use plotters::style::text_anchor::HPos;

use super::{Frame, GRID, MARGIN, Page, Panel, Series, tick_label};
use crate::flags::shown_size;

pub(super) const LEAST_HEIGHT: i32 = 300;
/// Room for the numbers of the upright axis.
const NUMBERS_WIDTH: i32 = 36;
/// The points of one length stand side by side, this far apart, so that none hides another.
const DODGE: i32 = 3;
/// Two names of lengths that are nearer than this would overlap.
const LENGTH_LABEL_WIDTH: i32 = 36;

/// The pixel of `value` on a logarithmic axis that shows `range` from the pixel `from` to the pixel `to`.
fn pixel_of(value: f64, range: (f64, f64), from: i32, to: i32) -> i32 {
    let share = (value / range.0).ln() / (range.1 / range.0).ln();
    from + (share * f64::from(to - from)).round() as i32
}

/// Numbers that begin with 1, 2 or 5, from below `least` to above `greatest`.
fn ticks_around(least: f64, greatest: f64) -> Vec<f64> {
    let powers = least.log10().floor() as i32 - 1..=greatest.log10().ceil() as i32;
    let ticks = powers.flat_map(|power| [1.0, 2.0, 5.0].map(|digit| digit * 10f64.powi(power)));
    let ticks: Vec<_> = ticks.collect();
    let first = ticks.partition_point(|&tick| tick < least) - 1;
    ticks[first..=ticks.partition_point(|&tick| tick <= greatest)].to_vec()
}

fn draw_series(
    page: &Page,
    series: &Series,
    line: Vec<(i32, i32)>,
    points: &[(i32, i32)],
) -> Result<()> {
    let colour = series.rgb();
    if series.is_hollow {
        page.0.draw(&DashedPathElement::new(line, 5, 3, colour))?;
    } else {
        page.0
            .draw(&PathElement::new(line, colour.stroke_width(2)))?;
    }
    let inside = if series.is_hollow { WHITE } else { colour };
    for &point in points {
        page.0.draw(&Circle::new(point, 3, inside.filled()))?;
        page.0.draw(&Circle::new(point, 3, colour))?;
    }
    Ok(())
}

pub(super) fn draw_legend_entry(page: &Page, series: &Series, y: i32) -> Result<()> {
    draw_series(
        page,
        series,
        vec![(MARGIN, y), (MARGIN + 28, y)],
        &[(MARGIN + 14, y)],
    )?;
    page.text(&series.name, (MARGIN + 34, y), HPos::Left)
}

pub(super) fn draw(
    page: &Page,
    frame: Frame,
    series: &[Series],
    panel: &Panel,
    (least, greatest): (f64, f64),
    lengths: &[usize],
) -> Result<()> {
    let left = frame.left + NUMBERS_WIDTH;
    let ticks = ticks_around(least, greatest);
    let y_of = |value| {
        pixel_of(
            value,
            (ticks[0], ticks[ticks.len() - 1]),
            frame.bottom,
            frame.top,
        )
    };
    for &tick in &ticks {
        page.line((left - 4, y_of(tick)), (frame.right, y_of(tick)), GRID)?;
        page.text(&tick_label(tick), (left - 7, y_of(tick)), HPos::Right)?;
    }

    let half_spread = DODGE * (series.len() as i32 - 1) / 2;
    let (inset, range) = (
        half_spread + 8,
        (lengths[0] as f64, lengths[lengths.len() - 1] as f64),
    );
    let x_of = |length: usize| pixel_of(length as f64, range, left + inset, frame.right - inset);
    let mut free_from = i32::MIN;
    for &length in lengths {
        let x = x_of(length);
        page.line((x, frame.top), (x, frame.bottom + 4), GRID)?;
        if x >= free_from {
            page.text(&shown_size(length), (x, frame.bottom + 14), HPos::Center)?;
            free_from = x + LENGTH_LABEL_WIDTH;
        }
    }
    page.text(
        "bytes of text",
        (left.midpoint(frame.right), frame.bottom + 32),
        HPos::Center,
    )?;

    for ((series, values), index) in series.iter().zip(&panel.values).zip(0..) {
        let mut points = Vec::new();
        // A logarithmic axis has no place for zero, which is the peak that a short text can have.
        for (value, &length) in values
            .iter()
            .zip(lengths)
            .filter(|(value, _)| value.median > 0.0)
        {
            let x = x_of(length) + DODGE * index - half_spread;
            if let Some((low, high)) = value.interval {
                page.whisker((x, y_of(low)), (x, y_of(high)), series.rgb())?;
            }
            points.push((x, y_of(value.median)));
        }
        draw_series(page, series, points.clone(), &points)?;
    }
    Ok(())
}

#[test]
fn the_ticks_enclose_the_values() {
    assert_eq!(ticks_around(12.0, 120.0), [10.0, 20.0, 50.0, 100.0, 200.0]);
    assert_eq!(ticks_around(1.0, 1.0), [0.5, 1.0, 2.0]);
    assert_eq!(
        ticks_around(6.0, 100.0),
        [5.0, 10.0, 20.0, 50.0, 100.0, 200.0]
    );
}
