//! Standard output, standard error and signals.

use std::fmt::Display;
use std::io::{self, BufWriter, ErrorKind, Write};
use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use ratiolab_certificate::printable;
use ratiolab_core::Stop;
use serde::Serialize;
use signal_hook::consts::{SIGINT, SIGTERM};

use crate::{Failure, spinner};

/// The only control characters that reach a terminal, since messages quote what files hold.
const LAYOUT: &[char] = &['\n', '\t'];

/// The global options.
pub struct Console {
    pub json: bool,
    pub seed: Option<u64>,
    /// The words that start this command, or none if they are not known.
    pub program: Vec<std::ffi::OsString>,
}

impl Console {
    /// Prints `value` under `--json`, and otherwise the text.
    pub fn show<T: Display>(
        &self,
        value: &impl Serialize,
        text: impl FnOnce() -> T,
    ) -> Result<(), Failure> {
        print(|out| match self.json {
            true => serde_json::to_writer(&mut *out, value)
                .map_err(io::Error::from)
                .and_then(|()| writeln!(out)),
            false => writeln!(out, "{}", printable(text().to_string().trim_end(), LAYOUT)),
        })
    }
}

/// Writes to standard output. A reader that has gone, as `head` does, is no error.
pub fn print(fill: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<(), Failure> {
    /// Notes a closed pipe here, since a writer on top may disguise the error.
    struct Pipe<W>(W, bool);
    impl<W: Write> Write for Pipe<W> {
        fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
            self.0.write(bytes).inspect_err(|error| self.1 |= error.kind() == ErrorKind::BrokenPipe)
        }

        fn flush(&mut self) -> io::Result<()> {
            self.0.flush().inspect_err(|error| self.1 |= error.kind() == ErrorKind::BrokenPipe)
        }
    }
    spinner::finish();
    let mut out = BufWriter::new(Pipe(io::stdout().lock(), false));
    match fill(&mut out).and_then(|()| out.flush()) {
        Err(error) if !out.get_ref().1 => {
            Err(Failure::bad_input(format!("cannot write to standard output: {error}")))
        }
        _ => Ok(()),
    }
}

pub fn save(path: &Path, text: &str) -> Result<(), Failure> {
    Ok(ratiolab_report::write_atomically(path, |out| out.write_all(text.as_bytes()))?)
}

/// Writes a line to standard error, if anyone is listening.
pub fn note(message: impl Display) {
    let message = printable(&message.to_string(), LAYOUT);
    spinner::around(|| drop(writeln!(io::stderr(), "{message}")));
}

pub fn warn(warnings: &[String]) {
    warnings.iter().for_each(|warning| note(format_args!("warning: {warning}")));
}

/// A stop that Ctrl-C and SIGTERM fire. A second Ctrl-C ends the process at once. A second SIGTERM
/// does not, since Slurm and a batch script may each send one.
pub fn stop_on_signals() -> Stop {
    stop_on(Arc::default())
}

/// The same, and also on SIGUSR1, with which a scheduler warns that the time is nearly up. The
/// function tells whether it did.
pub fn stop_on_signals_or_warning() -> (Stop, impl Fn() -> bool) {
    let [stops, warned]: [Arc<AtomicBool>; 2] = Default::default();
    #[cfg(unix)]
    for flag in [&warned, &stops] {
        let _ = signal_hook::flag::register(signal_hook::consts::SIGUSR1, flag.clone());
    }
    (stop_on(stops), move || warned.load(std::sync::atomic::Ordering::Relaxed))
}

fn stop_on(flag: Arc<AtomicBool>) -> Stop {
    // Without handlers a signal ends the process, which loses work but gives no wrong result.
    let _ = signal_hook::flag::register_conditional_default(SIGINT, flag.clone());
    for signal in [SIGINT, SIGTERM] {
        let _ = signal_hook::flag::register(signal, flag.clone());
    }
    let stop = Stop::on_flag(flag);
    spinner::follow(&stop);
    stop
}
