//! The arguments for mounting.

use std::path::PathBuf;
use std::time::Duration;

use clap::{Args, ValueHint};

use super::common::ConversionArgs;
use super::mount_options::MountOptions;
use super::values;
use crate::formats::ViewKind;
use crate::options::PngCompression;
use crate::view::Selection;

#[derive(Args)]
pub(in crate::cli) struct MountArgs {
    /// The directory to show
    #[arg(required = true, value_hint = ValueHint::DirPath)]
    pub source: Option<PathBuf>,
    /// Where to show it; created if missing
    #[arg(required = true, value_hint = ValueHint::DirPath)]
    pub mountpoint: Option<PathBuf>,
    /// Stay in the foreground and log to standard error
    #[arg(short, long)]
    pub foreground: bool,
    /// Fail if SOURCE is empty, or is on a disk in /etc/fstab that is not mounted
    #[arg(long)]
    pub require_source: bool,

    /// Mount options, separated by commas
    ///
    /// Any long option as NAME=VALUE; allow_other, allow_root, auto_unmount, uid=N, gid=N,
    /// fsname=NAME, noexec, nosymfollow; and those that only mount(8) and systemd act on, such as
    /// nofail and x-systemd.*.
    #[arg(short = 'o', value_name = "OPTIONS")]
    pub(super) option_lists: Vec<String>,
    #[arg(skip)]
    pub mount_options: MountOptions,
    /// The memory for decoded pixels, in bytes or with K, M or G
    #[arg(long, value_name = "SIZE", default_value = "256M", value_parser = values::size)]
    pub cache_size: usize,
    /// The views to show, separated by commas: default, any that --flat takes, and pbm for
    /// Starbase planes
    #[arg(long, value_name = "LIST", default_value = "default")]
    pub views: Selection,
    /// Show each bitmap as one file, NAME.VIEW, instead of a folder
    #[arg(long, value_name = "VIEW", value_parser = values::view_kind())]
    pub flat: Option<ViewKind>,
    /// Give each directory an index.html that shows its pictures
    #[arg(long)]
    pub gallery: bool,
    /// How soon a change in the source shows
    #[arg(long, value_name = "SECONDS", default_value = "1", value_parser = values::seconds)]
    pub ttl: Duration,
    /// How hard PNG views are deflated; fast and best encode a PNG at its first stat
    #[arg(long, value_name = "LEVEL", default_value = "none")]
    #[arg(value_parser = values::png_compression())]
    pub png_compression: PngCompression,
    #[command(flatten)]
    pub conversion: ConversionArgs,
}
