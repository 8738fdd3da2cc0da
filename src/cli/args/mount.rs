//! The arguments for mounting.

use std::path::PathBuf;
use std::time::Duration;

use clap::{Args, ValueHint};

use super::mount_options::MountOptions;
use super::settings::{MOUNT, SettingArgs};
use super::values;

const MOUNTING: &str = "Mounting";

#[derive(Args)]
pub(in crate::cli) struct MountArgs {
    /// The directory to show
    #[arg(required = true, value_hint = ValueHint::DirPath)]
    pub source: Option<PathBuf>,

    /// Where to show it; created if missing
    #[arg(required = true, value_hint = ValueHint::DirPath)]
    pub mountpoint: Option<PathBuf>,

    #[command(flatten)]
    pub settings: SettingArgs<MOUNT>,

    /// Stay in the foreground and log to standard error
    #[arg(short, long, help_heading = MOUNTING)]
    pub foreground: bool,

    /// Mount options, separated by commas
    ///
    /// Any long option works here as NAME or NAME=VALUE. So do allow_other, allow_root,
    /// auto_unmount, uid=N, gid=N, fsname=NAME, noexec and nosymfollow. Options for mount(8) and
    /// systemd, such as nofail, are accepted.
    #[arg(short = 'o', value_name = "OPTIONS", help_heading = MOUNTING)]
    pub(super) option_lists: Vec<String>,

    #[arg(skip)]
    pub mount_options: MountOptions,

    /// With allow_other, let everyone use options in paths, as in logo.png/@fit=64x64/logo.xbm
    #[arg(long, help_heading = MOUNTING)]
    pub path_options: bool,

    /// Fail if SOURCE is empty, or is on a disk in /etc/fstab that is not mounted
    #[arg(long, help_heading = MOUNTING)]
    pub require_source: bool,

    /// How much memory to use for decoded pixels, in bytes or with K, M or G
    #[arg(long, value_name = "SIZE", default_value = "256M", value_parser = values::size)]
    #[arg(help_heading = MOUNTING)]
    pub cache_size: usize,

    /// How long a change in SOURCE may take to show
    #[arg(long, value_name = "SECONDS", default_value = "1", value_parser = values::seconds)]
    #[arg(help_heading = MOUNTING)]
    pub ttl: Duration,
}
