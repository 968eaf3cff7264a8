//! The `ratiolab` command: arguments and printing only. It is a library too so that the Python
//! package can offer the same command.

mod arguments;
mod commands;
mod console;
mod failure;
mod options;
mod spinner;

use std::ffi::OsString;

use clap::Parser;

use console::Console;
use failure::Failure;

/// A workbench for competitive ratios of online failure-aware assignment.
#[derive(Parser)]
#[command(name = "ratiolab", version, max_term_width = 100)]
#[command(after_help = "Example:\n  \
    ratiolab init\n  \
    ratiolab run paper.toml\n\n\
    Exit codes: 0 success, 1 a failed check, 2 bad input, 3 out of time, 130 interrupted.")]
struct Cli {
    #[command(subcommand)]
    command: commands::Command,
    /// Print one JSON object on standard output
    #[arg(long, global = true, help_heading = "Global options")]
    json: bool,
    /// The seed of all random choices [default: 0, or the config's]
    #[arg(long, global = true, value_name = "N", help_heading = "Global options")]
    seed: Option<u64>,
    /// How many threads to use [default: the CPUs granted by Slurm, or else all]
    #[arg(
        long,
        global = true,
        value_name = "N",
        value_parser = clap::value_parser!(u32).range(1..=4096),
        help_heading = "Global options",
    )]
    threads: Option<u32>,
}

/// Runs the command line `arguments`, the program's name first, and returns the exit code.
/// It sets up the process's threads and signals, so a process calls it once.
pub fn main(arguments: impl IntoIterator<Item = OsString>) -> u8 {
    main_as(std::env::current_exe().into_iter().map(OsString::from).collect(), arguments)
}

/// The same inside another executable. `program` has the words that would start the command again.
#[doc(hidden)]
pub fn main_as(program: Vec<OsString>, arguments: impl IntoIterator<Item = OsString>) -> u8 {
    let cli = match Cli::try_parse_from(arguments) {
        Ok(cli) => cli,
        Err(error) => {
            let _ = error.print();
            return error.exit_code() as u8;
        }
    };
    let console = Console { json: cli.json, seed: cli.seed, program };
    let pool = match cli.command.is_light() {
        true => rayon::ThreadPoolBuilder::new()
            .num_threads(1)
            .use_current_thread()
            .build()
            .map_err(Failure::bad_input),
        false => ratiolab_runner::thread_pool(cli.threads.map(|count| count as usize))
            .map_err(Failure::from),
    };
    spinner::start();
    let outcome = pool.and_then(|pool| pool.install(|| cli.command.run(&console)));
    spinner::finish();
    let Err(failure) = outcome else { return 0 };
    console::note(failure.message);
    failure.code
}
