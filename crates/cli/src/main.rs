//! The `ratiolab` binary.

fn main() -> std::process::ExitCode {
    ratiolab::main(std::env::args_os()).into()
}
