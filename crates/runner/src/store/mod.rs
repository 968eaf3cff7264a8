//! The durable store of task results, in `store/` under the output folder.
//!
//! Each process appends to a log of its own, so writers never meet and need no locks. A record is
//! one checksummed line: it is there whole, or it is ignored and its task is done again. Results
//! are deterministic, so two records of one key agree and either will do, but for one of an
//! earlier release, which gives way.

mod heartbeat;
mod record;

use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::sync::Mutex;
use std::time::{Duration, Instant, SystemTime};

use rayon::prelude::*;
use rustc_hash::FxHashMap;

pub(crate) use heartbeat::{Heartbeat, running};
pub(crate) use record::{Outcome, REVISION, Stored};

use crate::key::Key;
use crate::{Error, Shard, files};

/// The least time between two waits for the disk. A killed process loses nothing that it wrote, so
/// this matters only if the machine itself fails.
const SYNC_INTERVAL: Duration = Duration::from_secs(30);
/// What stands between a log's writer and its [`Share`], in its name.
const SHARE_MARK: &str = ".shard-";

pub(crate) fn folder(out: &Path) -> PathBuf {
    out.join("store")
}

/// Makes the store, with a file that keeps it out of whatever git repository it is in.
pub(crate) fn create(out: &Path) -> Result<(), Error> {
    let path = folder(out).join(".gitignore");
    if files::exists(&path)? { Ok(()) } else { files::write(&path, b"*\n") }
}

/// One shard of one plan. A log that holds only such a share says so in its name, and the plan's
/// other shards need not open it.
#[derive(Clone, Copy)]
pub(crate) struct Share {
    pub plan: Key,
    pub shard: Shard,
}

impl Share {
    fn label(self) -> String {
        format!("{}-of-{}-{}", self.shard.index, self.shard.count, self.plan)
    }

    fn is_siblings_log(self, log: &Path) -> bool {
        let name = log.file_stem().unwrap_or_default().to_string_lossy();
        let label = name.split_once(SHARE_MARK).map_or("", |(_, label)| label);
        label.ends_with(&format!("-of-{}-{}", self.shard.count, self.plan)) && label != self.label()
    }
}

/// What a store holds.
#[derive(Default)]
pub(crate) struct Contents {
    pub outcomes: FxHashMap<Key, Stored>,
    pub warnings: Vec<String>,
}

impl Contents {
    pub fn read(out: &Path) -> Result<Self, Error> {
        Self::read_for(out, None)
    }

    /// At least what the store holds of one share, or with `None` all of it.
    pub fn read_for(out: &Path, share: Option<Share>) -> Result<Self, Error> {
        let mut contents = Self::default();
        let mut logs = files::list(&folder(out).join("results"))?;
        logs.retain(|path| path.extension().is_some_and(|extension| extension == "log"));
        logs.retain(|path| share.is_none_or(|share| !share.is_siblings_log(path)));
        for path in logs {
            let bytes = files::read(&path)?.unwrap_or_default();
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
        self.keep(key, Stored { outcome, revision: REVISION });
    }

    /// Whether `stored` is better than what is here. A result replaces a failure, and one of an
    /// earlier revision; never the other way round.
    pub fn wants(&self, key: &Key, stored: &Stored) -> bool {
        let merit = |stored: &Stored| stored.outcome.failure().is_none().then_some(stored.revision);
        self.outcomes.get(key).and_then(merit).is_none_or(|held| merit(stored) > Some(held))
    }

    pub fn keep(&mut self, key: Key, stored: Stored) {
        if self.wants(&key, &stored) {
            self.outcomes.insert(key, stored);
        }
    }

    /// A result, if code of another revision computed it.
    pub fn foreign(&self, key: &Key) -> Option<&Stored> {
        self.outcomes
            .get(key)
            .filter(|stored| stored.revision != REVISION && stored.outcome.failure().is_none())
    }

    pub fn done(&self, key: &Key) -> Option<&Outcome> {
        self.outcomes
            .get(key)
            .map(|stored| &stored.outcome)
            .filter(|outcome| outcome.failure().is_none())
    }

    /// Why a task failed, if its last attempt did.
    pub fn failure(&self, key: &Key) -> Option<String> {
        self.outcomes.get(key)?.outcome.failure()
    }
}

/// One process's way into a store. It makes no file until it has something to write.
pub(crate) struct Store {
    folder: PathBuf,
    /// A name that no other writer has, on any machine.
    writer: String,
    share: Option<Share>,
    log: Mutex<Log>,
}

#[derive(Default)]
struct Log {
    /// The file, and when it was last known to be on the disk.
    open: Option<(File, Instant)>,
    /// Whether a failed write may have left part of a line at its end.
    is_torn: bool,
}

impl Log {
    fn append(&mut self, path: &Path, line: &str) -> io::Result<()> {
        // After a failure the file is opened anew, since a stale handle stays stale.
        let (mut file, mut synced) = match self.open.take() {
            Some(open) => open,
            None => {
                path.parent().map_or(Ok(()), fs::create_dir_all)?;
                (File::options().create(true).append(true).open(path)?, Instant::now())
            }
        };
        if std::mem::replace(&mut self.is_torn, true) {
            file.write_all(b"\n")?;
        }
        file.write_all(line.as_bytes())?;
        self.is_torn = false;
        if synced.elapsed() > SYNC_INTERVAL {
            ratiolab_instances::sync(&file)?;
            synced = Instant::now();
        }
        self.open = Some((file, synced));
        Ok(())
    }
}

/// What a store has of a task that is not done.
pub(crate) enum Checkpoint {
    Absent,
    Damaged,
    Saved(Stored),
}

impl Store {
    pub fn new(out: &Path) -> Self {
        let now = SystemTime::now().duration_since(SystemTime::UNIX_EPOCH).unwrap_or_default();
        let writer = format!("{:020}-{}-{}", now.as_nanos(), heartbeat::host(), std::process::id());
        Self { folder: folder(out), writer, share: None, log: Mutex::default() }
    }

    /// For a process that will write only this share's results.
    pub fn for_share(self, share: Option<Share>) -> Self {
        Self { share, ..self }
    }

    fn log_path(&self) -> PathBuf {
        let share = self.share.map(|share| format!("{SHARE_MARK}{}", share.label()));
        self.folder.join(format!("results/{}{}.log", self.writer, share.unwrap_or_default()))
    }

    pub fn append(&self, key: &Key, outcome: &Outcome) -> Result<(), Error> {
        self.append_line(&record::encode(key, outcome, REVISION))
    }

    /// Appends a record of another store.
    pub fn copy(&self, key: &Key, stored: &Stored) -> Result<(), Error> {
        self.append_line(&record::encode(key, &stored.outcome, stored.revision))
    }

    fn append_line(&self, line: &str) -> Result<(), Error> {
        let (path, mut log) = (self.log_path(), self.log.lock().expect("no holder panics"));
        files::retry(|| log.append(&path, line)).map_err(Error::io("write", &path))
    }

    /// Waits until all that was appended is on the disk. A failure is not tried again, since the
    /// system may have dropped the data and would then report success.
    pub fn sync(&self) -> Result<(), Error> {
        let log = self.log.lock().expect("no holder panics");
        let sync = |(file, _): &(File, Instant)| ratiolab_instances::sync(file);
        log.open.iter().try_for_each(sync).map_err(Error::io("write", &self.log_path()))
    }

    pub fn checkpoint_path(&self, key: &Key) -> PathBuf {
        self.folder.join("checkpoints").join(key.to_string())
    }

    pub fn save_checkpoint(&self, key: &Key, state: &Outcome) -> Result<(), Error> {
        files::write(&self.checkpoint_path(key), record::encode(key, state, REVISION).as_bytes())
    }

    /// The keys that have a checkpoint.
    pub fn checkpoint_keys(&self) -> Result<Vec<Key>, Error> {
        let paths = files::list(&self.folder.join("checkpoints"))?;
        Ok(paths.iter().filter_map(|path| path.file_name()?.to_str()?.parse().ok()).collect())
    }

    pub fn checkpoint(&self, key: &Key) -> Result<Checkpoint, Error> {
        let Some(bytes) = files::read(&self.checkpoint_path(key))? else {
            return Ok(Checkpoint::Absent);
        };
        Ok(match record::decode(bytes.trim_ascii_end()) {
            Some((stored, state)) if stored == *key => Checkpoint::Saved(state),
            _ => Checkpoint::Damaged,
        })
    }

    /// Moves a damaged checkpoint out of the next one's way, and says where to. It may be whole
    /// after all: a later release may have written it, or the read may have gone wrong.
    pub fn set_checkpoint_aside(&self, key: &Key) -> Result<PathBuf, Error> {
        let (path, aside) = (self.checkpoint_path(key), self.folder.join("damaged"));
        let new_path = aside.join(format!("{key}-{}", self.writer));
        files::retry(|| fs::create_dir_all(&aside).and_then(|()| fs::rename(&path, &new_path)))
            .map_err(Error::io("write", &new_path))?;
        Ok(new_path)
    }

    /// Drops the checkpoint of a task that is done, once its result is safely stored.
    pub fn discard_checkpoint(&self, key: &Key) -> Result<(), Error> {
        if files::exists(&self.checkpoint_path(key))? {
            self.sync()?;
            // One left behind is never read again, and another run may have removed it already.
            let _ = fs::remove_file(self.checkpoint_path(key));
        }
        Ok(())
    }
}
