//! Expanding `*` and `?`, which the shells of Windows leave to each program.
//!
//! Only the names of input files are expanded. A key or a regular expression must stay as it is, and the program cannot see
//! whether it was quoted.

use std::collections::HashSet;
use std::ffi::{OsStr, OsString};
use std::path::{Path, PathBuf};

use anyhow::anyhow;
use clap::{ArgMatches, Command, value_parser};
use glob::{GlobError, MatchOptions};

use crate::console::{self, shown};

/// The arguments that `command` takes for names of files, other than the values of options.
fn file_names<'a>(command: &Command, matches: &'a ArgMatches) -> Vec<&'a OsStr> {
    if let Some((name, matches)) = matches.subcommand() {
        return command
            .find_subcommand(name)
            .map_or(Vec::new(), |command| file_names(command, matches));
    }
    let of_paths = value_parser!(PathBuf).type_id();
    let lists = command
        .get_positionals()
        .filter(|list| list.get_value_parser().type_id() == of_paths);
    lists
        .filter_map(|list| matches.get_raw(list.get_id().as_str()))
        .flatten()
        .collect()
}

/// `None` if `name` has no wildcard, or matches nothing.
fn matching(name: &OsStr) -> Option<Vec<OsString>> {
    let name = name
        .to_str()
        .filter(|name| name.trim_start_matches(r"\\?\").contains(['*', '?']))?;
    let options = MatchOptions {
        case_sensitive: false,
        ..MatchOptions::new()
    };
    // As in `cmd`, a bracket is an ordinary character, `**` does not go into folders, and `*.*` also matches a name without a dot.
    let mut pattern = name
        .strip_suffix("*.*")
        .map_or(name.to_owned(), |start| format!("{start}*"))
        .replace('[', "[[]");
    while pattern.contains("**") {
        pattern = pattern.replace("**", "*");
    }
    let report =
        |error: GlobError| console::fail(&anyhow!("{}: {}", shown(error.path()), error.error()));
    let paths = glob::glob_with(&pattern, options)
        .ok()?
        .filter_map(|path| path.map_err(report).ok());
    let unlike_an_option =
        |path: PathBuf| match path.as_os_str().as_encoded_bytes().starts_with(b"-") {
            true => Path::new(".").join(path).into_os_string(),
            false => path.into_os_string(),
        };
    Some(Vec::from_iter(paths.map(unlike_an_option))).filter(|paths| !paths.is_empty())
}

/// The program's arguments, with the wildcards in names of files expanded. `command` defines them.
pub fn arguments(command: fn() -> Command) -> Vec<OsString> {
    let (given, mut command) = (Vec::from_iter(std::env::args_os()), command());
    let Ok(matches) = command.try_get_matches_from_mut(&given) else {
        return given;
    };
    // A set, as a command line may have thousands of names.
    let names: HashSet<_> = file_names(&command, &matches).into_iter().collect();
    let expand = |argument: &OsString| {
        let paths = names
            .contains(argument.as_os_str())
            .then(|| matching(argument));
        paths.flatten().unwrap_or_else(|| vec![argument.clone()])
    };
    given.iter().flat_map(expand).collect()
}
