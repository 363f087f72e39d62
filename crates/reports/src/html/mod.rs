//! Results as HTML. The templates escape everything that is put in them.

mod fragment;
mod page;
mod warnings;

pub use page::plan_page;
