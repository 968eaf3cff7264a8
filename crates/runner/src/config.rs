//! The TOML of an experiment.

use std::collections::BTreeSet;

use ratiolab_report::{Claim, Figure, Pivot, Results, Style};
use serde::Deserialize;
use serde::de::IgnoredAny;
use toml::Spanned;
use toml::de::DeTable;

use crate::Error;
use crate::inputs::Inputs;
use crate::plan::{Block, Plan, Planner};
use crate::syntax::{Origin, Time, scalar, settings, whole};
use crate::tasks::KINDS;

#[derive(Deserialize)]
#[serde(deny_unknown_fields, rename_all = "kebab-case")]
pub(crate) struct Config {
    /// The format version. There is one.
    pub version: Option<Spanned<u32>>,
    pub title: Option<String>,
    #[serde(default)]
    pub description: String,
    #[serde(default)]
    pub seed: u64,
    /// The folder that files are found in, from the config's own.
    pub data: Option<String>,
    /// The time between checkpoints.
    pub checkpoint: Option<Time>,
    /// Whether each search ends by trying the others' finds, as it does unless this says no.
    pub share_finds: Option<bool>,
    /// Whether the algorithms of each `[[eval]]` are timed, though no table shows their times.
    #[serde(default)]
    times: bool,
    /// Whether the results folder gets a copy of the small data files, as it does unless this says no.
    pub copy_data: Option<bool>,
    /// The blocks in the order of the file. Each kind reads its own, so serde only stands in for them.
    #[serde(skip)]
    blocks: Vec<Spanned<Box<dyn Block>>>,
    #[serde(rename = "(settings)")]
    _kinds: Option<IgnoredAny>,
    #[serde(default)]
    pub claim: Vec<Spanned<Claim>>,
    #[serde(default)]
    pub figure: Vec<Spanned<Figure>>,
    #[serde(default)]
    pub table: Vec<Spanned<Pivot>>,
    pub style: Option<Spanned<Style>>,
    #[serde(default)]
    pub slurm: SlurmConfig,
}

#[derive(Debug, Clone, Default, Deserialize)]
#[serde(deny_unknown_fields, rename_all = "kebab-case")]
pub(crate) struct SlurmConfig {
    pub partition: Option<String>,
    pub account: Option<String>,
    pub time: Option<Time>,
    #[serde(default, deserialize_with = "scalar")]
    pub memory: Option<String>,
    pub cpus: Option<u32>,
    /// The array elements that the tasks are shared among.
    #[serde(default, deserialize_with = "whole")]
    pub jobs: Option<u64>,
    /// The most of them that run at once.
    #[serde(default, deserialize_with = "whole")]
    pub throttle: Option<u64>,
    #[serde(default)]
    pub options: Vec<String>,
    #[serde(default)]
    pub setup: Vec<String>,
}

impl Config {
    pub fn parse(origin: Origin) -> Result<Self, Error> {
        let mut tree = DeTable::parse(origin.text).map_err(|error| origin.misread(&error, &[]))?;
        let lists = KINDS.each_ref().map(|kind| tree.get_mut().remove(kind.key));
        let config = Self::deserialize(toml::de::Deserializer::from(tree));
        let mut config =
            config.map_err(|error| origin.misread(&error, &KINDS.map(|kind| kind.key)))?;
        if let Some(version) = config.version.as_ref().filter(|version| *version.get_ref() != 1) {
            return Err(origin.fault(
                version.span(),
                "this config version is unknown to this release, which reads 1",
            ));
        }
        for (kind, list) in KINDS.iter().zip(lists) {
            let (Some(mut list), names) = (list, (kind.settings)()) else { continue };
            settings::gather(list.get_mut(), &names);
            config
                .blocks
                .extend((kind.read)(list.into()).map_err(|error| origin.misread(&error, &names))?);
        }
        config.blocks.sort_by_key(|block| block.span().start);
        Ok(config)
    }

    /// Its tasks. All that can be checked without computing is checked here.
    pub fn plan(&self, origin: Origin, inputs: &mut Inputs) -> Result<Plan, Error> {
        if self.blocks.is_empty() {
            let kinds = KINDS.map(|kind| format!("[[{}]]", kind.key));
            let (last, others) = kinds.split_last().expect("there are kinds");
            return Err(Error::Invalid(format!(
                "{}: there is no {} or {last} to run",
                origin.name,
                others.join(", ")
            )));
        }
        let (mut plan, mut names) = (Plan::default(), BTreeSet::from(["claims".to_owned()]));

        plan.is_timed = self.times || self.table.iter().any(|table| table.get_ref().shows_time());
        for block in &self.blocks {
            let (span, name) = (block.span(), block.get_ref().name());
            claim_file_name(name, &mut names).map_err(|cause| origin.fault(span.clone(), cause))?;
            for further in block.get_ref().further_blocks() {
                claim_file_name(&further, &mut names)
                    .map_err(|cause| origin.fault(span.clone(), cause))?;
                plan.block_names.push(further);
            }
            plan.blocks.push(name.into());
            plan.block_names.push(name.into());
            block
                .get_ref()
                .plan(&mut Planner { plan: &mut plan, origin, span, seed: self.seed }, inputs)?;
        }
        plan.finish();
        let blocks = plan.block_names.iter().map(String::as_str);
        self.check_looks(origin, &plan.empty_results(), &Vec::from_iter(blocks), inputs)?;
        Ok(plan)
    }

    pub fn has_blocks(&self) -> bool {
        !self.blocks.is_empty()
    }

    /// Checks the claims, tables and figures against the columns and the blocks that there are.
    pub fn check_looks(
        &self,
        origin: Origin,
        columns: &Results,
        blocks: &[&str],
        inputs: &mut Inputs,
    ) -> Result<(), Error> {
        let mut names = BTreeSet::from(["claims".to_owned()]);
        for table in &self.table {
            let checked = claim_file_name(&table.get_ref().name, &mut names)
                .and_then(|()| table.get_ref().check(columns, blocks));
            checked.map_err(|cause| origin.fault(table.span(), cause))?;
        }
        for claim in &self.claim {
            claim
                .get_ref()
                .check(columns, blocks)
                .map_err(|cause| origin.fault(claim.span(), cause))?;
        }
        names.clear();
        let figures: Vec<_> = self.figure.iter().map(|figure| figure.get_ref().clone()).collect();
        for figure in &self.figure {
            let file = figure.get_ref().file.as_deref();
            file.map(|name| inputs.blueprint(name))
                .transpose()
                .map_err(|cause| origin.fault(figure.span(), cause))?;
            let checked = claim_file_name(figure.get_ref().name(), &mut names)
                .and_then(|()| figure.get_ref().check(columns, blocks))
                .and_then(|()| figure.get_ref().panels(&figures).map(drop));
            checked.map_err(|cause| origin.fault(figure.span(), cause))?;
        }
        Ok(())
    }

    /// Refuses a claim or a table that selects by a value which no row will have. For a figure, which
    /// shows what it has, that is a warning, but one that its blocks cannot give is refused.
    pub fn check_selections(&self, origin: Origin, plan: &Plan) -> Result<Vec<String>, Error> {
        let ahead = |blocks: &[String], column: &str| plan.cells_ahead(blocks, column);
        for claim in &self.claim {
            claim
                .get_ref()
                .check_values(&ahead)
                .map_err(|cause| origin.fault(claim.span(), cause))?;
        }
        for table in &self.table {
            table
                .get_ref()
                .check_values(&ahead)
                .map_err(|cause| origin.fault(table.span(), cause))?;
        }
        for figure in &self.figure {
            figure
                .get_ref()
                .check_blocks(&ahead)
                .map_err(|cause| origin.fault(figure.span(), cause))?;
        }
        let warnings = self.figure.iter().filter_map(|figure| {
            let cause = figure.get_ref().check_values(&ahead).err()?;
            Some(origin.fault(figure.span(), cause).to_string())
        });
        Ok(warnings.collect())
    }
}

/// Names of blocks and figures become file names, which some systems compare without case.
fn claim_file_name(name: &str, taken: &mut BTreeSet<String>) -> Result<(), String> {
    if name.is_empty()
        || name.len() > 100
        || name.starts_with('.')
        || name.contains(|c: char| c.is_control() || "/\\".contains(c))
    {
        return Err(format!(
            "the name {name:?} will name files, so it needs 1 to 100 bytes, no slash and no \
             leading dot"
        ));
    }
    taken
        .insert(name.to_lowercase())
        .then_some(())
        .ok_or_else(|| format!("the name `{name}` is already in use"))
}
