//! The stored samples of each released version still open, and mean the same.

use arm_io::{ArmOptions, Input, StoredModel, open_arms, read_learner, write_file};
use learners::IndexLearner;

use crate::{assert_refused, by_region, fixture, fixture_text, learn, shown};

#[test]
fn the_version_1_model_opens_whole() {
    let text = fixture_text("stored/model-v1.json");
    let stored = StoredModel::read(Input::from_bytes("model", text.clone())).unwrap();
    assert_eq!(stored.to_text(), text);
    let afresh = learn(fixture_text("logs/periods.csv"), |options| {
        by_region(options);
        (options.criterion, options.shrink) =
            (arm_model::Criterion::discounted(0.9).ok(), Some(2.0));
    });
    assert_eq!(shown(&stored), shown(&afresh.unwrap()));
    for (from, to, expected) in [
        ("\"version\": 1", "\"version\": 2", "upgrade blinq"),
        ("blinq-model", "blinq-learner", "a blinq-model file is needed"),
        ("\"states\":2", "\"states\":5000", "damaged"),
        ("\"lapsed\",", "", "damaged"),
    ] {
        assert_refused(
            StoredModel::read(Input::from_bytes("model", text.replace(from, to))),
            expected,
        );
    }
}

#[test]
fn the_version_1_learners_open_whole() {
    for name in ["blinq", "qwi", "q-whittle", "qgi", "qwinn", "wiql-ucb"] {
        let text = fixture_text(&format!("stored/learner-{name}-v1.json"));
        let mut agent = read_learner(Input::from_bytes(name, text.clone())).unwrap();
        assert_eq!(arm_io::learner_text(&mut agent), text);
        assert_eq!((agent.learner().algorithm().name(), agent.learner().steps()), (name, 300));
        assert!(agent.indices().iter().all(|index| index.is_some_and(|index| index != 0.0)));
    }
}

#[test]
fn the_arm_files_open() {
    for (name, states, discount) in
        [("restart.json", 5, 0.9), ("machine.toml", 3, 0.95), ("rested.json", 2, 0.5)]
    {
        let loaded = open_arms(fixture("arms").join(name), &ArmOptions::default()).unwrap();
        assert_eq!((loaded.arms[0].states(), loaded.criterion.discount()), (states, discount));
    }
}

#[test]
fn a_write_replaces_the_file_in_one_step() {
    let folder = tempfile::tempdir().unwrap();
    let (path, link) = (folder.path().join("model.json"), folder.path().join("link"));
    write_file(&path, "old").unwrap();
    // A write in place would show through the link.
    std::fs::hard_link(&path, &link).unwrap();
    write_file(&path, "new").unwrap();
    assert_eq!([&path, &link].map(|path| std::fs::read_to_string(path).unwrap()), ["new", "old"]);
    assert_refused(write_file(folder.path().join("absent/model.json"), ""), "cannot write it");
    assert_eq!(std::fs::read_dir(&folder).unwrap().count(), 2);
}
