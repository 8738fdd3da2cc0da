//! Real mounts, as any user who may open `/dev/fuse`.

mod cache;
pub mod clients;
mod compatibility;
mod daemon;
mod live;
mod options;
mod tree;
