//! What `lzpdt bench dict` reports of one structure, as columns, marks and a figure.

use lzpdt::bench::Estimate;
use serde::Serialize;
use serde_json::{Map, Value};

use super::map_figures::MapFigures;
use super::plot::{self, Figure, Marks, Panel, Series};
use super::report::{Cell, Column, Mark};
use super::setting::Setting;

/// The fields that name a case. Their names are those in JSON and CSV, and must stay.
#[derive(Clone, Copy, Default, Serialize)]
pub struct Setup {
    pub structure: &'static str,
    pub lambda: Option<usize>,
    pub group_size: Option<usize>,
}

/// The figures that vary between runs.
struct Estimates {
    peak: Estimate,
    insert: Estimate,
    hit: Estimate,
    miss: Option<Estimate>,
    insert_many: Option<Estimate>,
    get_many: Option<Estimate>,
}

#[derive(Serialize)]
pub struct MapRow {
    #[serde(flatten)]
    setup: Setup,
    /// Those that vary are medians.
    #[serde(flatten)]
    pub figures: MapFigures,
    later: LaterFields,
    #[serde(skip)]
    estimates: Estimates,
}

#[derive(Serialize)]
struct LaterFields {
    runs: usize,
    #[serde(flatten)]
    setting: Setting,
    /// `low_` and `high_` before the name of each figure that varies.
    #[serde(flatten)]
    intervals: Map<String, Value>,
}

impl MapRow {
    /// There is at least one run.
    pub fn new(setup: Setup, runs: &[MapFigures], setting: Setting) -> Self {
        const ALWAYS: &str = "each run measures it";
        let mut intervals = Map::new();
        let mut estimate = |name: &str, figure: fn(&MapFigures) -> Option<f64>| {
            let estimate = Estimate::of(runs.iter().filter_map(figure))?;
            if let Some((low, high)) = estimate.interval {
                intervals.insert(format!("low_{name}"), low.into());
                intervals.insert(format!("high_{name}"), high.into());
            }
            Some(estimate)
        };
        let estimates = Estimates {
            peak: estimate("peak_bytes_per_key", |run| Some(run.peak_bytes_per_key)).expect(ALWAYS),
            insert: estimate("insert_ns", |run| Some(run.insert_ns)).expect(ALWAYS),
            hit: estimate("hit_ns", |run| Some(run.hit_ns)).expect(ALWAYS),
            miss: estimate("miss_ns", |run| run.miss_ns),
            insert_many: estimate("insert_many_ns", |run| run.insert_many_ns),
            get_many: estimate("get_many_ns", |run| run.get_many_ns),
        };
        let figures = MapFigures {
            peak_bytes_per_key: estimates.peak.median,
            insert_ns: estimates.insert.median,
            hit_ns: estimates.hit.median,
            miss_ns: estimates.miss.map(|time| time.median),
            insert_many_ns: estimates.insert_many.map(|time| time.median),
            get_many_ns: estimates.get_many.map(|time| time.median),
            ..runs[0]
        };
        Self {
            setup,
            figures,
            later: LaterFields {
                runs: runs.len(),
                setting,
                intervals,
            },
            estimates,
        }
    }

    /// The times that winners are named by.
    pub fn timings(&self) -> [Estimate; 2] {
        [self.estimates.insert, self.estimates.hit]
    }
}

const PEAK: Column<MapRow> = ("peak B/key", |row| {
    Cell::tenths(row.figures.peak_bytes_per_key)
});
const PEAK_INTERVAL: Column<MapRow> = ("95%", |row| Cell::interval(row.estimates.peak, 1));
const INSERT: Column<MapRow> = ("insert ns", |row| Cell::whole(row.figures.insert_ns));
const INSERT_INTERVAL: Column<MapRow> = ("95%", |row| Cell::interval(row.estimates.insert, 0));
const HIT: Column<MapRow> = ("hit ns", |row| Cell::whole(row.figures.hit_ns));
const HIT_INTERVAL: Column<MapRow> = ("95%", |row| Cell::interval(row.estimates.hit, 0));
pub const COMPARE: &[Column<MapRow>] = &[
    ("structure", |row| Cell::Text(row.setup.structure)),
    PEAK,
    PEAK_INTERVAL,
    INSERT,
    INSERT_INTERVAL,
    HIT,
    HIT_INTERVAL,
    ("miss ns", |row| {
        Cell::optional(row.figures.miss_ns, Cell::whole)
    }),
    ("insert_many ns", |row| {
        Cell::optional(row.figures.insert_many_ns, Cell::whole)
    }),
    ("get_many ns", |row| {
        Cell::optional(row.figures.get_many_ns, Cell::whole)
    }),
];
pub const LAMBDA: &[Column<MapRow>] = &[
    ("λ", |row| {
        Cell::optional(row.setup.lambda.map(|lambda| lambda as f64), Cell::whole)
    }),
    ("step nodes %", |row| {
        Cell::optional(row.figures.step_node_percent, Cell::hundredths)
    }),
    PEAK,
    PEAK_INTERVAL,
    INSERT,
    INSERT_INTERVAL,
    HIT,
    HIT_INTERVAL,
];
pub const GROUPS: &[Column<MapRow>] = &[
    ("group", |row| {
        Cell::optional(row.setup.group_size.map(|size| size as f64), Cell::whole)
    }),
    PEAK,
    PEAK_INTERVAL,
    INSERT,
    INSERT_INTERVAL,
    HIT,
    HIT_INTERVAL,
];
pub const HEIGHT: &[Column<MapRow>] = &[
    ("centroid bound", |row| {
        Cell::optional(row.figures.lower_bound, Cell::hundredths)
    }),
    ("average height", |row| {
        Cell::optional(row.figures.average_height, Cell::hundredths)
    }),
    ("fewest-leaves bound", |row| {
        Cell::optional(row.figures.upper_bound, Cell::hundredths)
    }),
    ("label length", |row| {
        Cell::optional(row.figures.average_label_length, Cell::hundredths)
    }),
];
pub const MARKS: &[Mark<MapRow>] = &[
    ("fastest insert", |row, other| {
        Some(other.estimates.insert.is_above(row.estimates.insert))
    }),
    ("fastest hit", |row, other| {
        Some(other.estimates.hit.is_above(row.estimates.hit))
    }),
    ("smallest", |row, other| {
        Some(other.estimates.peak.is_above(row.estimates.peak))
    }),
];

/// The paper's structures are blue, and the others grey.
pub fn figure(rows: &[MapRow], list_name: &str) -> Figure {
    let series = Vec::from_iter(rows.iter().map(|row| Series {
        name: row.setup.structure.into(),
        colour: row.figures.average_height.map_or(plot::GREY, |_| 0),
        is_hollow: false,
    }));
    let panel = |title: &str, quantity, value: fn(&Estimates) -> Option<Estimate>| Panel {
        title: title.into(),
        quantity,
        values: rows
            .iter()
            .map(|row| Vec::from_iter(value(&row.estimates)))
            .collect(),
    };
    const TIME: &str = "nanoseconds a key";
    let filling = [
        panel("peak memory", "bytes a key", |all| Some(all.peak)),
        panel("insert", TIME, |all| Some(all.insert)),
        panel("insert_many", TIME, |all| all.insert_many),
    ];
    let lookups = [
        panel("get, present", TIME, |all| Some(all.hit)),
        panel("get, absent", TIME, |all| all.miss),
        panel("get_many, present", TIME, |all| all.get_many),
    ];
    let (mut figure, keys) = (Figure::default(), rows[0].figures.keys);
    figure.add(
        format!("Inserting {keys} keys of {list_name}"),
        Marks::Bars,
        series.clone(),
        &filling,
    );
    figure.add("Looking keys up".into(), Marks::Bars, series, &lookups);
    figure
}
