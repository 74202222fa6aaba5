//! `lzpdt bench dict`.

use std::path::PathBuf;

use anyhow::{Result, ensure};
use clap::ValueEnum;
use lzpdt::dict::GroupSize;
use serde::Serialize;

use super::map_figures::{MapFigures, STRUCTURES, TRIE_STRUCTURES, pack, unpack};
use super::plot::{Figure, Marker, Panel, Shape};
use super::process;
use super::report::{Cell, Column, Mark, ReportFlags, Table};
use crate::console::Verbosity;
use crate::files::Input;
use crate::flags;
use crate::keys::{KeyReader, ListFormat};
use crate::progress::{Counter, Task, Unit};

/// Compare the six dictionary representations with HashMap and BTreeMap, and run the paper's experiments
///
/// Values are u32, and no capacity is reserved. Peak memory is the rise of the resident set while
/// inserting, so it includes growing; with only a few thousand keys it is mostly noise. Times are
/// nanoseconds a key, and lookups are of up to a million random keys.
#[derive(Debug, clap::Args)]
#[command(after_help = "Examples:
  lzpdt bench dict urls.txt --limit 20M --plot maps.svg
  lzpdt bench dict urls.txt --shuffle --experiment lambda,height --json")]
pub struct Args {
    /// The key list; - is standard input
    #[arg(value_name = "KEYS")]
    keys: PathBuf,
    /// The experiments, with commas between [default: all]
    #[arg(short, long, value_enum, value_delimiter = ',')]
    experiment: Vec<Experiment>,
    /// Insert the keys in random order, as the paper does
    #[arg(long)]
    shuffle: bool,
    /// Take only about this much of the list
    #[arg(long, value_name = "SIZE", value_parser = flags::size)]
    limit: Option<u64>,
    #[command(flatten)]
    verbosity: Verbosity,
    #[command(flatten)]
    report: ReportFlags,
    #[command(flatten)]
    format: ListFormat,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
enum Experiment {
    /// Memory and times of all eight structures
    Compare,
    /// The same for those with sparse labels, without their phrase tables
    Uncoded,
    /// The same for the six as the paper has them: no phrase table, and a trie node for every key
    Published,
    /// Step nodes, memory and times as λ grows
    Lambda,
    /// Memory and times as the groups of a sparse label map grow
    Groups,
    /// The average height, and its least and greatest possible values
    Height,
}

/// The representation that the sweeps vary, in the form that the paper has.
const SWEPT: &str = "CompactBonsaiMap";
/// Each is the largest that its number of bits allows.
const LAMBDAS: [usize; 8] = [3, 7, 15, 31, 63, 127, 255, 1023];

/// The fields that name a case. Their names are those in JSON and CSV, and must stay.
#[derive(Clone, Copy, Default, Serialize)]
struct Setup {
    structure: &'static str,
    lambda: Option<usize>,
    group_size: Option<usize>,
}

#[derive(Serialize)]
struct MapRow {
    #[serde(flatten)]
    setup: Setup,
    #[serde(flatten)]
    figures: MapFigures,
}

const PEAK: Column<MapRow> = ("peak B/key", |row| {
    Cell::tenths(row.figures.peak_bytes_per_key)
});
const INSERT: Column<MapRow> = ("insert ns", |row| Cell::whole(row.figures.insert_ns));
const HIT: Column<MapRow> = ("hit ns", |row| Cell::whole(row.figures.hit_ns));
const COMPARE: &[Column<MapRow>] = &[
    ("structure", |row| Cell::Text(row.setup.structure)),
    PEAK,
    INSERT,
    HIT,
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
const LAMBDA: &[Column<MapRow>] = &[
    ("λ", |row| {
        Cell::optional(row.setup.lambda.map(|lambda| lambda as f64), Cell::whole)
    }),
    ("step nodes %", |row| {
        Cell::optional(row.figures.step_node_percent, Cell::hundredths)
    }),
    PEAK,
    INSERT,
    HIT,
];
const GROUPS: &[Column<MapRow>] = &[
    ("group", |row| {
        Cell::optional(row.setup.group_size.map(|size| size as f64), Cell::whole)
    }),
    PEAK,
    INSERT,
    HIT,
];
const HEIGHT: &[Column<MapRow>] = &[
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
const MARKS: &[Mark<MapRow>] = &[
    ("fastest", |row| row.figures.hit_ns),
    ("smallest", |row| row.figures.peak_bytes_per_key),
];

impl Experiment {
    fn setups(self) -> Vec<Setup> {
        let plain = |structure| Setup {
            structure,
            ..Setup::default()
        };
        let all = STRUCTURES.iter().map(|known| plain(known.0));
        let (tries, swept) = (all.clone().take(TRIE_STRUCTURES), plain(SWEPT));
        match self {
            Self::Compare => all.collect(),
            Self::Uncoded => tries
                .filter(|setup| !setup.structure.starts_with("Plain"))
                .collect(),
            Self::Published => tries.collect(),
            Self::Lambda => LAMBDAS
                .map(Some)
                .map(|lambda| Setup { lambda, ..swept })
                .into(),
            Self::Groups => (GroupSize::ALL.iter().map(|size| Some(size.get())))
                .map(|group_size| Setup {
                    group_size,
                    ..swept
                })
                .collect(),
            Self::Height => vec![swept],
        }
    }

    /// The flags of `bench dict-case` that all its cases have.
    fn flags(self) -> &'static [&'static str] {
        match self {
            Self::Compare => &["--thorough"],
            Self::Uncoded => &["--uncoded", "--thorough"],
            Self::Published => &["--published", "--thorough"],
            Self::Lambda | Self::Groups => &["--published"],
            Self::Height => &["--bounds"],
        }
    }

    fn measure(self, keys: &[u8], done: &Counter) -> Result<Vec<MapRow>> {
        let measure = |setup: Setup| {
            let lambda = setup.lambda.map(|lambda| format!("--lambda={lambda}"));
            let group_size = setup.group_size.map(|size| format!("--group-size={size}"));
            let mut args = [&["dict-case", setup.structure], self.flags()].concat();
            args.extend(lambda.iter().chain(&group_size).map(String::as_str));
            let figures = process::ask(&args, keys)?;
            done.add(1);
            Ok(MapRow { setup, figures })
        };
        self.setups().into_iter().map(measure).collect()
    }

    fn table(self, rows: &[MapRow], list_name: &str) -> Result<Table> {
        let (experiment, columns, title) = match self {
            Self::Compare => (
                "compare",
                COMPARE,
                format!("{} distinct keys of {list_name}", rows[0].figures.keys),
            ),
            Self::Uncoded => ("uncoded", COMPARE, "Without phrase tables".into()),
            Self::Published => (
                "published",
                COMPARE,
                "As published: no phrase tables, no bundles".into(),
            ),
            Self::Lambda => ("lambda", LAMBDA, format!("{SWEPT} as published, by λ")),
            Self::Groups => (
                "groups",
                GROUPS,
                format!("{SWEPT} as published, by group size"),
            ),
            Self::Height => ("height", HEIGHT, "Height of the tree".into()),
        };
        Table::new(experiment, title, rows, columns, MARKS)
    }
}

impl Args {
    fn read_keys(&self, input: &mut Input) -> Result<Vec<u8>> {
        let (mut list, mut left) = (Vec::new(), self.limit.unwrap_or(u64::MAX));
        KeyReader::new(self.format, self.verbosity).read_while(input, |keys| {
            for key in keys {
                if left > 0 {
                    pack(&mut list, key);
                }
                left = left.saturating_sub(key.len() as u64 + 1);
            }
            Ok(left > 0)
        })?;
        ensure!(
            !list.is_empty(),
            "{}: has no keys, so there is nothing to measure",
            input.name
        );
        if !self.shuffle {
            return Ok(list);
        }
        let (mut keys, mut shuffled) = (unpack(&list), Vec::with_capacity(list.len()));
        fastrand::Rng::with_seed(1).shuffle(&mut keys);
        keys.into_iter().for_each(|key| pack(&mut shuffled, key));
        Ok(shuffled)
    }
}

fn figure(compared: &[MapRow]) -> Figure {
    let panel = |title: &str, time: fn(&MapFigures) -> Option<f64>| {
        let point = |(colour, MapRow { setup, figures }): (usize, &MapRow)| {
            let (name, shape) = (
                setup.structure.into(),
                figures.get_many_ns.map_or(Shape::Ring, |_| Shape::Dot),
            );
            Some((
                figures.peak_bytes_per_key,
                time(figures)?,
                Marker {
                    name,
                    colour,
                    shape,
                },
            ))
        };
        Panel {
            title: title.into(),
            x_label: "peak bytes a key",
            y_label: "nanoseconds a key",
            points: compared.iter().enumerate().filter_map(point).collect(),
        }
    };
    let panels = vec![
        panel("insert", |figures| Some(figures.insert_ns)),
        panel("get", |figures| Some(figures.hit_ns)),
        panel("get_many", |figures| figures.get_many_ns),
    ];
    Figure { rows: vec![panels] }
}

pub fn run(args: &Args) -> Result<()> {
    let mut input = [Input::open(&args.keys)?];
    let plot = args.report.open_plot(&input)?;
    let keys = args.read_keys(&mut input[0])?;
    let is_wanted = |experiment: &&Experiment| {
        args.experiment.is_empty()
            || args.experiment.contains(experiment)
            || plot.is_some() && **experiment == Experiment::Compare
    };
    let experiments: Vec<_> = Experiment::value_variants()
        .iter()
        .filter(is_wanted)
        .collect();
    let total = experiments
        .iter()
        .map(|experiment| experiment.setups().len() as u64)
        .sum();
    let done = Counter::default();
    let bar = Task {
        name: "cases".into(),
        total: Some(total),
        unit: Unit::Items,
    }
    .count(!args.verbosity.quiet, &done);
    let (mut tables, mut compared) = (Vec::new(), Vec::new());
    for &experiment in experiments {
        let rows = experiment.measure(&keys, &done)?;
        tables.push(experiment.table(&rows, &input[0].name)?);
        if experiment == Experiment::Compare {
            compared = rows;
        }
    }
    drop(bar);
    args.report.publish(&tables, plot, || figure(&compared))
}
