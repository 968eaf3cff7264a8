//! Which tasks are running now. Each process keeps a small file fresh; it is advice for `status`,
//! and no result depends on it.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, mpsc};
use std::time::Duration;

use serde::{Deserialize, Serialize};

use super::Store;
use crate::key::Key;

const FIRST_BEAT: Duration = Duration::from_millis(200);
/// The pauses grow up to this, so that a thousand shards are no burden on one file server.
const INTERVAL: Duration = Duration::from_secs(30);
/// A file this old belongs to a process that is gone. It allows for clocks that differ.
const STALE: Duration = Duration::from_secs(150);

#[derive(Serialize, Deserialize)]
struct Beat {
    version: u32,
    host: String,
    process: u32,
    tasks: BTreeSet<Key>,
}

pub(super) fn host() -> String {
    gethostname::gethostname().to_string_lossy().replace(|c: char| !c.is_ascii_alphanumeric(), "_")
}

pub(crate) struct Heartbeat {
    path: PathBuf,
    tasks: Mutex<BTreeSet<Key>>,
}

impl Heartbeat {
    /// Runs `work` with a heartbeat, whose file is removed afterwards.
    pub fn during<T>(store: &Store, work: impl FnOnce(&Self) -> T) -> T {
        let heartbeat = &Self {
            path: store.folder.join(format!("running/{}.json", store.writer)),
            tasks: Mutex::default(),
        };
        let result = std::thread::scope(|scope| {
            let (_alive, ended) = mpsc::channel::<()>();
            // Without the thread or its file, `status` only fails to see this run.
            let _ = std::thread::Builder::new().spawn_scoped(scope, move || {
                let mut pause = FIRST_BEAT;
                while ended.recv_timeout(pause) == Err(mpsc::RecvTimeoutError::Timeout) {
                    let _ = heartbeat.beat();
                    pause = INTERVAL.min(3 * pause);
                }
            });
            work(heartbeat)
        });
        let _ = std::fs::remove_file(&heartbeat.path);
        result
    }

    /// Writes in place and does not wait for the disk, since a lost beat harms nothing.
    fn beat(&self) -> std::io::Result<()> {
        let tasks = self.tasks.lock().expect("no holder panics").clone();
        let beat = Beat { version: 1, host: host(), process: std::process::id(), tasks };
        let json = serde_json::to_vec(&beat)?;
        std::fs::write(&self.path, &json).or_else(|_| {
            self.path.parent().map_or(Ok(()), std::fs::create_dir_all)?;
            std::fs::write(&self.path, &json)
        })
    }

    /// Lists a task as running while `work` runs.
    pub fn mark<T>(&self, key: &Key, work: impl FnOnce() -> T) -> T {
        self.tasks.lock().expect("no holder panics").insert(*key);
        let result = work();
        self.tasks.lock().expect("no holder panics").remove(key);
        result
    }
}

/// The tasks that live processes say they are running.
pub(crate) fn running(out: &Path) -> BTreeSet<Key> {
    let read = |path: PathBuf| {
        let is_fresh = path.metadata().ok()?.modified().ok()?.elapsed().unwrap_or_default() < STALE;
        let beat: Beat = serde_json::from_slice(&std::fs::read(path).ok()?).ok()?;
        let is_dead = beat.host == host()
            && Path::new("/proc/self").exists()
            && !Path::new(&format!("/proc/{}", beat.process)).exists();
        (is_fresh && !is_dead).then_some(beat.tasks)
    };
    crate::files::list(&super::folder(out).join("running"))
        .unwrap_or_default()
        .into_iter()
        .filter_map(read)
        .flatten()
        .collect()
}
