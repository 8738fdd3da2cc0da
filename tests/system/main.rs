//! Tests that need more than cargo. They are all marked as ignored, and `scripts/test` runs each
//! group whose needs are met. Packaging is slow, and left to `.ci/run`.

mod corpus;
mod desktop;
mod mount;
mod packaging;
mod privileged;
#[path = "../support/mod.rs"]
mod support;
mod tools;
