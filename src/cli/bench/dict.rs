//! `lzpdt bench dict`.

use std::hash::Hasher;
use std::path::PathBuf;

use anyhow::{Result, ensure};
use clap::ValueEnum;
use lzpdt::dict::GroupSize;
use twox_hash::XxHash3_64;

use super::dict_row::{self, COMPARE, GROUPS, HEIGHT, LAMBDA, MARKS, MapRow, Setup};
use super::map_figures::{ARENA, STRUCTURES, TRIE_STRUCTURES, pack, unpack};
use super::report::{ReportFlags, Table};
use super::rounds::{self, Job};
use super::setting::Setting;
use crate::console::Verbosity;
use crate::files::Input;
use crate::flags;
use crate::keys::{KeyReader, ListFormat};
use crate::progress::{Counter, Task, Unit};

/// Compare the six dictionary representations with HashMap, BTreeMap and an arena, and run the paper's experiments
///
/// Values are u32, and no capacity is reserved. Peak memory is the rise of the resident set while
/// inserting, so it includes growing; with only a few thousand keys it is mostly noise. Times are
/// nanoseconds of CPU time a key (elapsed time on Windows), and lookups are of up to a million random
/// keys. The arena is a hash table of offsets into one buffer of keys.
///
/// Each figure is the median of the runs, and "95%" is its confidence interval, which takes six runs.
/// A row is marked "fastest insert", "fastest hit" or "smallest" only if its interval lies below all others.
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
    /// The runs of each case
    #[arg(long, value_name = "N", default_value_t = 6, value_parser = clap::value_parser!(u32).range(1..))]
    runs: u32,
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
    /// Memory and times of all nine structures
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

/// An entry of the arena has at most twice the bytes of a packed key, and its offsets have 32 bits.
const LONGEST_LIST_FOR_ARENA: usize = u32::MAX as usize / 2;

/// The keys to measure with, packed.
struct KeyList {
    packed: Vec<u8>,
    setting: Setting,
}

impl Experiment {
    fn setups(self, keys: &KeyList) -> Vec<Setup> {
        let plain = |structure| Setup {
            structure,
            ..Setup::default()
        };
        let all = STRUCTURES.iter().map(|known| plain(known.0));
        let (tries, swept) = (all.clone().take(TRIE_STRUCTURES), plain(SWEPT));
        match self {
            Self::Compare => all
                .filter(|setup| {
                    setup.structure != ARENA || keys.packed.len() <= LONGEST_LIST_FOR_ARENA
                })
                .collect(),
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

    /// The heights are the same in every run.
    fn rounds(self, runs: u32) -> u32 {
        if self == Self::Height { 1 } else { runs }
    }

    fn measure(self, keys: &KeyList, runs: u32, done: &Counter) -> Result<Vec<MapRow>> {
        let job = |setup: &Setup| {
            let words = [&["dict-case", setup.structure], self.flags()].concat();
            let mut args = Vec::from_iter(words.into_iter().map(String::from));
            args.extend(setup.lambda.map(|lambda| format!("--lambda={lambda}")));
            args.extend(setup.group_size.map(|size| format!("--group-size={size}")));
            Job {
                args,
                data: &keys.packed,
            }
        };
        let setups = self.setups(keys);
        let runs = rounds::run(
            &Vec::from_iter(setups.iter().map(job)),
            self.rounds(runs),
            done,
        )?;
        let rows = setups.into_iter().zip(runs);
        Ok(rows
            .map(|(setup, runs)| MapRow::new(setup, &runs, keys.setting.clone()))
            .collect())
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
    fn read_keys(&self, input: &mut Input) -> Result<KeyList> {
        let mut hasher = XxHash3_64::new();
        let (mut list, mut left) = (Vec::new(), self.limit.unwrap_or(u64::MAX));
        KeyReader::new(self.format, self.verbosity).read_while(input, |keys| {
            for key in keys {
                if left > 0 {
                    pack(&mut list, key);
                    hasher.write(key);
                    hasher.write(b"\n");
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
        Ok(KeyList {
            packed: if self.shuffle { shuffled(&list) } else { list },
            setting: Setting::new(hasher.finish()),
        })
    }
}

fn shuffled(list: &[u8]) -> Vec<u8> {
    let (mut keys, mut shuffled) = (unpack(list), Vec::with_capacity(list.len()));
    fastrand::Rng::with_seed(1).shuffle(&mut keys);
    keys.into_iter().for_each(|key| pack(&mut shuffled, key));
    shuffled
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
        .map(|experiment| {
            experiment.setups(&keys).len() as u64 * u64::from(experiment.rounds(args.runs))
        })
        .sum();
    let done = Counter::default();
    let bar = Task {
        name: "runs".into(),
        total: Some(total),
        unit: Unit::Items,
    }
    .count(!args.verbosity.quiet, &done);
    let (mut tables, mut compared, mut timings) = (Vec::new(), Vec::new(), Vec::new());
    for &experiment in experiments {
        let rows = experiment.measure(&keys, args.runs, &done)?;
        timings.extend(rows.iter().flat_map(MapRow::timings));
        tables.push(experiment.table(&rows, &input[0].name)?);
        if experiment == Experiment::Compare {
            compared = rows;
        }
    }
    drop(bar);
    rounds::warn_if_unsure(timings, args.runs, args.verbosity);
    args.report.publish(&tables, plot, || {
        dict_row::figure(&compared, &input[0].name)
    })
}
