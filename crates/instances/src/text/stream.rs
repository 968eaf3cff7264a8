//! A file's bytes, decompressed and held to the limits on size and expansion.

use std::cell::Cell;
use std::io::{self, Cursor, Read};
use std::path::Path;
use std::rc::Rc;

use crate::text::error::Fault;

pub(crate) const MIB: u64 = 1 << 20;
/// The most bytes read from one file, after decompression.
const MAX_BYTES: u64 = 8192 * MIB;
/// The most bytes held at once: of JSON, of an archive, or of a sheet as text.
pub(crate) const MAX_WHOLE: u64 = 1024 * MIB;
/// Past `FREE_EXPANSION` bytes, compressed data may expand `MAX_EXPANSION`-fold.
pub(crate) const FREE_EXPANSION: u64 = 32 * MIB;
pub(crate) const MAX_EXPANSION: u64 = 200;
/// The most bytes of a matrix's zeros that do not count towards that. They take no memory.
const MAX_ZEROS: u64 = 2048 * MIB;

pub(crate) fn open(path: &Path) -> Result<std::fs::File, Fault> {
    std::fs::File::open(path).map_err(|error| Fault::whole(format!("cannot open it: {error}")))
}

pub(crate) fn unreadable(error: impl std::fmt::Display) -> Fault {
    Fault::whole(format!("cannot read it: {error}"))
}

/// How far some compressed data has expanded.
#[derive(Clone, Default)]
pub(crate) struct Meter(Rc<Counts>);

#[derive(Default)]
struct Counts {
    packed: Cell<u64>,
    unpacked: Cell<u64>,
    zeros: Cell<u64>,
}

impl Meter {
    /// For data that is known to come from so many bytes.
    pub fn of_archive(size: u64) -> Self {
        Self(Rc::new(Counts { packed: size.into(), ..Counts::default() }))
    }

    /// Says that so many of the bytes were a matrix's zeros.
    pub fn excuse(&self, zeros: u64) {
        self.0.zeros.set((self.0.zeros.get() + zeros).min(MAX_ZEROS));
    }

    /// Counts what comes out of a decompressor, and fails past the limits.
    pub fn watch<R: Read>(&self, inner: R) -> impl Read + use<R> {
        let counts = self.0.clone();
        Counted(inner, move |read| {
            let unpacked = counts.unpacked.get() + read;
            counts.unpacked.set(unpacked);
            if unpacked > MAX_BYTES {
                return Err(io::Error::other(format!(
                    "it is past the limit of {} MiB",
                    MAX_BYTES / MIB
                )));
            }
            if unpacked
                > FREE_EXPANSION.max(MAX_EXPANSION * counts.packed.get()) + counts.zeros.get()
            {
                return Err(io::Error::other(format!(
                    "it expands past the limit of {MAX_EXPANSION} times its size; if that is right, decompress it first"
                )));
            }
            Ok(())
        })
    }
}

/// A reader that reports the length of each read.
struct Counted<R, F>(R, F);

impl<R: Read, F: FnMut(u64) -> io::Result<()>> Read for Counted<R, F> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let read = self.0.read(buffer)?;
        self.1(read as u64).map(|()| read)
    }
}

/// The first bytes of a stream, which still has them afterwards.
pub(crate) fn peek<'a>(reader: &mut Box<dyn Read + 'a>) -> Result<Vec<u8>, Fault> {
    let mut start = Vec::new();
    reader.take(4096).read_to_end(&mut start).map_err(unreadable)?;
    let rest = std::mem::replace(reader, Box::new(io::empty()));
    *reader = Box::new(Cursor::new(start.clone()).chain(rest));
    Ok(start)
}

pub(crate) struct Stream<'a> {
    pub reader: Box<dyn Read + 'a>,
    /// Its first bytes, which `reader` still has.
    pub start: Vec<u8>,
    pub compression: Option<&'static str>,
    pub meter: Meter,
}

impl<'a> Stream<'a> {
    pub fn new(reader: impl Read + 'a) -> Result<Self, Fault> {
        let meter = Meter::default();
        let counts = meter.0.clone();
        let mut raw: Box<dyn Read> = Box::new(Counted(reader, move |read| {
            counts.packed.set(counts.packed.get() + read);
            Ok(())
        }));
        let (inner, compression): (Box<dyn Read>, _) = match peek(&mut raw)?[..] {
            [0x1f, 0x8b, ..] => (Box::new(flate2::read::MultiGzDecoder::new(raw)), Some("gzip")),
            [b'B', b'Z', b'h', b'1'..=b'9', b'1', b'A', b'Y', b'&', ..] => {
                (Box::new(bzip2::read::MultiBzDecoder::new(raw)), Some("bzip2"))
            }
            _ => (raw, None),
        };
        let mut reader: Box<dyn Read> = Box::new(meter.watch(inner));
        Ok(Self { start: peek(&mut reader)?, reader, compression, meter })
    }
}

/// All the bytes, up to a limit.
pub(crate) fn read_whole(reader: impl Read, limit: u64) -> Result<Vec<u8>, Fault> {
    let mut bytes = Vec::new();
    reader.take(limit + 1).read_to_end(&mut bytes).map_err(unreadable)?;
    match bytes.len() as u64 > limit {
        true => Err(Fault::whole(format!(
            "it is past the limit of {} MiB for this kind of file",
            limit / MIB
        ))),
        false => Ok(bytes),
    }
}
