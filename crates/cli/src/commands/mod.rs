//! One file per command.

mod algorithms;
mod assign;
mod completions;
mod convert;
mod eval;
mod explain;
mod game;
mod generate;
mod info;
mod init;
mod merge;
mod opt;
mod plot;
mod prove;
mod run;
mod search;
mod status;
mod submit;
mod tune;
mod verify;

use crate::{Console, Failure};

#[derive(clap::Subcommand)]
pub enum Command {
    Run(run::Run),
    Eval(eval::Eval),
    Assign(assign::Assign),
    Opt(opt::Opt),
    #[command(name = "gen")]
    Generate(generate::Generate),
    Search(search::Search),
    Explain(explain::Explain),
    Tune(tune::Tune),
    Prove(prove::Prove),
    Game(game::Game),
    Verify(verify::Verify),
    Algorithms(algorithms::Algorithms),
    Info(info::Info),
    Convert(convert::Convert),
    Plot(plot::Plot),
    Status(status::Status),
    Submit(submit::Submit),
    Merge(merge::Merge),
    Init(init::Init),
    Completions(completions::Completions),
}

impl Command {
    /// Whether it computes so little that it starts no threads.
    pub fn is_light(&self) -> bool {
        use Command::*;
        matches!(
            self,
            Assign(_)
                | Generate(_)
                | Algorithms(_)
                | Info(_)
                | Convert(_)
                | Status(_)
                | Submit(_)
                | Init(_)
                | Completions(_)
        )
    }

    pub fn run(&self, console: &Console) -> Result<(), Failure> {
        match self {
            Self::Run(command) => command.run(console),
            Self::Eval(command) => command.run(console),
            Self::Assign(command) => command.run(console),
            Self::Opt(command) => command.run(console),
            Self::Generate(command) => command.run(console),
            Self::Search(command) => command.run(console),
            Self::Explain(command) => command.run(console),
            Self::Tune(command) => command.run(console),
            Self::Prove(command) => command.run(console),
            Self::Game(command) => command.run(console),
            Self::Verify(command) => command.run(console),
            Self::Algorithms(command) => command.run(console),
            Self::Info(command) => command.run(console),
            Self::Convert(command) => command.run(console),
            Self::Plot(command) => command.run(console),
            Self::Status(command) => command.run(console),
            Self::Submit(command) => command.run(console),
            Self::Merge(command) => command.run(console),
            Self::Init(command) => command.run(console),
            Self::Completions(command) => command.run(),
        }
    }
}
