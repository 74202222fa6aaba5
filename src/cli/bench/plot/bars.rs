//! A panel with a bar for each case. Each has a row of its own, so none can hide another.

use anyhow::Result;
use plotters::coord::ranged1d::Ranged;
use plotters::coord::types::RangedCoordf64;
use plotters::prelude::*;
use plotters::style::text_anchor::HPos;

use super::{Frame, GRID, LINE_HEIGHT, Page, Panel, Series, ends_of, rounded, tick_label};

const HALF_THICKNESS: i32 = 7;
const MOST_TICKS: usize = 6;
/// The axis goes on beyond the longest bar, as a number stands after each.
const ROOM_FOR_NUMBER: f64 = 1.25;

pub(super) fn draw(
    page: &Page,
    frame: Frame,
    series: &[Series],
    panel: &Panel,
    greatest: f64,
) -> Result<()> {
    let axis = RangedCoordf64::from(0.0..greatest * ROOM_FOR_NUMBER);
    let x_of = |value: f64| axis.map(&value, (frame.left, frame.right));
    for tick in axis.key_points(MOST_TICKS) {
        let x = x_of(tick);
        page.line((x, frame.top), (x, frame.bottom + 4), GRID)?;
        page.text(&tick_label(tick), (x, frame.bottom + 14), HPos::Center)?;
    }
    page.text(
        panel.quantity,
        (frame.left.midpoint(frame.right), frame.bottom + 32),
        HPos::Center,
    )?;
    for ((series, values), index) in series.iter().zip(&panel.values).zip(0..) {
        let Some(value) = values.first() else {
            continue;
        };
        let y = frame.top + index * LINE_HEIGHT + LINE_HEIGHT / 2;
        let corners = [
            (frame.left, y - HALF_THICKNESS),
            (x_of(value.median), y + HALF_THICKNESS),
        ];
        let opacity = if series.is_hollow { 0.2 } else { 1.0 };
        page.0
            .draw(&Rectangle::new(corners, series.rgb().mix(opacity).filled()))?;
        page.0.draw(&Rectangle::new(corners, series.rgb()))?;
        if let Some((low, high)) = value.interval {
            page.whisker((x_of(low), y), (x_of(high), y), BLACK)?;
        }
        page.text(
            &rounded(value.median),
            (x_of(ends_of(value).1) + 5, y),
            HPos::Left,
        )?;
    }
    Ok(())
}
