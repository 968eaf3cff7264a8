//! What the `[slurm]` table means, and what it must not say.

use std::time::Duration;

use crate::config::SlurmConfig;

const DEFAULT_TIME: Duration = Duration::from_secs(3600);
/// Slurm reads a bare number as megabytes. One below this was surely meant as gigabytes.
const LEAST_MEGABYTES: u64 = 257;
/// The options that `submit` cannot pass on: the shortest form that sbatch takes, the whole name,
/// and the reason.
const REFUSED: [(&str, &str, &str); 4] = [
    ("-a", "", ARRAY),
    ("--ar", "--array", ARRAY),
    ("--wr", "--wrap", "ratiolab writes the script; put shell lines in `setup`"),
    ("--te", "--test-only", "use `submit --dry-run`"),
];
const ARRAY: &str = "ratiolab makes the arrays; set `jobs` for the number of shards, and `throttle` \
                     for how many may run at once";

impl SlurmConfig {
    /// The time limit. Slurm counts it in whole minutes.
    pub(super) fn minutes(&self) -> Result<u64, String> {
        let time = self.time.as_ref().map_or(Ok(DEFAULT_TIME), |time| time.length());
        Ok(time.map_err(|cause| format!("time: {cause}"))?.as_secs().div_ceil(60).max(1))
    }

    /// Refuses what Slurm would take in another sense than was meant, and returns any warning.
    pub(super) fn check(&self) -> Result<Option<String>, String> {
        if let Some(option) = self.options.iter().find(|option| !option.starts_with('-')) {
            return Err(format!(
                "options holds sbatch options such as \"--qos=long\", and `{option}` is not one"
            ));
        }
        for (option, _) in self.named_options() {
            let is_it = |&&(least, whole, _): &&(&str, &str, &str)| {
                option.starts_with(least) && (whole.is_empty() || whole.starts_with(option))
            };
            if let Some((.., reason)) = REFUSED.iter().find(is_it) {
                return Err(format!("options cannot hold `{option}`: {reason}"));
            }
        }
        if self.cpus == Some(0) || self.jobs == Some(0) || self.throttle == Some(0) {
            return Err("cpus, jobs and throttle are at least 1".into());
        }
        match self.memory.as_deref().and_then(|memory| memory.parse::<u64>().ok()) {
            // To Slurm, 0 is all of a node's memory.
            None | Some(0) => Ok(None),
            Some(bare @ ..LEAST_MEGABYTES) => Err(format!(
                "memory = {bare} has no unit, and Slurm would give {bare} MB; write \"{bare}G\" or \
                 \"{bare}M\""
            )),
            Some(bare) => {
                Ok(Some(format!("[slurm] memory = {bare} has no unit, so it is {bare} MB")))
            }
        }
    }

    /// The clusters that the options or the environment send jobs to.
    pub(super) fn clusters(&self) -> Option<String> {
        let variable = ["SBATCH_CLUSTERS", "SLURM_CLUSTERS"].map(|name| std::env::var(name).ok());
        let option = self.named_options().into_iter().rev().find_map(|(name, value)| match name {
            "--clusters" | "--cluster" | "-M" => value,
            _ => name.strip_prefix("-M"),
        });
        let option = option.map(|value| value.trim_matches(['"', '\'']).to_owned());
        option.or(variable.into_iter().flatten().next())
    }

    /// Each option's name, and its value or the next word. An entry may hold several.
    fn named_options(&self) -> Vec<(&str, Option<&str>)> {
        let mut named = Vec::new();
        for entry in &self.options {
            if let Some((name, value)) = as_one_option(entry) {
                named.push((name, Some(value)));
                continue;
            }
            let words: Vec<_> = entry.split_whitespace().collect();
            for (place, word) in words.iter().enumerate().filter(|(_, word)| word.starts_with('-'))
            {
                named.push(match word.split_once('=') {
                    Some((name, value)) => (name, Some(value)),
                    None => (word, words.get(place + 1).copied()),
                });
            }
        }
        named
    }
}

/// The name and the value of `--name=value`, where the value has yet to be quoted.
pub(super) fn as_one_option(entry: &str) -> Option<(&str, &str)> {
    let (name, value) = entry.split_once('=')?;
    (!name.contains(' ') && !value.starts_with(['"', '\''])).then_some((name, value))
}
