//! The examples of the manual that show their output.

use std::fs;
use std::path::Path;

use crate::sandbox::Sandbox;

#[test]
fn each_console_example_prints_what_it_shows() {
    let read = |name| fs::read_to_string(Path::new(env!("CARGO_MANIFEST_DIR")).join(name)).unwrap();
    for page in [
        "README.md",
        "docs/compressing.md",
        "docs/strings.md",
        "docs/comparing.md",
    ] {
        let (text, sandbox) = (
            read(page),
            Sandbox::with(&[("LICENSE-APACHE", read("LICENSE-APACHE").as_bytes())]),
        );
        let examples = text
            .split("```console")
            .skip(1)
            .map(|rest| rest.split("\n```").next().unwrap());
        let steps = Vec::from_iter(examples.flat_map(|example| example.split("\n$ ").skip(1)));
        assert!(!steps.is_empty(), "{page}");
        for step in steps {
            let (command, shown) = step.split_once('\n').unwrap_or((step, ""));
            let printed = sandbox.shell(&format!("exec 2>&1; {command}")).stdout;
            assert_eq!(
                String::from_utf8_lossy(&printed).trim_end(),
                shown,
                "{page}: {command}"
            );
        }
    }
}
