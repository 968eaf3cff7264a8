//! Figures, tables and the HTML report, made from stored results alone: nothing here computes a
//! ratio.

mod claims;
mod combine;
mod error;
mod escape;
mod figures;
mod files;
mod html;
mod pivot;
mod presentation;
mod render;
mod results;
mod scalar;
mod selection;
mod spec;
mod style;
mod tables;
mod worst;

pub use claims::{ClaimOutcome, Verdict};
pub use error::Error;
pub use presentation::Rendered;
pub use ratiolab_ratio::{Status, ratio_text};
pub use tables::Table;

// For the runner and the command line, and outside the promise of compatibility.
#[doc(hidden)]
pub use {
    claims::claims_table,
    figures::{check_font, instance_svg},
    files::write_atomically,
    html::KEY,
    pivot::Pivot,
    presentation::Presentation,
    render::render,
    results::{Results, Row, number_cell},
    scalar::Scalar,
    spec::{Claim, Figure},
    style::Style,
    worst::{WorstCase, blueprint_line, finding_layout, matrix_table},
};

/// A certificate's claim as a sentence, and its instances as matrices. It needs no LaTeX package.
pub fn certificate_latex(certificate: &ratiolab_adversary::Certificate) -> String {
    certificate.proof().latex()
}

/// A guarantee as a theorem. It needs no LaTeX package.
pub fn guarantee_latex(guarantee: &ratiolab_certificate::Guarantee) -> String {
    ratiolab_certificate::Proof::Guarantee(guarantee.clone()).latex()
}
