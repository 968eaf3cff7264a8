use clap::CommandFactory;

use crate::console::print;
use crate::{Cli, Failure};

/// Print a shell's completion script
#[derive(clap::Args)]
#[command(after_help = "Example:\n  ratiolab completions bash > ratiolab.bash")]
pub struct Completions {
    /// The shell
    shell: clap_complete::Shell,
}

impl Completions {
    pub fn run(&self) -> Result<(), Failure> {
        // clap_complete panics if a write fails, so it writes to memory.
        let mut script = Vec::new();
        clap_complete::generate(self.shell, &mut Cli::command(), "ratiolab", &mut script);
        print(|out| out.write_all(&script))
    }
}
