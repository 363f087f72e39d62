//! A small compressed file that unpacks without end is refused, and long before its end.

use std::io::{Cursor, Read, Write};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use arm_io::{ArmOptions, FileError, Input, LogOptions, StoredModel, read_arms};

use crate::any_bytes::mutate::gzipped;
use crate::{assert_refused, fixture};

/// The readers below may unpack this many megabytes.
const ALLOWED: usize = 40;

/// Gzip members follow one another, so this is `start` and then `filler` for ever.
fn endless(start: &str, filler: &str) -> Input {
    struct Megabytes {
        member: Cursor<Vec<u8>>,
        count: usize,
    }
    impl Read for Megabytes {
        fn read(&mut self, buffer: &mut [u8]) -> std::io::Result<usize> {
            if self.member.position() == self.member.get_ref().len() as u64 {
                self.member.set_position(0);
                self.count += 1;
            }
            // The decoder reads ahead, and each member is tiny.
            assert!(self.count < ALLOWED + 64, "it was read without a limit");
            self.member.read(buffer)
        }
    }
    let member = Cursor::new(gzipped(filler.repeat((1 << 20) / filler.len()).as_bytes()));
    let stream = Cursor::new(gzipped(start.as_bytes())).chain(Megabytes { member, count: 0 });
    Input::from_reader("bomb.gz", stream).unwrap()
}

#[test]
fn endless_logs_are_refused() {
    let header = "arm,time,state,action,reward\n";
    for (start, filler, expected) in [
        ("", "\0", "binary data"),
        (header, "x", "no row ends within 16 MB"),
        (header, "\n", "no row ends within 16 MB"),
        (header, ",,,,\n", "no row ends within 16 MB"),
        ("arm,time,state,action,reward\n\"", "a,1,x,0,1\n", "no row ends within 16 MB"),
        ("arm time state action reward\n", " ", "nothing but spaces"),
        (header, "a,1,x,0,1\n", "line 3: arm \"a\" has a duplicate row"),
    ] {
        assert_refused(
            arm_io::learn(endless(start, filler), &LogOptions::default(), None),
            expected,
        );
    }
}

#[test]
fn endless_arms_and_models_are_refused() {
    for (start, filler, expected) in [
        ("{\"P1\": ", " ", "without a comma"),
        ("{\"P1\": \"", "a", "without a comma"),
        ("{\"P1\": [[", "0,", "--max-states"),
        ("P1 = [", "[0, 1],\n", "--max-states"),
        ("state,action,next_state,probability,reward\n", "a,1,a,1,0\n", "on an earlier line"),
    ] {
        assert_refused(read_arms(endless(start, filler), &ArmOptions::default()), expected);
    }
    assert_refused(StoredModel::read(endless("[", "0,")), "not a blinq-model file");
    assert_refused(
        StoredModel::read(endless("{\"format\": \"blinq-model\"", " ")),
        "without a comma",
    );
}

fn read(bytes: &[u8]) -> Result<(), FileError> {
    read_arms(Input::from_bytes("arm", bytes), &ArmOptions::default()).map(drop)
}

#[test]
fn a_matlab_array_is_refused_by_its_shape_alone() {
    let file = std::fs::read(fixture("arms/arm-v6.mat")).unwrap();
    read(&file).unwrap();
    // The first variable's two lengths follow the header, its tag, its flags and their own tag.
    let mut huge = file.clone();
    huge[160..168].copy_from_slice(&[60_000u32.to_le_bytes(); 2].concat());
    assert_refused(read(&huge), "has shape [60000, 60000], which is past the limit");
    huge[160..168].copy_from_slice(&[1u32.to_le_bytes(), 200_000_000u32.to_le_bytes()].concat());
    assert_refused(read(&huge), "has shape [1, 200000000], which is past the limit");
    assert_refused(read(&file[..file.len() - 9]), "cut off or damaged");
}

#[test]
fn formats_that_are_not_read_are_named_with_their_remedy() {
    let zip_of = |name: &str| {
        let mut writer = zip::ZipWriter::new(Cursor::new(Vec::new()));
        writer.start_file(name, zip::write::SimpleFileOptions::default()).unwrap();
        writer.write_all(b"text").unwrap();
        writer.finish().unwrap().into_inner()
    };
    let whole = gzipped(&std::fs::read(fixture("programme/log.csv")).unwrap());
    let cut = Input::from_bytes("log", &whole[..whole.len() / 2]);
    assert_refused(arm_io::learn(cut, &LogOptions::default(), None), "gzip data is cut off");
    for (bytes, expected) in [
        (b"MATLAB 7.3 MAT-file, Platform: GLNXA64".to_vec(), "'-v7'"),
        (zip_of("content.xml"), ".ods file; save it as .xlsx"),
        (zip_of("log.csv"), "unpack it"),
        (b"\xfd7zXZ\0\0".to_vec(), "use gzip"),
        (std::fs::read(fixture("arms/object-labels.npz")).unwrap(), "dtype=str"),
    ] {
        assert_refused(read(&bytes), expected);
    }
}

#[test]
fn a_sparse_matlab_matrix_of_one_long_side_is_not_made_dense() {
    let mut file = std::fs::read(fixture("arms/toolbox-cells.mat")).unwrap();
    // The class of a sparse matrix, its room for entries, and the tag of its two lengths.
    let start: Vec<u8> = [5u32, 4, 5, 8].iter().flat_map(|word| word.to_le_bytes()).collect();
    let height = file.windows(16).position(|bytes| bytes == start).unwrap() + 16;
    file[height..][..4].copy_from_slice(&11_141_122u32.to_le_bytes());
    assert_refused(read(&file), "has shape [11141122, 2], which is past the limit");
}

#[test]
fn a_parquet_page_that_claims_too_many_texts_is_refused() {
    let mut file = std::fs::read(fixture("logs/periods-plain.parquet")).unwrap();
    // The identifiers start with blocks of 128 values in 4 parts, and then their count, 72.
    let count = file.windows(4).position(|bytes| bytes == [0x80, 1, 4, 72]).unwrap() + 3;
    file[count..][..5].copy_from_slice(&[0xff, 0xff, 0xff, 0xff, 0x7f]);
    let outcome = arm_io::learn(Input::from_bytes("log", file), &LogOptions::default(), None);
    assert_refused(outcome, "a page is damaged");
}

#[test]
fn a_matlab_text_that_claims_millions_of_rows_is_refused() {
    let mut file = std::fs::read(fixture("arms/arm-v6.mat")).unwrap();
    // The two labels have up to six letters.
    let shape: Vec<u8> = [5u32, 8, 2, 6].iter().flat_map(|word| word.to_le_bytes()).collect();
    let height = file.windows(16).position(|bytes| bytes == shape).unwrap() + 8;
    file[height..][..4].copy_from_slice(&10_000_000u32.to_le_bytes());
    assert_refused(read(&file), "a text does not fill its shape");
}

#[test]
fn a_workbook_is_not_unpacked_after_an_interrupt() {
    /// Raises the flag once the whole file has been read.
    struct RaiseAtEnd(Arc<AtomicBool>);
    impl Read for RaiseAtEnd {
        fn read(&mut self, _: &mut [u8]) -> std::io::Result<usize> {
            self.0.store(true, Ordering::Relaxed);
            Ok(0)
        }
    }
    // Only an unpacked workbook can tell that it lacks the sheet.
    let mut options = LogOptions::default();
    options.table.sheet = Some("absent".to_owned());
    let flag = Arc::new(AtomicBool::new(false));
    for (heeded, expected) in [(Arc::default(), "it has no sheet"), (flag.clone(), "interrupted")] {
        flag.store(false, Ordering::Relaxed);
        let file = std::fs::File::open(fixture("logs/periods.xlsx")).unwrap();
        let input = Input::from_reader("log", file.chain(RaiseAtEnd(flag.clone()))).unwrap();
        assert_refused(arm_io::learn(input.interrupt(heeded), &options, None), expected);
    }
}
