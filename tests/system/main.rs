//! Tests that need more than cargo. They are all marked as ignored, and `scripts/test` runs each
//! group whose needs are met.

mod corpus;
mod mount;
mod packaging;
mod privileged;
#[path = "../support/mod.rs"]
mod support;
mod tools;
