//! `[[prove]]`: guarantees for all sizes.

use ratiolab_certificate::Proof;
use ratiolab_core::request::Request;
use ratiolab_core::statistics::Estimate;
use ratiolab_core::{AlgorithmSpec, Model, Number, parse_rational};
use ratiolab_guarantee::{Guarantee, ProveRequest, prove};
use ratiolab_report::Status;
use serde::{Deserialize, Serialize};
use toml::Spanned;

use crate::Error;
use crate::inputs::Inputs;
use crate::job::Job;
use crate::key::{Key, task_key};
use crate::plan::{Block, Field, Planner, joined};
use crate::rows::{ANY_ALGORITHM, Case, Outputs};
use crate::store::{Outcome, Stored};
use crate::syntax::{Settings, Sweeps, request};
use crate::worker::Worker;

const PROOFS: &str = "proofs";

fn only_priced() -> Vec<Spanned<String>> {
    vec![Spanned::new(0..0, "priced".into())]
}

#[derive(Debug, Clone, Deserialize)]
#[serde(deny_unknown_fields, rename_all = "kebab-case")]
pub(super) struct ProveBlock {
    name: String,
    #[serde(default = "only_priced")]
    algorithms: Vec<Spanned<String>>,
    #[serde(default)]
    constants: Sweeps,
    #[serde(default)]
    parameters: Sweeps,
    #[serde(rename = "(settings)")]
    settings: Settings,
}

impl Block for ProveBlock {
    fn name(&self) -> &str {
        &self.name
    }

    fn plan(&self, planner: &mut Planner, inputs: &mut Inputs) -> Result<(), Error> {
        planner.plan.has_proofs = true;
        let common: ProveRequest = request(&self.settings, planner.origin)?;
        let fields = planner.fields(&self.algorithms, &self.constants, &self.parameters, inputs)?;
        let names = ProveRequest::names();
        if let Some(name) = self.constants.keys().find(|name| names.contains(&&**name.get_ref())) {
            return Err(planner
                .origin
                .fault(name.span(), "that is a parameter, and not a constant"));
        }
        planner.plan.parameters.extend(["p-max", "capacity"].map(String::from));
        for mut point in planner.points(&self.parameters, &names, fields.len())? {
            let mut request = common.clone();
            let set = point.iter().try_for_each(|(name, text)| request.set(name, text));
            set.map_err(|cause| planner.fault(cause))?;
            // A theorem's row says what it is about, swept or not.
            point.entry("p-max".into()).or_insert(request.largest_p().to_string());
            if let Some(p) = &request.p {
                planner.plan.parameters.insert("p".into());
                point.entry("p".into()).or_insert(p.to_string());
            }
            if let Some(s) = request.s {
                point.entry("s".into()).or_insert(s.to_string());
            }
            point.entry("capacity".into()).or_insert(request.capacity.to_string());
            for (constants, field) in &fields {
                for (spec, _) in field.iter() {
                    ratiolab_guarantee::screen(spec, &request)
                        .map_err(|error| planner.fault(error))?;
                }
                let job = ProveJob { algorithms: field.clone(), request: request.clone() };
                planner.add(joined(&point, constants), None, [job])?;
            }
        }
        Ok(())
    }
}

#[derive(Serialize)]
struct ProveJob {
    algorithms: Field,
    request: ProveRequest,
}

impl Job for ProveJob {
    fn key(&self) -> Key {
        task_key("Prove", self)
    }

    fn model(&self) -> Model {
        Model { objective: self.request.objective, ..Model::default() }
    }

    fn cells_ahead(&self, column: &str) -> Option<Vec<String>> {
        let names = self.algorithms.iter().map(|(spec, _)| spec.text()).chain([ANY_ALGORITHM]);
        match column {
            "kind" => Some(vec!["prove".into()]),
            "algorithm" => Some(names.map(String::from).collect()),
            "arrivals" | "nodes" | "order" => Some(vec![String::new()]),
            _ => None,
        }
    }

    fn compute(&self, _: &Key, worker: &Worker) -> Result<Outcome, Error> {
        let proofs: Vec<_> = worker.whole(|stop| {
            self.algorithms.iter().map(|(spec, _)| prove(spec, &self.request, stop)).collect()
        })?;
        // Records had reached version 2 when guarantees began at 1.
        let newest = proofs.iter().map(Guarantee::version).max().unwrap_or(1);
        Ok(Outcome::new(newest + 1, PROOFS, &proofs))
    }

    /// Up to revision 2, some formulas were proved to have only 0.
    fn is_suspect(&self, stored: &Stored) -> bool {
        let is_empty = |proof: &Guarantee| stored.revision < 3 && proof.lower() == "0";
        stored.outcome.get(PROOFS).is_none_or(|proofs: Vec<_>| proofs.iter().any(is_empty))
    }

    /// A row for each lower bound, and one for the upper bound that they share.
    fn add_rows(
        &self,
        case: &Case,
        _: &[&Outcome],
        outcome: &Outcome,
        outputs: &mut Outputs,
    ) -> Result<(), Error> {
        let proofs: Vec<Guarantee> = outcome.read(PROOFS)?;
        let names = proofs.iter().map(|proof| proof.algorithm().map_or("", AlgorithmSpec::text));
        let ids: Vec<_> = names.map(|name| outputs.id(case, Some(name))).collect();
        // A row of `best` keeps that name, and its id says which rule that is.
        let names = self.algorithms.iter().map(|(spec, _)| spec.text());
        let lower = (names.zip(&proofs).zip(&ids))
            .map(|((name, proof), id)| (name, proof.lower(), Status::ProvedLower, id, proof.s()));
        let upper = (ANY_ALGORITHM, proofs[0].upper(), Status::ProvedUpper, &ids[0], None);
        for (name, bound, status, id, s) in lower.chain([upper]) {
            let bound = parse_rational(bound)?;
            let fraction = bound.to_string();
            let cells = outputs
                .cells(case, self.model())
                .text("kind", "prove")
                .text("algorithm", name)
                .text("id", id)
                .show("s", s)
                .ratio(Estimate::point(bound.float()), Some(&fraction), status);
            outputs.results.push(cells.0);
        }
        outputs.proofs.extend(ids.into_iter().zip(proofs.into_iter().map(Proof::Guarantee)));
        Ok(())
    }
}
