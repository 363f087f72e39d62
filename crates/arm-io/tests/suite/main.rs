//! The tests of arm-io, in one binary.

mod any_bytes;
mod arms;
mod limits;
mod logs;
mod people;
mod periods;
mod rewards;
mod saved_forms;
mod stored;

use std::path::PathBuf;

use arm_io::{FileError, Format, Input, LogOptions, Report, StoredModel};

fn fixture(name: &str) -> PathBuf {
    PathBuf::from(concat!(env!("CARGO_MANIFEST_DIR"), "/../../fixtures")).join(name)
}

fn fixture_text(name: &str) -> String {
    std::fs::read_to_string(fixture(name)).unwrap()
}

fn learn(
    log: impl Into<Vec<u8>>,
    edit: impl FnOnce(&mut LogOptions),
) -> Result<StoredModel, FileError> {
    let mut options = LogOptions::default();
    edit(&mut options);
    arm_io::learn(Input::from_bytes("log", log), &options, None).map(|(stored, _)| stored)
}

fn by_region(options: &mut LogOptions) {
    options.columns.by = Some("region".to_owned());
}

/// The table that a user would see.
fn shown(stored: &StoredModel) -> String {
    Report::learned(stored.model(), &stored.model().fit(Some(0.9)).unwrap(), 0.9)
        .render(Format::Table)
}

#[track_caller]
fn assert_refused<T>(outcome: Result<T, FileError>, expected: &str) {
    let message = outcome.err().expect("it was accepted").to_string();
    assert!(message.contains(expected), "{message}");
}
