//! Real mounts that take root to set up: other users, servers, mount(8), and a private `/dev`.

mod access;
mod backups;
mod browser;
mod gallery;
mod recipes;
mod servers;
mod site;
mod storage;
mod system;
mod temporary;

/// Runs the command after it as an unprivileged user, who is in one group of the same number.
const AS_USER: &str = "setpriv --reuid 65534 --regid 65534 --clear-groups";
