/// Why an experiment could not go on.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A config, folder or option is not acceptable.
    #[error("{0}")]
    Invalid(String),
    /// Tasks are missing, so there is no whole table.
    #[error("{0}")]
    Incomplete(String),
    /// A Slurm command failed.
    #[error("{0}")]
    Slurm(String),
    /// An instance file was refused.
    #[error(transparent)]
    Read(#[from] ratiolab_instances::ReadError),
    /// A computation failed or was interrupted.
    #[error(transparent)]
    Core(#[from] ratiolab_core::Error),
    /// A file could not be read or written, or a figure could not be drawn.
    #[error(transparent)]
    Report(#[from] ratiolab_report::Error),
}

impl Error {
    /// For `map_err`: a failure to `action` the file at `path`.
    pub(crate) fn io(
        action: &'static str,
        path: &std::path::Path,
    ) -> impl FnOnce(std::io::Error) -> Self {
        move |cause| ratiolab_report::Error::io(action, path)(cause).into()
    }
}
