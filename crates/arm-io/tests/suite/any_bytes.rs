//! No bytes make a reader panic: neither noise, nor valid files with damage.

use std::io::{Cursor, Read, Write};

use arm_io::{
    ArmFiles, ArmOptions, Columns, Input, LogOptions, RewardSource, StoredModel, read_arm_files,
    read_arms, read_current, read_identifiers, read_learner,
};
use learners::{IndexLearner, Transition};
use proptest::prelude::*;
use proptest::sample::{Index, select};
use proptest::test_runner::RngSeed;

use crate::{by_region, fixture, learn};

const SAMPLES: [&str; 14] = [
    "arms/restart.json",
    "arms/machine.toml",
    "arms/transitions.csv",
    "arms/passive.csv",
    "arms/active.csv",
    "arms/arm.npz",
    "arms/stack-nsas.npy",
    "arms/stack-nssa.npz",
    "logs/periods.csv",
    "logs/periods.xlsx",
    "logs/transitions.csv",
    "stored/model-v1.json",
    "stored/learner-blinq-v1.json",
    "stored/learner-qwinn-v1.json",
];
const SPLICES: [&str; 24] = [
    "",
    ",",
    ";",
    "\t",
    "\n",
    "\r",
    "\"",
    "'",
    "[",
    "]",
    "(",
    "0",
    "9",
    "-",
    ".",
    "e308",
    "99999999999999999999",
    "4294967295",
    "/0",
    "%",
    "é",
    ":",
    "NaN",
    "\0",
];

fn feed_every_reader(bytes: &[u8], name: &str) {
    let input = || Input::from_bytes(name, bytes);
    let mut options = ArmOptions::default();
    let rewards = RewardSource::InOrder(vec![0.0, 1.0]);
    drop(read_arms(input(), &options));
    drop(read_arm_files(None, ArmFiles::new(input(), rewards.clone()), &options));
    if bytes.len() < 100 {
        let file = tempfile::NamedTempFile::new().unwrap();
        std::fs::write(&file, bytes).unwrap();
        let (matrix, rewards) =
            (Input::from_bytes("p", "1,0\n0,1"), RewardSource::File(file.path().into()));
        drop(read_arm_files(None, ArmFiles::new(matrix, rewards), &options));
    }
    (options.layout, options.rewards) = (Some("SAS".parse().unwrap()), Some(rewards));
    drop(read_arms(input(), &options));
    drop(read_current(input(), &Columns::default(), &options.table));
    drop(read_identifiers(input(), &Columns::default()));
    for stored in [learn(bytes, |_| ()), learn(bytes, by_region), StoredModel::read(input())]
        .into_iter()
        .flatten()
    {
        drop(stored.model().fit(None));
        let next_week = "arm,time,region,state,action,reward\n00040,2026-02-16,x,well,1,0";
        drop(arm_io::learn(
            Input::from_bytes("log", next_week),
            &LogOptions::default(),
            Some(&stored),
        ));
    }
    if let Ok(mut agent) = read_learner(input()) {
        drop(agent.act(0).map(|action| {
            agent.observe(Transition { state: 0, action, reward: 1.0, next_state: 0 })
        }));
        drop(agent.indices());
    }
}

type Edit = (Index, usize, Vec<u8>);

fn damaged(mut bytes: Vec<u8>, edits: &[Edit]) -> Vec<u8> {
    for (at, removed, inserted) in edits {
        let at = at.index(bytes.len() + 1);
        bytes.splice(at..bytes.len().min(at + removed), inserted.iter().copied());
    }
    bytes
}

/// Damages one member of a zip file, and packs it again so that its checksum holds.
fn damaged_inside(bytes: &[u8], member: Index, edits: &[Edit]) -> Option<Vec<u8>> {
    let mut archive = zip::ZipArchive::new(Cursor::new(bytes)).ok()?;
    let (mut writer, chosen) =
        (zip::ZipWriter::new(Cursor::new(Vec::new())), member.index(archive.len()));
    for at in 0..archive.len() {
        let (mut file, mut contents) = (archive.by_index(at).ok()?, Vec::new());
        file.read_to_end(&mut contents).ok()?;
        let options = zip::write::SimpleFileOptions::default()
            .compression_method(zip::CompressionMethod::Stored);
        writer.start_file(String::from_utf8_lossy(file.name_raw()), options).ok()?;
        writer.write_all(&damaged(contents, if at == chosen { edits } else { &[] })).ok()?;
    }
    Some(writer.finish().ok()?.into_inner())
}

fn edits() -> impl Strategy<Value = Vec<Edit>> {
    let inserted = prop_oneof![3 => select(&SPLICES[..]).prop_map(Vec::from), 1 => any::<u8>().prop_map(|byte| vec![byte])];
    prop::collection::vec(
        (any::<Index>(), prop_oneof![9 => 0..3usize, 1 => 0..400usize], inserted),
        1..4,
    )
}

proptest! {
    // PROPTEST_CASES asks for more.
    #![proptest_config(ProptestConfig {
        cases: ProptestConfig::default().cases.max(3000),
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn noise_makes_no_reader_panic(
        start in select(vec![&b""[..], b"\xff\xfe", b"\x93NUMPY\x01\x00", b"PK\x03\x04", b"{", b"state,action,reward,next_state\n"]),
        edits in prop::collection::vec(edits(), 0..12),
    ) {
        feed_every_reader(&[start, &damaged(Vec::new(), &edits.concat())].concat(), "-");
    }

    #[test]
    fn damage_makes_no_reader_panic(sample in select(&SAMPLES[..]), member: Index, edits in edits()) {
        let bytes = std::fs::read(fixture(sample)).unwrap();
        if let Some(repacked) = damaged_inside(&bytes, member, &edits) {
            feed_every_reader(&repacked, sample);
        }
        feed_every_reader(&damaged(bytes, &edits), sample);
    }
}
