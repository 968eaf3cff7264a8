//! Advice that has been tried. A fault or a doubt only hints at options. The file is read with them,
//! and with whatever that reading hints at in turn, and only a reading beyond doubt is offered.

use std::collections::BTreeMap;
use std::io::Read;
use std::path::Path;

use ratiolab_core::request::Request;
use ratiolab_core::{Instance, Rational, rational_text};

use super::{Loaded, complete, parse_whole};
use crate::files::reading::account::{Account, Gravity};
use crate::text::error::{Fault, Hint, hint, quote};
use crate::text::stream::{MIB, open};
use crate::{ReadError, ReadOptions};

/// A larger stream is not kept for trials, and a larger file gets none for a mere possibility.
pub(super) const SMALL_FILE: u64 = 16 * MIB;
/// How many bytes the trials may read in all, and the fewest and most trials.
const TRIAL_BYTES: u64 = 256 * MIB;
const TRIALS: (u64, u64) = (6, 200);
const MAX_OFFERS: usize = 3;
const MAX_OPTIONS: usize = 6;
/// A scale that makes any likely number a probability. It stands for the file's largest number.
const ANY_SCALE: u64 = 1_000_000_000_000_000_000;

/// How a file can be read again.
pub(super) enum Original<'a> {
    File(&'a Path, u64),
    Bytes(&'a [u8]),
    Lost,
}

type Chosen = BTreeMap<&'static str, String>;

/// Why a reading will not do, and what to try next.
struct Setback {
    causes: Vec<String>,
    hints: Vec<Hint>,
}

impl Setback {
    fn new(mut fault: Option<Fault>, account: &Account, options: &ReadOptions) -> Self {
        let doubts = || account.doubts.iter().filter(|doubt| doubt.gravity > Gravity::Possible);
        let mut hints = Vec::from_iter(doubts().flat_map(|doubt| doubt.hints.clone()));
        hints.extend(fault.iter_mut().flat_map(|fault| std::mem::take(&mut fault.hints)));
        hints.extend(account.hints.clone());
        if fault.is_some() && options.p.is_none() && options.budgets.is_none() {
            hints.push(hint("scale", ANY_SCALE));
            hints.extend(options.scale.is_none().then(|| hint("p", 1)));
        }
        let causes = fault
            .map(Fault::into_cause)
            .into_iter()
            .chain(doubts().map(|doubt| doubt.text.clone()));
        Self { causes: causes.collect(), hints }
    }
}

pub(super) fn read(
    name: &str,
    reader: impl Read,
    original: Original,
    options: &ReadOptions,
) -> Result<Loaded, ReadError> {
    let size = match original {
        Original::File(_, size) => size,
        Original::Bytes(bytes) => bytes.len() as u64,
        Original::Lost => u64::MAX,
    };
    let (mut account, left) =
        (Account::default(), (TRIAL_BYTES / size.max(1)).clamp(TRIALS.0, TRIALS.1));
    let mut trials = Trials {
        name,
        original,
        options,
        left,
        goes_on: true,
        seen: Vec::new(),
        offers: Vec::new(),
    };
    let fault = match parse_whole(name, reader, options, &mut account) {
        Ok(reading) => {
            let mut loaded = complete(name, reading, options, false, &mut account)?;
            if options.state_layout()
                || account.doubts.iter().all(|doubt| doubt.gravity < Gravity::Plain)
            {
                for doubt in account.doubts {
                    let is_likely = doubt.gravity > Gravity::Possible;
                    let mut hints = doubt.hints;
                    hints.extend(account.hints.iter().filter(|_| is_likely).cloned());
                    hints.retain(|_| is_likely || size < SMALL_FILE);
                    trials.goes_on = is_likely;
                    let offers = trials
                        .offers(&Setback { causes: Vec::new(), hints }, Some(&loaded.instance));
                    loaded.notes.push(
                        offers.iter().fold(doubt.text, |text, offer| format!("{text}. {offer}")),
                    );
                }
                return Ok(loaded);
            }
            None
        }
        Err(fault) => Some(fault),
    };
    let line = fault.as_ref().and_then(Fault::line);
    let setback = Setback::new(fault, &account, options);
    let mut lines = vec![setback.causes.join("; ")];
    lines.extend(account.first_lines.iter().map(|line| format!("  {line}")));
    lines.extend(trials.offers(&setback, None));
    if matches!(trials.original, Original::Lost) {
        lines.push("Give it as a file, and options will be tried on it".into());
    }
    Err(ReadError { file: name.into(), line, cause: lines.join("\n") })
}

struct Trials<'a> {
    name: &'a str,
    original: Original<'a>,
    options: &'a ReadOptions,
    /// How many more times the file may be read.
    left: u64,
    /// Whether the hints of a trial that failed are followed too.
    goes_on: bool,
    seen: Vec<Chosen>,
    offers: Vec<(Chosen, Instance)>,
}

impl Trials<'_> {
    /// A sentence for each set of options that gives a sound reading, other than the `present` one.
    fn offers(&mut self, setback: &Setback, present: Option<&Instance>) -> Vec<String> {
        self.seen.clear();
        self.explore(&Chosen::new(), setback);
        let offers = self.offers.drain(..).filter(|(_, instance)| Some(instance) != present);
        let sentence = |(chosen, instance): (Chosen, Instance)| {
            // A trial leaves bids as they are, so they are no p yet.
            let has_bids = self.options.stated_objective().is_some()
                || chosen.get("columns").is_some_and(|roles| roles.contains("bid="));
            format!("With {}, it has {}", spelled(&chosen), outline(&instance, !has_bids))
        };
        offers.map(sentence).collect()
    }

    fn explore(&mut self, before: &Chosen, setback: &Setback) {
        for hint in &setback.hints {
            // Another sheet is another table.
            let mut chosen = if hint[0].0 == "sheet" { Chosen::new() } else { before.clone() };
            for (name, value) in hint {
                let more = |listed: &mut String| {
                    if *name == "leave-out" {
                        *listed += &format!(",{value}")
                    }
                };
                chosen.entry(name).and_modify(more).or_insert(value.clone());
            }
            if self.offers.len() == MAX_OFFERS
                || chosen.len() > MAX_OPTIONS
                || chosen == *before
                || self.seen.contains(&chosen)
            {
                continue;
            }
            self.seen.push(chosen.clone());
            match self.attempt(&chosen) {
                Ok(reading) => self.offer(chosen, reading),
                Err(next) if self.goes_on && next.causes != setback.causes => {
                    self.explore(&chosen, &next)
                }
                Err(_) => {}
            }
        }
    }

    /// Offers the options without those that make no difference.
    fn offer(&mut self, mut chosen: Chosen, mut reading: (Chosen, Instance)) {
        for name in Vec::from_iter(chosen.keys().copied()) {
            let mut fewer = chosen.clone();
            fewer.remove(name);
            if !fewer.is_empty()
                && let Ok(other) = self.attempt(&fewer)
                && outline(&other.1, false) == outline(&reading.1, false)
            {
                (chosen, reading) = (fewer, other);
            }
        }
        let is_same = |(known, instance): &(Chosen, Instance)| {
            *known == reading.0 || (*instance == reading.1 && !known.keys().eq(reading.0.keys()))
        };
        if !self.offers.iter().any(is_same) {
            self.offers.push(reading);
        }
    }

    /// A sound reading, and its options with the scale worked out.
    fn attempt(&mut self, chosen: &Chosen) -> Result<(Chosen, Instance), Setback> {
        let mut chosen = chosen.clone();
        if chosen.contains_key("scale") {
            let (instance, _) = self.read(&chosen)?;
            let largest =
                instance.typed(instance.probabilities().iter().copied().fold(0.0, f64::max));
            let largest = (largest.exact() * Rational::from(ANY_SCALE)).max(Rational::ONE);
            chosen.insert("scale", rational_text(&largest));
        }
        let (instance, setback) = self.read(&chosen)?;
        if setback.causes.is_empty() { Ok((chosen, instance)) } else { Err(setback) }
    }

    fn read(&mut self, chosen: &Chosen) -> Result<(Instance, Setback), Setback> {
        let hopeless = || Setback { causes: vec![String::new()], hints: Vec::new() };
        self.left = self.left.checked_sub(1).ok_or_else(hopeless)?;
        let (mut options, mut account) = (self.options.clone(), Account::default());
        for setting in ReadOptions::SETTINGS {
            chosen
                .get(setting.name)
                .map_or(Ok(()), |text| (setting.apply)(&mut options, text))
                .map_err(|_| hopeless())?;
        }
        let reader: Box<dyn Read> = match self.original {
            Original::File(path, _) => Box::new(open(path).map_err(|_| hopeless())?),
            Original::Bytes(bytes) => Box::new(bytes),
            Original::Lost => return Err(hopeless()),
        };
        let reading = parse_whole(self.name, reader, &options, &mut account)
            .map_err(|fault| Setback::new(Some(fault), &account, &options))?;
        let loaded =
            complete(self.name, reading, &options, true, &mut account).map_err(|_| hopeless())?;
        Ok((loaded.instance, Setback::new(None, &account, &options)))
    }
}

/// Options as they are typed into a shell.
fn spelled(chosen: &Chosen) -> String {
    let given = ReadOptions::SETTINGS
        .iter()
        .filter_map(|setting| Some((setting, chosen.get(setting.name)?)));
    let words = given.map(|(setting, value)| match (setting.name, setting.placeholder) {
        (name, "") => format!("--{name}"),
        (name, _)
            if value.chars().all(|c| c.is_alphanumeric() || "=,._".contains(c))
                && name != "delimiter" =>
        {
            format!("--{name} {value}")
        }
        (name, _) => format!(
            "--{name} '{}'",
            value.replace('\'', r"'\''").replace(char::is_control, "\u{fffd}")
        ),
    });
    Vec::from_iter(words).join(" ")
}

/// An instance's size, and its first edge by its labels.
fn outline(instance: &Instance, with_p: bool) -> String {
    let (arrivals, nodes, edges) =
        (instance.arrival_count(), instance.node_count(), instance.edge_count());
    let first = instance.arrivals().find_map(|arrival| {
        let (node, p) = instance.entries(arrival).next()?;
        let [from, to] =
            [instance.arrival_name(arrival), instance.node_name(node)].map(|name| quote(&name));
        let p = if with_p { format!(" with p = {}", instance.typed(p)) } else { String::new() };
        Some(format!(", the first from {from} to {to}{p}"))
    });
    format!(
        "{arrivals} arrival(s), {nodes} node(s) and {edges} edge(s){}",
        first.unwrap_or_default()
    )
}
