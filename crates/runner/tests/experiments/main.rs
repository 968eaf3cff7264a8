//! Configs, run and drawn through the libraries. The command line's own tests are in `cli`.

mod configs;
mod looks;
mod revisions;
mod tables;

use std::path::PathBuf;

use ratiolab_runner::{Error, Experiment, RunOptions, RunReport};

/// A folder with a config, `a.toml`, whose results go to `out`.
struct Desk(tempfile::TempDir);

impl Desk {
    fn with(config: &str) -> Self {
        let desk = Self(tempfile::tempdir().unwrap());
        desk.write("a.toml", config);
        desk
    }

    fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    fn write(&self, name: &str, bytes: impl AsRef<[u8]>) {
        std::fs::write(self.path(name), bytes).unwrap();
    }

    fn read(&self, name: &str) -> String {
        std::fs::read_to_string(self.path(name)).unwrap()
    }

    fn load(&self) -> Result<Experiment, Error> {
        Experiment::load(&self.path("a.toml"), None, None)
    }

    #[track_caller]
    fn run(&self) -> RunReport {
        let report = self
            .load()
            .unwrap()
            .run(&self.path("out"), &RunOptions::default(), &|_, _| {})
            .unwrap();
        assert!(report.failed.is_empty(), "{:?}", report.failed);
        report
    }

    /// The config must be refused as it is read, with all of `words`.
    #[track_caller]
    fn refuses(&self, words: &[&str]) {
        let message = self.load().err().expect("it is refused").to_string();
        assert!(words.iter().all(|word| message.contains(word)), "{message}");
    }
}
