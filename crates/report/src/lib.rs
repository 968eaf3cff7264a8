//! Figures, tables and the HTML report, made from stored results alone: nothing here computes a
//! ratio.

mod certificate;
mod claims;
mod error;
mod escape;
mod figures;
mod files;
mod html;
mod latex;
mod presentation;
mod render;
mod results;
mod scalar;
mod selection;
mod spec;
mod style;
mod tables;
mod theorem;
mod worst;

pub use certificate::certificate_latex;
pub use claims::{ClaimOutcome, Verdict};
pub use error::Error;
pub use presentation::Rendered;
pub use ratiolab_ratio::{Status, ratio_text};
pub use tables::Table;
pub use theorem::guarantee_latex;
// For the runner and the command line, and outside the promise of compatibility.
#[doc(hidden)]
pub use {
    claims::claims_table,
    figures::{check_font, instance_svg},
    files::write_atomically,
    html::KEY,
    presentation::Presentation,
    render::render,
    results::{Results, Row, number_cell},
    scalar::Scalar,
    spec::{Claim, Figure},
    style::Style,
    worst::{WorstCase, finding_layout, matrix_table},
};
