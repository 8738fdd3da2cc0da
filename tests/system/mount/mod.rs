//! Real mounts, as any user who may open `/dev/fuse`.

mod cache;
pub mod clients;
mod compatibility;
mod conversions;
mod daemon;
mod destinations;
mod first_look;
mod flat_names;
mod gallery;
mod gallery_front;
mod gallery_search;
mod habits;
mod huge_directories;
mod live;
mod memory;
mod options;
mod path_options;
mod photographs;
mod pictures_only;
mod remote;
mod replaced;
mod slow;
mod source;
mod split;
mod tree;
mod waiting;
mod wrapped;
