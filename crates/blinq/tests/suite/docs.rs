//! Runs the `console` examples of the README and the manual.
//!
//! Each `$ blinq` line must succeed and print the lines shown under it, in order. `…` stands for
//! lines left out.

use crate::{root, run_in};

#[test]
fn the_examples_in_the_docs_run_and_print_what_is_shown() {
    let pages = std::fs::read_dir(root().join("docs")).unwrap().map(|entry| entry.unwrap().path());
    let mut count = 0;
    for page in pages.filter(|path| path.is_file()).chain([root().join("README.md")]) {
        let (text, folder) =
            (std::fs::read_to_string(&page).unwrap(), tempfile::tempdir().unwrap());
        let blocks = text.split("```console").skip(1).filter_map(|rest| rest.split("```").next());
        for example in blocks.flat_map(|block| block.split("\n$ ").skip(1)) {
            let (line, shown) = example.split_once('\n').unwrap_or((example, ""));
            let arguments = line
                .strip_prefix("blinq ")
                .or(line.strip_prefix("cargo run --release -p blinq -- "));
            let (arguments, saved_as) =
                arguments.expect(line).split_once(" > ").unwrap_or((arguments.expect(line), ""));
            let outcome = run_in(folder.path(), arguments, "");
            assert_eq!(outcome.code, 0, "{line}: {}", outcome.errors);
            if !saved_as.is_empty() {
                std::fs::write(folder.path().join(saved_as), &outcome.output).unwrap();
            }
            let mut printed = outcome.output.lines();
            for expected in shown.lines().filter(|line| !["", "…"].contains(line)) {
                let is_found =
                    printed.clone().chain(outcome.errors.lines()).any(|line| line == expected);
                assert!(
                    is_found,
                    "{}: `{line}` did not print {expected:?}:\n{}",
                    page.display(),
                    outcome.output
                );
                if !expected.starts_with("note: ") {
                    printed.find(|line| *line == expected);
                }
            }
            count += 1;
        }
    }
    assert!(count >= 12, "only {count} examples were found");
}
