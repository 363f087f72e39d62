//! The tests of index-core, in one binary so that faer is linked once.

mod arms;
mod batch;
mod cases;
mod gradients;
mod hard;
mod oracle;
mod properties;
mod restrictions;
mod sparse;
