//! `lzpdt bench dict`.

use std::path::PathBuf;

use anyhow::{Result, ensure};
use clap::ValueEnum;
use lzpdt::dict::GroupSize;
use serde_json::{Value, json};

use super::dict_case::{STRUCTURES, TRIE_STRUCTURES, pack, unpack};
use super::plot::{Figure, Marker, Panel, Shape};
use super::process;
use super::report::{Column, ReportFlags, Table, column, joined, number};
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

const PEAK: Column = column("peak_bytes_per_key", "peak B/key", 1);
const INSERT: Column = column("insert_ns", "insert ns", 0);
const HIT: Column = column("hit_ns", "hit ns", 0);
const COMPARE: &[Column] = &[
    column("structure", "structure", 0),
    PEAK,
    INSERT,
    HIT,
    column("miss_ns", "miss ns", 0),
    column("insert_many_ns", "insert_many ns", 0),
    column("get_many_ns", "get_many ns", 0),
];
const LAMBDA: &[Column] = &[
    column("lambda", "λ", 0),
    column("step_node_percent", "step nodes %", 2),
    PEAK,
    INSERT,
    HIT,
];
const GROUPS: &[Column] = &[column("group_size", "group", 0), PEAK, INSERT, HIT];
const HEIGHT: &[Column] = &[
    column("lower_bound", "centroid bound", 2),
    column("average_height", "average height", 2),
    column("upper_bound", "fewest-leaves bound", 2),
    column("average_label_length", "label length", 2),
];

/// The fields that name a case, and the options that set it up.
struct Setup(Value, Vec<String>);

impl Experiment {
    fn setups(self) -> Vec<Setup> {
        let swept = |field: &str, value: usize| {
            let option = format!("--{}={value}", field.replace('_', "-"));
            Setup(
                json!({"structure": SWEPT, field: value}),
                vec!["--published".into(), option],
            )
        };
        let thorough = |name: &str, option: Option<&str>| {
            let options = option.into_iter().chain(["--thorough"]);
            Setup(
                json!({"structure": name}),
                options.map(String::from).collect(),
            )
        };
        let tries = STRUCTURES[..TRIE_STRUCTURES].iter().map(|known| known.0);
        match self {
            Self::Compare => STRUCTURES.map(|(name, _)| thorough(name, None)).into(),
            Self::Uncoded => (tries.filter(|name| !name.starts_with("Plain")))
                .map(|name| thorough(name, Some("--uncoded")))
                .collect(),
            Self::Published => tries
                .map(|name| thorough(name, Some("--published")))
                .collect(),
            Self::Lambda => LAMBDAS.map(|lambda| swept("lambda", lambda)).into(),
            Self::Groups => GroupSize::ALL
                .iter()
                .map(|size| swept("group_size", size.get()))
                .collect(),
            Self::Height => vec![Setup(json!({"structure": SWEPT}), vec!["--bounds".into()])],
        }
    }

    fn measure(self, keys: &[u8], name: &str, done: &Counter) -> Result<Table> {
        let measure = |Setup(row, options)| {
            let mut args = vec!["dict-case", row["structure"].as_str().unwrap_or_default()];
            args.extend(options.iter().map(String::as_str));
            let figures = process::ask(&args, keys)?;
            done.add(1);
            Ok(joined(row, figures))
        };
        let rows = self
            .setups()
            .into_iter()
            .map(measure)
            .collect::<Result<Vec<_>>>()?;
        let (experiment, columns, title) = match self {
            Self::Compare => (
                "compare",
                COMPARE,
                format!("{} distinct keys of {name}", rows[0]["keys"]),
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
        let marks = &[
            ("fastest", "hit_ns", 1.0),
            ("smallest", "peak_bytes_per_key", 1.0),
        ];
        Ok(Table {
            is_summary: false,
            experiment,
            title,
            columns,
            rows,
            marks,
        })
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

fn figure(compare: &Table) -> Figure {
    let panel = |(title, field): (&str, &str)| {
        let point = |(colour, row): (usize, &Value)| {
            let name = row["structure"].as_str().unwrap_or_default().into();
            let marker = Marker {
                name,
                colour,
                shape: row.get("get_many_ns").map_or(Shape::Ring, |_| Shape::Dot),
            };
            (
                number(row, "peak_bytes_per_key"),
                number(row, field),
                marker,
            )
        };
        Panel {
            title: title.into(),
            x_label: "peak bytes a key",
            y_label: "nanoseconds a key",
            points: compare.rows.iter().enumerate().map(point).collect(),
        }
    };
    let panels = [
        ("insert", "insert_ns"),
        ("get", "hit_ns"),
        ("get_many", "get_many_ns"),
    ];
    Figure {
        rows: vec![panels.map(panel).into()],
    }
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
    let tables = experiments
        .iter()
        .map(|experiment| experiment.measure(&keys, &input[0].name, &done));
    let tables = tables.collect::<Result<Vec<_>>>()?;
    drop(bar);
    args.report.publish(&tables, plot, || figure(&tables[0]))
}
