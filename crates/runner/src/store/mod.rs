//! The durable store of task results, in `store/` under the output folder.
//!
//! Each process appends to a log of its own, so writers never meet and need no locks. A record is
//! one checksummed line: it is there whole, or it is ignored and its task is done again. Results
//! are deterministic, so two records of one key agree and either will do, but for one of an
//! earlier release, which gives way.

mod heartbeat;
mod record;

use std::fs::{self, File};
use std::io::{ErrorKind, Write};
use std::path::{Path, PathBuf};
use std::sync::Mutex;
use std::time::{Duration, Instant, SystemTime};

use rayon::prelude::*;
use rustc_hash::{FxHashMap, FxHashSet};

pub(crate) use heartbeat::{Heartbeat, running};
pub(crate) use record::Stored;

use crate::Error;
use crate::job::Outcome;
use crate::key::Key;

/// The most time for which a result is written but perhaps not yet on the disk.
const SYNC_INTERVAL: Duration = Duration::from_secs(2);

pub(crate) fn folder(out: &Path) -> PathBuf {
    out.join("store")
}

/// Makes the store, with a file that keeps it out of whatever git repository it is in.
pub(crate) fn create(out: &Path) -> Result<(), Error> {
    let path = folder(out).join(".gitignore");
    if !path.exists() {
        ratiolab_report::write_atomically(&path, |out| out.write_all(b"*\n"))?;
    }
    Ok(())
}

/// The files in a folder, in order of name. A folder that does not exist has none.
pub(crate) fn list(folder: &Path) -> Result<Vec<PathBuf>, Error> {
    let mut paths = match fs::read_dir(folder) {
        Err(error) if error.kind() == ErrorKind::NotFound => Vec::new(),
        entries => entries
            .and_then(|entries| entries.map(|entry| Ok(entry?.path())).collect())
            .map_err(Error::io("read", folder))?,
    };
    paths.sort();
    Ok(paths)
}

/// What a store holds.
#[derive(Default)]
pub(crate) struct Contents {
    pub outcomes: FxHashMap<Key, Outcome>,
    /// The keys whose outcomes an earlier release computed.
    earlier: FxHashSet<Key>,
    pub warnings: Vec<String>,
}

impl Contents {
    pub fn read(out: &Path) -> Result<Self, Error> {
        let mut contents = Self::default();
        for path in list(&folder(out).join("results"))?
            .into_iter()
            .filter(|path| path.extension().is_some_and(|extension| extension == "log"))
        {
            let bytes = fs::read(&path).map_err(Error::io("read", &path))?;
            let lines = bytes.par_split(|&byte| byte == b'\n').filter(|line| !line.is_empty());
            let records: Vec<_> = lines.map(record::decode).collect();
            let damaged = records.iter().filter(|record| record.is_none()).count();
            if damaged > 0 {
                contents.warnings.push(format!(
                    "{}: {damaged} damaged or unknown record(s) ignored; a run recomputes what is \
                     missing",
                    path.display()
                ));
            }
            contents.outcomes.reserve(records.len());
            records.into_iter().flatten().for_each(|(key, stored)| contents.keep(key, stored));
        }
        Ok(contents)
    }

    /// Adds an outcome that this release computed.
    pub fn insert(&mut self, key: Key, outcome: Outcome) {
        self.keep(key, Stored { outcome, is_earlier: false });
    }

    /// Whether `stored` is better than what is here. A result replaces a failure, and one of an
    /// earlier release; never the other way round.
    pub fn wants(&self, key: &Key, stored: &Stored) -> bool {
        let is_newer = || !stored.is_earlier && !matches!(stored.outcome, Outcome::Failed(_));
        self.done(key).is_none() || (self.earlier.contains(key) && is_newer())
    }

    pub fn keep(&mut self, key: Key, stored: Stored) {
        if self.wants(&key, &stored) {
            self.earlier.remove(&key);
            self.earlier.extend(stored.is_earlier.then_some(key));
            self.outcomes.insert(key, stored.outcome);
        }
    }

    pub fn remove(&mut self, key: &Key) -> Option<Stored> {
        Some(Stored { outcome: self.outcomes.remove(key)?, is_earlier: self.earlier.remove(key) })
    }

    /// A result, if an earlier release computed it.
    pub fn earlier(&self, key: &Key) -> Option<&Outcome> {
        self.earlier.contains(key).then(|| self.done(key)).flatten()
    }

    pub fn done(&self, key: &Key) -> Option<&Outcome> {
        self.outcomes.get(key).filter(|outcome| !matches!(outcome, Outcome::Failed(_)))
    }
}

/// One process's way into a store. It makes no file until it has something to write.
pub(crate) struct Store {
    folder: PathBuf,
    /// A name that no other writer has, on any machine.
    writer: String,
    log: Mutex<Option<(File, Instant)>>,
}

impl Store {
    pub fn new(out: &Path) -> Self {
        let now = SystemTime::now().duration_since(SystemTime::UNIX_EPOCH).unwrap_or_default();
        let writer = format!("{:020}-{}-{}", now.as_nanos(), heartbeat::host(), std::process::id());
        Self { folder: folder(out), writer, log: Mutex::default() }
    }

    fn log_path(&self) -> PathBuf {
        self.folder.join(format!("results/{}.log", self.writer))
    }

    pub fn append(&self, key: &Key, outcome: &Outcome) -> Result<(), Error> {
        self.append_line(&record::encode(key, outcome, false))
    }

    /// Appends a record of another store.
    pub fn copy(&self, key: &Key, stored: &Stored) -> Result<(), Error> {
        self.append_line(&record::encode(key, &stored.outcome, stored.is_earlier))
    }

    fn append_line(&self, line: &str) -> Result<(), Error> {
        let mut log = self.log.lock().expect("no holder panics");
        let mut write = || {
            let (file, synced) = match &mut *log {
                Some(open) => open,
                None => {
                    fs::create_dir_all(self.folder.join("results"))?;
                    log.insert((
                        File::options().create(true).append(true).open(self.log_path())?,
                        Instant::now(),
                    ))
                }
            };
            file.write_all(line.as_bytes())?;
            if synced.elapsed() > SYNC_INTERVAL {
                *synced = Instant::now();
                file.sync_data()?;
            }
            Ok(())
        };
        write().map_err(|cause| Error::io("write", &self.log_path())(cause))
    }

    /// Waits until all that was appended is on the disk.
    pub fn sync(&self) -> Result<(), Error> {
        let log = self.log.lock().expect("no holder panics");
        log.iter()
            .try_for_each(|(file, _)| file.sync_data())
            .map_err(Error::io("write", &self.log_path()))
    }

    fn checkpoint_path(&self, key: &Key) -> PathBuf {
        self.folder.join("checkpoints").join(key.to_string())
    }

    pub fn save_checkpoint(&self, key: &Key, state: &Outcome) -> Result<(), Error> {
        Ok(ratiolab_report::write_atomically(&self.checkpoint_path(key), |out| {
            out.write_all(record::encode(key, state, false).as_bytes())
        })?)
    }

    /// The keys that have a checkpoint.
    pub fn checkpoint_keys(&self) -> Result<Vec<Key>, Error> {
        let paths = list(&self.folder.join("checkpoints"))?;
        Ok(paths.iter().filter_map(|path| path.file_name()?.to_str()?.parse().ok()).collect())
    }

    /// A task's last checkpoint. The error is a warning that it is damaged.
    pub fn checkpoint(&self, key: &Key) -> Result<Option<Stored>, String> {
        let path = self.checkpoint_path(key);
        let Ok(bytes) = fs::read(&path) else { return Ok(None) };
        let state = record::decode(bytes.trim_ascii_end()).filter(|(stored, _)| stored == key);
        state.map(|(_, state)| Some(state)).ok_or_else(|| {
            format!("{}: the checkpoint is damaged, so its task starts again", path.display())
        })
    }

    /// Drops the checkpoint of a task that is done, once its result is safely stored.
    pub fn discard_checkpoint(&self, key: &Key) -> Result<(), Error> {
        if self.checkpoint_path(key).exists() {
            self.sync()?;
            // One left behind is never read again, and another run may have removed it already.
            let _ = fs::remove_file(self.checkpoint_path(key));
        }
        Ok(())
    }
}
