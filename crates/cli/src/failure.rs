use std::fmt::Display;

const CHECK_FAILED: u8 = 1;
const BAD_INPUT: u8 = 2;
/// As a shell reports a process ended by Ctrl-C.
const INTERRUPTED: u8 = 130;

/// A reason to exit with something other than 0.
pub struct Failure {
    pub code: u8,
    pub message: String,
}

impl Failure {
    pub fn new(code: u8, message: impl Display) -> Self {
        Self { code, message: message.to_string() }
    }

    pub fn check_failed(message: impl Display) -> Self {
        Self::new(CHECK_FAILED, format!("error: {message}"))
    }

    pub fn bad_input(message: impl Display) -> Self {
        Self::new(BAD_INPUT, format!("error: {message}"))
    }

    pub fn interrupted(message: impl Display) -> Self {
        Self::new(INTERRUPTED, message)
    }
}

impl From<ratiolab_core::Error> for Failure {
    fn from(error: ratiolab_core::Error) -> Self {
        match error {
            ratiolab_core::Error::Interrupted => {
                Self::interrupted("interrupted before there was a result")
            }
            error => Self::bad_input(error),
        }
    }
}

impl From<ratiolab_runner::Error> for Failure {
    fn from(error: ratiolab_runner::Error) -> Self {
        match error {
            ratiolab_runner::Error::Core(error) => error.into(),
            ratiolab_runner::Error::Incomplete(_) | ratiolab_runner::Error::Slurm(_) => {
                Self::check_failed(error)
            }
            error => Self::bad_input(error),
        }
    }
}

impl From<ratiolab_instances::ReadError> for Failure {
    fn from(error: ratiolab_instances::ReadError) -> Self {
        Self::bad_input(error)
    }
}

impl From<ratiolab_report::Error> for Failure {
    fn from(error: ratiolab_report::Error) -> Self {
        Self::bad_input(error)
    }
}
