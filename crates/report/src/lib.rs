//! Figures, tables and the HTML report, made from stored results alone: nothing here computes a
//! ratio.

mod certificate;
mod claims;
mod digits;
mod error;
mod escape;
mod figures;
mod files;
mod html;
mod render;
mod results;
mod spec;
mod tables;
mod worst;

pub use certificate::certificate_latex;
pub use claims::{ClaimOutcome, Verdict, claims_table};
pub use digits::{Status, ratio_text};
pub use error::Error;
pub use files::write_atomically;
pub use html::KEY;
pub use render::{Presentation, Rendered, render};
pub use results::{Results, Row, number_cell};
pub use spec::{Claim, Figure, Scalar};
pub use tables::Table;
pub use worst::{WorstCase, matrix_table};
