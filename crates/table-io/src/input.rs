//! Where a table or a document comes from: a file, standard input, or memory.

use std::fmt::Display;
use std::fs::File;
use std::io::{self, Cursor, Read, Seek, SeekFrom};
use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use flate2::read::MultiGzDecoder;
use wording::Message;

use crate::formats::frame::{HeldColumns, text_cells};
use crate::{Cells, FileError, Format, Frame, text};

/// Enough of a file to tell its kind, its encoding and its header.
const HEAD: u64 = 1 << 16;
const GZIP: &[u8] = b"\x1f\x8b\x08";

/// Names a row of a frame, given its position.
pub(crate) type RowNames = Arc<dyn Fn(usize) -> String + Send + Sync>;

/// What an input is read with, which tells whether the option for the sheet is meant for it.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Company {
    Alone,
    /// The option may be meant for that workbook.
    Workbook,
    Other,
}

/// A named source of bytes or columns. It is read once, from start to end. If it is gzipped it is
/// unpacked on the way, and every limit applies to what it unpacks to.
pub struct Input {
    name: String,
    head: Vec<u8>,
    rest: Box<dyn Read + Send>,
    /// The same bytes, where they can be read in any order.
    file: Option<File>,
    /// The sheet or variable that the path names.
    part: Option<String>,
    /// What to do if it is too large.
    size_remedy: &'static str,
    pub(crate) frame: Option<Box<dyn Frame>>,
    pub(crate) row_names: Option<RowNames>,
    pub(crate) company: Company,
    pub(crate) interrupt: Arc<AtomicBool>,
}

/// The file that a path names, and the sheet or variable after its `#`, if any.
pub(crate) fn split_part(path: &Path) -> (&Path, Option<&str>) {
    let text = path.to_str().filter(|_| !path.exists()).unwrap_or_default();
    let split = |(at, _)| (Path::new(&text[..at]), Some(&text[at + 1..]));
    text.rmatch_indices('#').map(split).find(|(file, _)| file.is_file()).unwrap_or((path, None))
}

impl Input {
    /// A file, or standard input if the path is `-`. `book.xlsx#Sheet` names a sheet of a workbook,
    /// and `arm.mat#P0` a variable of a MATLAB file.
    ///
    /// # Errors
    /// It cannot be opened or read.
    pub fn open(path: impl AsRef<Path>) -> Result<Self, FileError> {
        let path = path.as_ref();
        if path == Path::new("-") {
            return Self::from_reader("standard input", io::stdin());
        }
        let (file_path, part) = split_part(path);
        if file_path.is_dir() {
            let message = "it is a folder; give one file, or in Python a Dask frame of its files";
            return Err(FileError::new(path.display(), message));
        }
        let file = File::open(file_path)
            .map_err(|cause| FileError::new(path.display(), format!("cannot open it: {cause}")))?;
        let copy = file.try_clone().ok().filter(|_| file_path.is_file());
        let mut input = Input { file: copy, ..Self::from_plain_reader(path.display(), file)? };
        input = input.unpacked()?;
        input.part = part.map(str::to_owned);
        if part.is_some() && matches!(input.format(), Format::Text | Format::Parquet) {
            return Err(input.error("it has no sheets or variables; leave out the part after #"));
        }
        Ok(input)
    }

    /// Whether [`Input::open`] would find something there.
    pub fn exists(path: impl AsRef<Path>) -> bool {
        path.as_ref() == Path::new("-") || split_part(path.as_ref()).0.exists()
    }

    /// Any stream, under the name that messages will use.
    ///
    /// # Errors
    /// Its first bytes cannot be read.
    pub fn from_reader(
        name: impl Display,
        reader: impl Read + Send + 'static,
    ) -> Result<Self, FileError> {
        Self::from_plain_reader(name, reader)?.unpacked()
    }

    /// Bytes in memory, under the name that messages will use.
    pub fn from_bytes(name: impl Display, bytes: impl Into<Vec<u8>>) -> Self {
        let bytes: Arc<[u8]> = bytes.into().into();
        // Damaged gzip stays as it is, for its reader to refuse.
        Self::from_reader(&name, Cursor::new(bytes.clone()))
            .or_else(|_| Self::from_plain_reader(&name, Cursor::new(bytes)))
            .expect("memory can be read")
    }

    /// A table held as named columns of text.
    ///
    /// # Errors
    /// The columns differ in length.
    pub fn from_columns(
        name: impl Display,
        columns: &[(String, Vec<String>)],
    ) -> Result<Self, FileError> {
        let columns = columns.iter().map(|(title, texts)| (title.clone(), text_cells(texts)));
        Self::from_cells(name, columns.collect())
    }

    /// A table held as named columns of typed cells.
    ///
    /// # Errors
    /// The columns differ in length.
    pub fn from_cells(
        name: impl Display,
        columns: Vec<(String, Cells)>,
    ) -> Result<Self, FileError> {
        match HeldColumns::new(columns) {
            Ok(frame) => Ok(Self::from_frame(name, frame)),
            Err(cause) => Err(FileError::new(name, cause)),
        }
    }

    /// A table held as typed columns. Only those that are needed are asked for.
    pub fn from_frame(name: impl Display, frame: impl Frame + 'static) -> Self {
        Input { frame: Some(Box::new(frame)), ..Self::from_bytes(name, []) }
    }

    /// Names the rows of a frame in messages, where they were gathered from elsewhere.
    #[must_use]
    pub fn naming_rows(self, name: impl Fn(usize) -> String + Send + Sync + 'static) -> Self {
        Input { row_names: Some(Arc::new(name)), ..self }
    }

    /// Makes reading fail soon after another thread sets `flag`.
    #[must_use]
    pub fn interrupt(self, flag: Arc<AtomicBool>) -> Self {
        Input { rest: Box::new(Interruptible(self.rest, flag.clone())), interrupt: flag, ..self }
    }

    /// The flag that was given to [`Input::interrupt`].
    #[doc(hidden)]
    pub fn interrupt_flag(&self) -> Arc<AtomicBool> {
        self.interrupt.clone()
    }

    /// Marks this as a file that accompanies another. The option for the sheet does not apply to it
    /// if it is that same workbook, and need not if it could be meant for that one.
    #[doc(hidden)]
    #[must_use]
    pub fn beside(self, main_name: &str, options: &mut crate::TableOptions) -> Self {
        let file = |name: &str| split_part(Path::new(name)).0.canonicalize().ok();
        let main = file(main_name).filter(|main| main.is_file());
        if main.is_some() && main == file(&self.name) {
            options.sheet = None;
        }
        let is_workbook =
            main.is_some_and(|main| Self::open(main).is_ok_and(|m| m.format() == Format::Zip));
        Input { company: if is_workbook { Company::Workbook } else { Company::Other }, ..self }
    }

    /// Makes the option for the sheet apply only if this has that sheet.
    #[doc(hidden)]
    #[must_use]
    pub fn if_it_has_the_sheet(self) -> Self {
        Input { company: Company::Workbook, ..self }
    }

    /// Sets the advice that follows a refusal for its size.
    #[doc(hidden)]
    #[must_use]
    pub fn if_too_large(self, size_remedy: &'static str) -> Self {
        Input { size_remedy, ..self }
    }

    /// The name that messages use.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The first bytes, which are enough to tell what kind of file it is.
    #[doc(hidden)]
    pub fn head(&self) -> &[u8] {
        &self.head
    }

    #[doc(hidden)]
    pub fn format(&self) -> Format {
        if self.frame.is_some() { Format::Frame } else { Format::of(&self.head) }
    }

    /// The start of the text, whatever its encoding. It is empty if the bytes are not text.
    #[doc(hidden)]
    pub fn first_text(&self) -> String {
        self.decoded_head().unwrap_or_default()
    }

    /// Whether it is text that has nothing but spaces.
    #[doc(hidden)]
    pub fn is_blank(&self) -> bool {
        let text = self.decoded_head();
        (self.head.len() as u64) < HEAD && text.is_ok_and(|text| label_rule::trim(&text).is_empty())
    }

    /// The sheet or variable that the path names.
    #[doc(hidden)]
    pub fn part(&self) -> Option<&str> {
        self.part.as_deref()
    }

    /// All the text, whatever its encoding, with `\n` for each line end.
    ///
    /// # Errors
    /// It cannot be read, is not text, or has more than `max_bytes`.
    pub fn into_text(self, max_bytes: u64) -> Result<String, FileError> {
        self.into_checked_text(max_bytes, &|_| Ok(()))
    }

    /// The same, but `check` sees the text each time that it has doubled, and may refuse it early.
    #[doc(hidden)]
    pub fn into_checked_text(
        self,
        max_bytes: u64,
        check: &dyn Fn(&[u8]) -> Result<(), FileError>,
    ) -> Result<String, FileError> {
        let bytes = self.read_up_to(max_bytes, Self::into_text_reader, check)?;
        Ok(String::from_utf8(bytes)
            .unwrap_or_else(|other| text::decode(other.as_bytes()).into_owned()))
    }

    #[doc(hidden)]
    pub fn into_bytes(self, max_bytes: u64) -> Result<Vec<u8>, FileError> {
        self.read_up_to(max_bytes, Self::into_reader, &|_| Ok(()))
    }

    #[doc(hidden)]
    pub fn into_reader(self) -> impl Read + Send {
        Cursor::new(self.head).chain(self.rest)
    }

    #[doc(hidden)]
    pub fn error(&self, message: impl Display) -> FileError {
        FileError::new(&self.name, message)
    }

    pub(crate) fn into_text_reader(self) -> impl Read + Send {
        text::normalised(self.head, self.rest)
    }

    pub(crate) fn take_file(&mut self) -> Option<File> {
        self.file.take()
    }

    fn from_plain_reader(
        name: impl Display,
        mut reader: impl Read + Send + 'static,
    ) -> Result<Self, FileError> {
        let mut head = Vec::new();
        let read = reader.by_ref().take(HEAD).read_to_end(&mut head);
        read.map_err(|cause| unreadable(&name, &cause))?;
        Ok(Input {
            name: name.to_string(),
            head,
            rest: Box::new(reader),
            file: None,
            part: None,
            size_remedy: "check that it is the right file",
            frame: None,
            row_names: None,
            company: Company::Alone,
            interrupt: Arc::default(),
        })
    }

    fn decoded_head(&self) -> Result<String, FileError> {
        Self::from_bytes("", self.head.clone()).into_text(u64::MAX)
    }

    fn unpacked(self) -> Result<Self, FileError> {
        if !self.head.starts_with(GZIP) {
            return Ok(self);
        }
        let name = self.name.clone();
        Self::from_plain_reader(name, Gzip(MultiGzDecoder::new(self.into_reader())))
    }

    fn read_up_to<R: Read>(
        self,
        max_bytes: u64,
        reader: fn(Self) -> R,
        check: &dyn Fn(&[u8]) -> Result<(), FileError>,
    ) -> Result<Vec<u8>, FileError> {
        let name = self.name.clone();
        let finding = Message::from(format!("it has more than the {max_bytes} bytes allowed"));
        let too_large = FileError::in_file(&name, finding.remedy(self.size_remedy));
        let size = self.file.as_ref().and_then(|file| file.metadata().ok()).map(|file| file.len());
        if size.is_some_and(|size| size > max_bytes) {
            return Err(too_large);
        }
        let mut bytes = Vec::new();
        let mut reader = reader(self).take(max_bytes.saturating_add(1));
        loop {
            let piece = (bytes.len() as u64).max(1 << 22);
            let read = reader.by_ref().take(piece).read_to_end(&mut bytes);
            if (read.map_err(|cause| unreadable(&name, &cause))? as u64) < piece {
                return if bytes.len() as u64 > max_bytes { Err(too_large) } else { Ok(bytes) };
            }
            check(&bytes)?;
        }
    }
}

pub(crate) fn unreadable(name: &impl Display, cause: &impl Display) -> FileError {
    FileError::new(name, format!("cannot read it: {cause}"))
}

/// Adds the remedy to the decoder's errors.
struct Gzip<R>(MultiGzDecoder<R>);

impl<R: Read> Read for Gzip<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.0.read(buffer).map_err(|cause| {
            io::Error::other(format!(
                "its gzip data is cut off or damaged ({cause}); copy it again"
            ))
        })
    }
}

pub(crate) struct Interruptible<R>(pub(crate) R, pub(crate) Arc<AtomicBool>);

impl<R: Read> Read for Interruptible<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if self.1.load(Ordering::Relaxed) {
            Err(io::Error::other("interrupted"))
        } else {
            self.0.read(buffer)
        }
    }
}

impl<R: Seek> Seek for Interruptible<R> {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        self.0.seek(to)
    }
}
