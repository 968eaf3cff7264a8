//! Words as a shell would take them.

/// One word for the shell.
pub(crate) fn quote(text: &str) -> String {
    shlex::Quoter::new().allow_nul(true).quote(text).map_or_else(|_| text.to_owned(), Into::into)
}

/// The command with these arguments, as a shell would take it.
pub fn command_line(arguments: impl Iterator<Item = String>) -> String {
    arguments.fold("ratiolab".into(), |line, argument| format!("{line} {}", quote(&argument)))
}
