use std::path::{Path, PathBuf};

use crate::Error;
use crate::config::Config;
use crate::drawing::{check_style, hold_fonts};
use crate::holding::{self, Data};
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
    pub(crate) data: Data,
    /// The config that its figures and tables follow, if that is another than its own.
    pub(crate) drawn_by: Option<String>,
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
            data: Data::in_folder(data),
            drawn_by: None,
        };
        // A job needs no font, and its node may have none.
        check_style(
            &experiment.config,
            origin,
            Some(experiment.home()).filter(|_| !experiment.is_snapshot()),
        )?;
        Ok(experiment)
    }

    /// The folder that the config stands in.
    pub(crate) fn home(&self) -> &Path {
        self.path.parent().unwrap_or(Path::new(""))
    }

    /// Records that it is the one started in a folder, and puts its small inputs and its fonts there.
    pub(crate) fn start(&self, folder: &Path) -> Result<(), Error> {
        self.manifest.start(folder)?;
        let small = holding::small_inputs(
            &self.manifest,
            &self.data,
            self.config.copy_data.unwrap_or(true),
        );
        holding::stage(folder, &self.manifest, &self.data, &small)?;
        hold_fonts(&self.config, self.home(), folder)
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
        let mut inputs = manifest.remembered();
        Ok(Self {
            plan: config.plan(origin, &mut inputs)?,
            config,
            manifest,
            path: PathBuf::new(),
            data: Data::default(),
            drawn_by: None,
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
        self.manifest.stem()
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
}
