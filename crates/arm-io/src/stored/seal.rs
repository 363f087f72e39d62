//! Writing a record as JSON with one key to a line, the format and version first.

use std::io::{self, Write};

use serde::Serialize;
use serde_json::ser::{Formatter, Serializer};

#[derive(Serialize)]
struct Sealed<'a, T> {
    format: &'a str,
    version: u64,
    #[serde(flatten)]
    record: &'a T,
}

pub(super) fn seal(format: &str, version: u64, record: &impl Serialize) -> String {
    let mut text = Vec::new();
    let mut serializer = Serializer::with_formatter(&mut text, OuterKeysOnLines { depth: 0 });
    Sealed { format, version, record }
        .serialize(&mut serializer)
        .expect("records have only text keys");
    String::from_utf8(text).expect("JSON is UTF-8")
}

struct OuterKeysOnLines {
    depth: usize,
}

impl Formatter for OuterKeysOnLines {
    fn begin_object<W: ?Sized + Write>(&mut self, out: &mut W) -> io::Result<()> {
        self.depth += 1;
        out.write_all(b"{")
    }

    fn end_object<W: ?Sized + Write>(&mut self, out: &mut W) -> io::Result<()> {
        self.depth -= 1;
        out.write_all(if self.depth == 0 { b"\n}\n" } else { b"}" })
    }

    fn begin_object_key<W: ?Sized + Write>(
        &mut self,
        out: &mut W,
        is_first: bool,
    ) -> io::Result<()> {
        out.write_all(if is_first { b"" } else { b"," })?;
        out.write_all(if self.depth == 1 { b"\n  " } else { b"" })
    }

    fn begin_object_value<W: ?Sized + Write>(&mut self, out: &mut W) -> io::Result<()> {
        out.write_all(if self.depth == 1 { b": " } else { b":" })
    }
}
