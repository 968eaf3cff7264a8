use std::path::{Path, PathBuf};

use ratiolab_report::{Presentation, Rendered, Results, Style, WorstCase};
use toml::Spanned;

use crate::Error;
use crate::config::Config;
use crate::inputs::Inputs;
use crate::manifest::Manifest;
use crate::plan::Plan;
use crate::syntax::Origin;

/// A config, checked and split into tasks.
pub struct Experiment {
    pub(crate) config: Config,
    pub(crate) plan: Plan,
    pub(crate) manifest: Manifest,
    /// Where the config stands.
    pub(crate) path: PathBuf,
    /// The folder that the config's files are found in.
    pub(crate) data: PathBuf,
    /// What looks wrong in the config, though it can be run.
    pub(crate) warnings: Vec<String>,
}

impl Experiment {
    /// Reads a config. `data` replaces its folder of input files, and `seed` its seed.
    pub fn load(path: &Path, data: Option<&Path>, seed: Option<u64>) -> Result<Self, Error> {
        Self::from_text(&ratiolab_instances::read_text(path)?, path, data, seed)
    }

    /// The same, for a config's text that is taken to stand at `path`.
    #[doc(hidden)]
    pub fn from_text(
        text: &str,
        path: &Path,
        data: Option<&Path>,
        seed: Option<u64>,
    ) -> Result<Self, Error> {
        let origin = Origin { name: &path.display().to_string(), text };
        let mut config = Config::parse(origin)?;
        config.seed = seed.unwrap_or(config.seed);
        let beside =
            path.parent().unwrap_or(Path::new("")).join(config.data.as_deref().unwrap_or("."));
        let data = data.map_or(beside, Path::to_owned);
        let mut inputs = Inputs { folder: Some(&data), ..Inputs::default() };
        let plan = config.plan(origin, &mut inputs)?;
        let name = path.file_name().unwrap_or_default().to_string_lossy();
        let mut warnings = config.check_selections(origin, &plan)?;
        let misread = config.checkpoint.as_ref().and_then(|time| time.length().err());
        warnings.extend(misread.map(|cause| format!("`checkpoint` is ignored: {cause}")));
        let experiment = Self {
            warnings,
            path: path.to_owned(),
            manifest: Manifest::new(&name, text, config.seed, inputs, &plan),
            config,
            plan,
            data,
        };
        experiment.check_style(origin)?;
        Ok(experiment)
    }

    fn style(&self) -> Style {
        let style = self.config.style.clone().map(Spanned::into_inner).unwrap_or_default();
        style.in_folder(self.path.parent().unwrap_or(Path::new("")))
    }

    /// Refuses a style that no figure could be drawn in, before any work is done.
    pub(crate) fn check_style(&self, origin: Origin) -> Result<(), Error> {
        if let Some(style) = &self.config.style {
            style.get_ref().check().map_err(|cause| origin.fault(style.span(), cause))?;
        }
        // A job needs no font, and its node may have none.
        if self.is_snapshot() {
            return Ok(());
        }
        self.config.figure.iter().try_for_each(|figure| {
            let styled = figure.get_ref().styled(&self.style());
            ratiolab_report::check_font(&styled).map_err(|cause| origin.fault(figure.span(), cause))
        })
    }

    /// Whether the config is the copy that `submit` made for its jobs, in `store/slurm/DIGEST/`.
    pub(crate) fn is_snapshot(&self) -> bool {
        self.path.ancestors().nth(2).is_some_and(|home| home.ends_with("store/slurm"))
    }

    /// The experiment that a manifest describes. Its input files are not needed.
    pub(crate) fn from_manifest(manifest: Manifest) -> Result<Self, Error> {
        let origin = Origin { name: &manifest.config_name, text: &manifest.config };
        let mut config = Config::parse(origin)?;
        config.seed = manifest.seed;
        let mut inputs = Inputs {
            folder: None,
            digests: manifest.inputs.clone(),
            sources: manifest.sources.clone(),
            blueprints: manifest.blueprints.clone(),
            pools: manifest.pools.clone(),
        };
        Ok(Self {
            plan: config.plan(origin, &mut inputs)?,
            config,
            manifest,
            path: PathBuf::new(),
            data: PathBuf::new(),
            warnings: Vec::new(),
        })
    }

    /// The experiment that was last started in a folder.
    pub(crate) fn started_in(folder: &Path) -> Result<Self, Error> {
        let path = Manifest::started(folder);
        if !crate::files::exists(&path)? {
            return Err(Error::Invalid(format!(
                "no experiment has been run or submitted in {}: it has no store",
                folder.display()
            )));
        }
        Self::from_manifest(Manifest::read(&path)?)
    }

    /// The config's file name without its extension.
    pub fn name(&self) -> &str {
        self.manifest
            .config_name
            .rsplit_once('.')
            .map_or(&self.manifest.config_name, |(stem, _)| stem)
    }

    /// Where results go unless the user says: `results/` and the config's name.
    pub fn default_folder(&self) -> PathBuf {
        Path::new("results").join(self.name())
    }

    /// Whether any of its algorithms is a Python class.
    #[doc(hidden)]
    pub fn has_classes(&self) -> bool {
        !self.manifest.sources.is_empty()
    }

    /// How many tasks there are.
    pub fn task_count(&self) -> usize {
        self.plan.tasks.len()
    }

    /// Draws the figures, tables and report of this config for results computed as `source` says.
    pub(crate) fn render(
        &self,
        folder: &Path,
        source: &Manifest,
        results: &Results,
        worst: &[WorstCase],
    ) -> Result<Rendered, Error> {
        let claims: Vec<_> =
            self.config.claim.iter().map(|claim| claim.get_ref().clone()).collect();
        let figures: Vec<_> =
            self.config.figure.iter().map(|figure| figure.get_ref().clone()).collect();
        let data = if source.inputs.is_empty() { "" } else { " --data DIR" };
        let presentation = Presentation {
            title: self.config.title.as_deref().unwrap_or(self.name()),
            description: &self.config.description,
            claims: &claims,
            figures: &figures,
            blueprints: &source.blueprints,
            style: &self.style(),
            command: &format!(
                "ratiolab run {} --seed {}{data}",
                crate::shell::quote(&source.config_name),
                source.seed
            ),
            config: &source.config,
            version: &source.version,
        };
        Ok(ratiolab_report::render(folder, &presentation, results, worst)?)
    }
}
