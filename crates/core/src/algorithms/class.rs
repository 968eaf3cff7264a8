//! Algorithms named as `file.py:Name`. Only a host that has Python can run them.

use std::collections::BTreeMap;
use std::sync::{Arc, OnceLock};

use crate::{Error, Online};

/// A class, with all that it takes to make it.
#[derive(Debug, Clone, Copy)]
pub struct ClassSource<'a> {
    /// The file's name, for messages.
    pub file: &'a str,
    /// The file's text.
    pub text: &'a str,
    /// The class's name in it.
    pub name: &'a str,
    /// Values for its constructor, as decimals or fractions.
    pub constants: &'a BTreeMap<String, String>,
}

/// Makes an algorithm of a class.
pub type ClassLoader = fn(ClassSource) -> Result<Arc<dyn Online>, Error>;

static LOADER: OnceLock<ClassLoader> = OnceLock::new();

/// Lets this process run classes.
pub fn set_class_loader(loader: ClassLoader) {
    LOADER.get_or_init(|| loader);
}

/// The file and the class, if the text names them.
pub(super) fn split(text: &str) -> Option<(&str, &str)> {
    text.rsplit_once(':').filter(|(file, _)| file.ends_with(".py"))
}

pub(super) fn load(class: ClassSource) -> Result<Arc<dyn Online>, Error> {
    let loader = LOADER.get().ok_or_else(|| {
        Error::Invalid(format!(
            "`{}:{}` is a Python class, so run this through the Python package: python -m ratiolab …",
            class.file, class.name
        ))
    })?;
    loader(class)
}
