//! The manifest, the config and the inputs of a folder that a command saves.

use std::path::Path;

use ratiolab_core::AlgorithmSpec;
use ratiolab_report::Rendered;

use crate::drawing::draw;
use crate::holding::{self, Data, held_name};
use crate::inputs::Inputs;
use crate::manifest::{MadeBy, Manifest};
use crate::plan::Plan;
use crate::rows::Outputs;
use crate::{Error, command_line};

/// The options that say only where the results go, and those whose value is an input file.
const OUTPUTS: [&str; 2] = ["--out", "--folder"];
const FILES: [&str; 5] = ["--start", "--capacities", "--weights", "--budgets", "--sequence"];

/// How a folder came to be made.
pub enum Invocation {
    /// By a command, with its words from its name on, and the file that it was about.
    Command(Vec<String>, Option<String>),
    /// By this function of the Python package.
    Python(&'static str),
}

impl Invocation {
    /// The words that repeat it within `made-from/`. The files that it names go into `inputs`.
    fn portable(&self, inputs: &mut Inputs) -> Result<Vec<String>, String> {
        let Self::Command(typed, subject) = self else { return Ok(Vec::new()) };
        let split = |word: &'_ String| match word.split_once('=').filter(|_| word.starts_with("--"))
        {
            Some((option, value)) => vec![option.to_owned(), value.to_owned()],
            None => vec![word.clone()],
        };
        let (mut words, mut option) = (Vec::new(), String::new());
        for word in typed.iter().flat_map(split) {
            let class = AlgorithmSpec::class_file(&word).filter(|_| option == "--alg");
            let is_file = FILES.contains(&&*option)
                || (!option.starts_with("--alg") && Some(&word) == subject.as_ref());
            if let Some(file) =
                class.or(is_file.then_some(&word)).filter(|file| Path::new(file).is_file())
            {
                inputs.file(file)?;
                words.push(word.replacen(file, &held_name(file), 1));
            } else if option == "--pool" {
                inputs.pool(&word).ok();
                words.push(held_name(&word));
            } else if ![&*option, &*word].iter().any(|word| OUTPUTS.contains(word))
                && word != "--json"
            {
                words.push(word.clone());
            }
            option = word;
        }
        Ok(words)
    }
}

/// What a folder's report says and shows.
pub(super) struct Page<'a> {
    pub title: &'a str,
    pub description: &'a str,
    /// Each as the keys of a `[[figure]]`.
    pub figures: Vec<String>,
    pub command: &'a Invocation,
}

impl Page<'_> {
    pub fn save(&self, folder: &Path, outputs: &Outputs) -> Result<Rendered, Error> {
        outputs.write(folder)?;
        let [title, description] = [self.title, self.description].map(toml::Value::from);
        let figures =
            String::from_iter(self.figures.iter().map(|keys| format!("\n[[figure]]\n{keys}\n")));
        let config = format!("title = {title}\ndescription = {description}\n{figures}");
        let data = Data::in_folder(".".into());
        let mut inputs = Inputs { folder: Some(&data.folder), ..Inputs::default() };
        let words = self.command.portable(&mut inputs).map_err(Error::Invalid)?;
        let command = match self.command {
            Invocation::Command(typed, _) => command_line(typed.iter().cloned()),
            Invocation::Python(name) => format!("ratiolab.{name}(…), in Python"),
        };
        let manifest = Manifest {
            made_by: Some(MadeBy {
                command,
                words,
                constants: outputs.results.constants().clone(),
            }),
            ..Manifest::new(
                "figures.toml",
                &config,
                0,
                inputs,
                &Plan { searches_blocks: true, ..Plan::default() },
            )
        };
        holding::unpack(folder, &manifest)?;
        for name in holding::small_inputs(&manifest, &data, true) {
            holding::copy(
                &data.path(name),
                &folder.join(holding::MADE_FROM).join(held_name(name)),
            )?;
        }
        manifest.write(&Manifest::finished(folder))?;
        draw(folder, &manifest, (None, Path::new("")), &outputs.numbers())
    }
}
