//! The zip archives that `.npz` and `.xlsx` files are.

use std::io::{self, Cursor, Read};
use std::rc::Rc;

use zip::ZipArchive;

use crate::text::error::Fault;
use crate::text::stream::{MAX_WHOLE, Meter, Stream, read_whole, unreadable};

pub(crate) const MARK: &[u8] = b"PK\x03\x04";
const MAX_MEMBERS: usize = 10_000;

pub(crate) struct Archive {
    zip: ZipArchive<Cursor<Rc<[u8]>>>,
    pub meter: Meter,
}

impl Archive {
    pub fn open(stream: Stream) -> Result<Self, Fault> {
        let bytes = read_whole(stream.reader, MAX_WHOLE)?;
        let meter = Meter::of_archive(bytes.len() as u64);
        let damaged = |error| {
            Fault::whole(format!(
                "this zip archive, .npz or .xlsx file is damaged or cut short ({error}); save it again, perhaps as CSV"
            ))
        };
        let zip = ZipArchive::new(Cursor::new(bytes.into())).map_err(damaged)?;
        match zip.len() > MAX_MEMBERS {
            true => {
                Err(Fault::whole(format!("the archive is past the limit of {MAX_MEMBERS} members")))
            }
            false => Ok(Self { zip, meter }),
        }
    }

    pub fn names(&self) -> impl Iterator<Item = String> {
        self.zip.file_names().filter_map(|name| Some(name.ok()?.into_owned()))
    }

    pub fn has(&self, name: &str) -> bool {
        self.zip.index_for_name(name).is_some()
    }

    /// A member's bytes, which count towards the limit on expansion.
    pub fn member<'a>(&'a mut self, name: &str) -> Result<impl Read + use<'a>, Fault> {
        let member =
            self.zip.by_name(name).map_err(|error| unreadable(format!("{name}: {error}")))?;
        Ok(self.meter.watch(member))
    }

    /// The archive's bytes, for a library that knows no limits. Each member is unpacked once to
    /// nowhere first, since the sizes that an archive declares may be false.
    pub fn checked_bytes(&mut self) -> Result<Cursor<Rc<[u8]>>, Fault> {
        for index in 0..self.zip.len() {
            let mut member =
                self.meter.watch(self.zip.by_index(index).map_err(unreadable)?).take(MAX_WHOLE + 1);
            if io::copy(&mut member, &mut io::sink()).map_err(unreadable)? > MAX_WHOLE {
                return Err(Fault::whole(
                    "a part of it is past the limit of 1024 MiB; save it as CSV",
                ));
            }
        }
        Ok(self.zip.clone().into_inner())
    }
}
