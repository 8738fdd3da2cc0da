//! What the test programs share.

#![allow(dead_code, reason = "each test program uses only a part")]

pub mod browser;
pub mod exercise;
pub mod faulty;
pub mod files;
pub mod mount;
pub mod picture;
pub mod process;
pub mod specimens;
