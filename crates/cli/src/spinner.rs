//! A line of progress on a terminal, for work that takes over a second.

use std::io::IsTerminal;
use std::sync::Mutex;
use std::time::{Duration, Instant};

use indicatif::{ProgressBar, ProgressStyle};
use ratiolab_core::Stop;

const QUIET_START: Duration = Duration::from_secs(1);
const REDRAW: Duration = Duration::from_millis(100);

/// The line, and the stop whose progress it shows. There is none once the command has ended.
static LINE: Mutex<Option<(ProgressBar, Stop)>> = Mutex::new(None);

fn with_line<T>(action: impl FnOnce(&mut Option<(ProgressBar, Stop)>) -> T) -> T {
    action(&mut LINE.lock().unwrap_or_else(std::sync::PoisonError::into_inner))
}

/// Shows the time taken from a second on, if standard error is a terminal.
pub fn start() {
    if !std::io::stderr().is_terminal() {
        return;
    }
    let style =
        ProgressStyle::with_template("{spinner} {wide_msg}").expect("the template is valid");
    with_line(|line| *line = Some((ProgressBar::new_spinner().with_style(style), Stop::default())));
    let started = Instant::now();
    let redraw = move |line: &mut Option<(ProgressBar, Stop)>| {
        let (bar, stop) = line.as_ref()?;
        bar.set_message(format!("{}s  {}", started.elapsed().as_secs(), stop.progress()));
        bar.tick();
        Some(())
    };
    // Without the thread there is no line, and the work goes on all the same.
    let _ = std::thread::Builder::new().spawn(move || {
        std::thread::sleep(QUIET_START);
        while with_line(redraw).is_some() {
            std::thread::sleep(REDRAW);
        }
    });
}

/// Shows the progress of the work that `stop` governs.
pub fn follow(stop: &Stop) {
    with_line(|line| line.iter_mut().for_each(|(_, followed)| *followed = stop.clone()));
}

/// Takes the line away for good.
pub fn finish() {
    with_line(|line| line.take().into_iter().for_each(|(bar, _)| bar.finish_and_clear()));
}

/// Writes to the terminal with the line out of the way.
pub fn around(write: impl FnOnce()) {
    with_line(|line| match line {
        Some((bar, _)) if !bar.message().is_empty() => bar.suspend(write),
        _ => write(),
    });
}
