//! The files in `fixtures/faults`, each of a kind that is easily misread.

use std::path::Path;

use serde_json::{Value, json};

use crate::{Outcome, root, run_in};

/// In a copy of the folder, with these files beside them.
pub(crate) fn folder(name: &str, extra: &[(&str, &str)]) -> tempfile::TempDir {
    let copy = tempfile::tempdir().unwrap();
    for entry in std::fs::read_dir(root().join("fixtures/faults").join(name)).unwrap() {
        let path = entry.unwrap().path();
        std::fs::copy(&path, copy.path().join(path.file_name().unwrap())).unwrap();
    }
    extra.iter().for_each(|(name, text)| std::fs::write(copy.path().join(name), text).unwrap());
    copy
}

pub(crate) fn run(folder: impl AsRef<Path>, arguments: &str) -> Outcome {
    run_in(folder.as_ref(), &format!("{arguments} --format json"), "")
}

#[track_caller]
pub(crate) fn assert_refused(outcome: &Outcome, expected: &[&str]) {
    assert_eq!(outcome.code, 1, "{}", outcome.errors);
    assert!(expected.iter().all(|text| outcome.errors.contains(text)), "{}", outcome.errors);
}

#[track_caller]
fn assert_close(found: &Value, expected: &[f64]) {
    let found: Vec<f64> = serde_json::from_value(found.clone()).unwrap();
    assert_eq!(found.len(), expected.len());
    assert!(found.iter().zip(expected).all(|(a, b)| (a - b).abs() < 1e-6), "{found:?}");
}

fn selected(outcome: &Outcome) -> Vec<Value> {
    outcome.json()["selected"].as_array().unwrap().iter().map(|row| row["arm"].clone()).collect()
}

#[test]
fn rewards_that_fit_two_readings_are_refused_until_the_user_says_which() {
    let arms = folder("arms", &[("two-rows.csv", "0,1\n5,7\n"), ("p.csv", "0.9,0.1\n0.4,0.6\n")]);
    let array = "index sas.npy --layout SAS --rewards";
    let both = |file| format!("index --p0 p0.csv --p1 p1.csv --r0 {file} --r1 {file}");
    let listed = |r0, r1| format!("index --p0 p0.csv --p1 p1.csv --r0 {r0} --r1 {r1}");
    let small = |r0, r1| format!("index --p0 p.csv --p1 p.csv --r0 {r0} --r1 {r1}");
    for (command, layout, plain) in [
        (format!("{array} state-reward-pairs.csv"), "labelled", listed("0,5,10", "0,5,10")),
        (format!("{array} rewards-by-action.csv"), "SA", listed("0,5,10", "0,4,9")),
        (both("pairs-with-spaces.txt"), "labelled", listed("100,500,900", "100,500,900")),
        (small("two-rows.csv", "two-rows.csv"), "AS", small("0,1", "5,7")),
    ] {
        assert_refused(&run(&arms, &command), &["line 1", "may be", ", or ", "--reward-layout"]);
        let settled = run(&arms, &format!("{command} --reward-layout {layout}"));
        assert_eq!(settled.json()["indices"], run(&arms, &plain).json()["indices"], "{command}");
    }
    let toolbox = "index toolbox-two-states.npz --layout ASS --discount 0.9";
    assert!(run(&arms, toolbox).errors.contains("--reward-layout"));
    let settled = run(&arms, &format!("{toolbox} --reward-layout SA"));
    assert_close(&settled.json()["indices"], &[2.272727, -1.013699]);
    assert_eq!(settled.errors, "");
    let transposed = run(&arms, "index --p1 columns-sum-to-one.csv --r1 0,1,2 --discount 0.99");
    assert_refused(&transposed, &["transpose it"]);
    let chances = run(&arms, "index fixtures/arms/good-state.npy --layout SAS --rewards 0,1");
    assert_refused(&chances, &["only the chance of the good state"]);
}

#[test]
fn the_defaults_of_r_and_pandas_are_read() {
    let table = "idstatefrom,idaction,idstateto,probability,reward\n0,1,0,.9,0\n0,1,1,.1,0\n1,1,0,.4,1\n1,1,1,.6,1";
    let renamed =
        table.replacen("idstatefrom,idaction,idstateto,probability,reward", "s,a,t,p,r", 1);
    let arms = folder("arms", &[("craam.csv", table), ("renamed.csv", &renamed)]);
    let mut commands = vec![
        "craam.csv".to_owned(),
        "renamed.csv --state-column s --action-column a --next-state-column t \
         --probability-column p --reward-column r"
            .to_owned(),
    ];
    for matrix in ["r-write-csv.csv", "r-write-table.txt", "starts-at-b2.xlsx"] {
        commands.extend(
            ["r-vector.csv", "pandas-series.csv"].map(|r| format!("--p1 {matrix} --r1 {r}")),
        );
    }
    for command in commands {
        // From state 0, the best is to go on while in state 1: β·0.1 / (1 − β·0.6 + β·0.1).
        let found = run(&arms, &format!("index {command} --discount 0.9")).json();
        assert_close(&found["indices"], &[0.09 / 0.55, 1.0]);
    }
}

#[test]
fn each_side_file_has_its_own_sheet() {
    let arms = folder("arms", &[]);
    let plan = "plan two-states.json current.csv --budget 3 --exclude-file two-lists.xlsx";
    for choice in [" --sheet optout", "#optout"] {
        assert_eq!(selected(&run(&arms, &format!("{plan}{choice}"))), ["a", "c"]);
    }
    assert!(run(&arms, plan).errors.contains("only \"moved\" was read"));
    assert_refused(&run(&arms, &format!("{plan} --sheet optuot")), &["no sheet \"optuot\""]);
    let index = |r0, r1| {
        let rewards =
            format!("--r0 rewards-on-two-sheets.xlsx{r0} --r1 rewards-on-two-sheets.xlsx{r1}");
        run(&arms, &format!("index --p0 starts-at-b2.xlsx --p1 starts-at-b2.xlsx {rewards}"))
    };
    assert_close(&index("#R0", "#R1").json()["indices"], &[-5.0, -5.0]);
    assert!(index("", "").errors.contains("FILE#SHEET"));
    assert_refused(&index("#R0", "#R2"), &["no sheet \"R2\""]);
}

#[test]
fn a_plan_fed_back_leaves_its_arms_out() {
    let arms = folder("arms", &[]);
    let plan = "plan two-states.json phone-numbers.csv --budget 1";
    let first = run_in(arms.path(), &format!("{plan} --format csv"), "").output;
    std::fs::write(arms.path().join("called.csv"), first).unwrap();
    let second = run(&arms, &format!("{plan} --exclude-file called.csv"));
    assert_eq!(selected(&second), ["+447700900002"]);
    let mangled = run(&arms, &format!("{plan} --exclude 447700900001"));
    assert!(mangled.errors.contains("does not leave out the arm \"+447700900001\""));
}

#[test]
fn a_state_is_found_however_it_is_spelled() {
    let arm = |states| {
        format!(r#"{{"P1": [[1,0],[0,1]], "R1": [0,1], "discount": 0.5, "states": {states}}}"#)
    };
    let logs = folder(
        "logs",
        &[
            ("halves.json", &arm(r#"["0.5", "1.0"]"#)),
            ("versions.json", &arm(r#"["1.1", "1.10"]"#)),
            ("now.csv", "arm,state\na,1.0\nb,.50\nc,1.10"),
            ("log.csv", "state,action,reward,next_state\nFalse,0,0,False\nFalse,1,1,False"),
        ],
    );
    assert_eq!(selected(&run(&logs, "plan halves.json now.csv --budget 3")), ["a", "b"]);
    assert_eq!(
        run(&logs, "plan versions.json now.csv --budget 1").json()["selected"][0]["index"],
        1.0
    );
    run(&logs, "learn log.csv --save model.json").json();
    assert_eq!(selected(&run(&logs, "plan model.json hidden-first-sheet.xlsx --budget 1")), ["a"]);
}

#[test]
fn logs_give_their_transitions() {
    let logs = folder("logs", &[]);
    for (command, transitions, states, note) in [
        ("grouped-thousands.tsv", 2, json!(["0"]), "\"1.200\" is read as a fraction"),
        ("dotted-months.csv", 23, json!(["0", "1"]), "a period is 1 month"),
        ("year-first.csv", 19, json!(["0", "1"]), "26-01-05 is 2026-01-05"),
        ("grouped-steps.csv", 4, json!(["0", "1"]), "1,000 is 1000"),
        ("three-decimals.csv", 4, json!(["0", "1"]), ""),
        ("savetxt.csv", 1, json!(["0"]), ""),
        ("stray-quote.tsv --quoting none", 4, json!(["0", "1"]), ""),
        ("counts.csv", 4_000, json!(["high", "low"]), "--count-column none"),
        ("r-row-names.csv", 1, json!(["0", "1"]), ""),
        ("merged-cells.xlsx", 4, json!(["False", "True"]), ""),
        ("minutes.csv", 58, json!(["0", "1"]), "a period is 1 minute"),
        ("milliseconds.csv", 1, json!(["0"]), "a period is 0.1 seconds"),
        ("clock-change.csv", 1, json!(["0"]), "a period is 1 hour"),
    ] {
        let outcome = run(&logs, &format!("learn {command} --discount 0.9"));
        let found = outcome.json();
        assert_eq!(
            (&found["transitions"], &found["groups"][0]["states"]),
            (&json!(transitions), &states),
            "{command}"
        );
        assert!(outcome.errors.contains(note), "{}", outcome.errors);
    }
    let marked = run(&logs, "learn missing-marker.csv");
    assert_eq!(marked.json()["groups"][0]["states"], json!(["0"]));
    assert!(marked.errors.contains("missing states"));
    let counts = run(&logs, "learn counts.csv --discount 0.9").json();
    assert_close(&counts["groups"][0]["indices"], &[0.421875, 0.654545]);
    for (command, expected) in [
        ("learn stray-quote.tsv", "--quoting none"),
        ("learn uncalculated.xlsx", "row 2, column \"reward\": its formula was never calculated"),
        ("learn grouped-thousands.tsv --rested", "a passive step earns 950"),
        ("index counts.csv", "give a log or counts to learn"),
    ] {
        assert_refused(&run(&logs, command), &[expected]);
    }
}

#[test]
fn an_update_gives_what_one_joined_file_would() {
    let logs = folder("logs", &[]);
    for (first, later) in
        [("weeks-2025.csv", "week-2026-01.csv"), ("february-march.csv", "april.csv")]
    {
        let [start, end] =
            [first, later].map(|name| std::fs::read_to_string(logs.path().join(name)).unwrap());
        std::fs::write(logs.path().join("joined.csv"), start + end.split_once('\n').unwrap().1)
            .unwrap();
        run(&logs, &format!("learn {first} --save model.json")).json();
        let updated = run(&logs, &format!("learn {later} --update model.json"));
        assert_eq!(updated.json(), run(&logs, "learn joined.csv").json());
        assert!(
            updated.errors.contains("transitions: 1; gaps over missed periods, not counted: 0")
        );
    }
}

#[test]
fn a_parquet_file_that_trips_its_decoder_gives_one_plain_error() {
    let whole = std::fs::read(root().join("fixtures/logs/periods-plain.parquet")).unwrap();
    let logs = tempfile::tempdir().unwrap();
    // Among these are the lengths of the first column's texts, which the decoder trusts.
    let mut tripped = 0;
    for at in 4..200 {
        let mut file = whole.clone();
        file[at] ^= 0x5c;
        std::fs::write(logs.path().join("log"), file).unwrap();
        let outcome = run(&logs, "learn log");
        assert!(outcome.code <= 1 && !outcome.errors.contains("panicked"), "{}", outcome.errors);
        tripped += usize::from(outcome.errors.contains("a page is damaged"));
    }
    assert!(tripped > 0);
}
