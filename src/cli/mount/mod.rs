//! Mounting, serving until a signal or an unmount, and stopping.

mod background;
mod options;
mod point;
pub(super) mod watchdog;

pub(super) use options::MountOptions;

use std::os::unix::fs::MetadataExt;
use std::path::Path;
use std::process::ExitCode;
use std::thread;

use anyhow::{Context, anyhow};
use fuser::Session;
use sd_notify::NotifyState;
use signal_hook::consts::{SIGHUP, SIGINT, SIGTERM};
use signal_hook::iterator::Signals;

use super::args::MountArgs;
use super::{logging, shown};
use crate::allocator;
use crate::fs::fuse::{Adapter, WORKERS};
use crate::fs::{Config, Filesystem};

pub(super) fn run(args: &MountArgs) -> anyhow::Result<ExitCode> {
    if !args.foreground && !background::is_daemon() {
        return background::start();
    }
    allocator::tune();
    logging::start();
    let (source, mount_point) = args
        .source
        .as_deref()
        .zip(args.mountpoint.as_deref())
        .context("expected SOURCE and MOUNTPOINT")?;
    // From here on a signal waits until there is a mount to undo.
    let signals =
        Signals::new([SIGINT, SIGTERM].into_iter().chain((!ignores_hangup()).then_some(SIGHUP)))?;
    // This comes first, since the source may be the mount point.
    if point::recover(mount_point)? {
        log::warn!("{}: removed a dead mount", shown(mount_point));
    }
    let mut fs = Filesystem::new(source, config(args)).map_err(|error| {
        anyhow!(
            "{}: cannot open the source: {error}; SOURCE must be a directory that you can read",
            shown(source)
        )
    })?;
    let source = source.canonicalize().with_context(|| shown(source))?;
    if args.mount_options.is_shared() {
        warn_of_closed_ancestor(&source);
    }
    point::check_device()?;
    let mount_point = point::prepare(mount_point)?;
    fs.exclude_mount(&mount_point).with_context(|| shown(&mount_point))?;
    let session = mount(args, fs, &source, &mount_point)?;
    serve(args, session, signals, &source, &mount_point)?;
    Ok(ExitCode::SUCCESS)
}

/// Whether we were started with SIGHUP ignored, as by `nohup`.
fn ignores_hangup() -> bool {
    let status = std::fs::read_to_string("/proc/self/status").unwrap_or_default();
    let mask = status
        .lines()
        .find_map(|line| u64::from_str_radix(line.strip_prefix("SigIgn:")?.trim(), 16).ok());
    mask.is_some_and(|mask| mask >> (SIGHUP - 1) & 1 == 1)
}

/// As with a bind mount, only the modes from the source down hold in the mount.
fn warn_of_closed_ancestor(source: &Path) {
    let is_closed =
        |directory: &&Path| directory.metadata().is_ok_and(|metadata| metadata.mode() & 0o001 == 0);
    if let Some(closed) = source.ancestors().skip(1).find(is_closed) {
        log::warn!(
            "{} keeps other users out of the source, but not out of the mount",
            shown(closed)
        );
    }
}

fn config(args: &MountArgs) -> Config {
    Config {
        options: args.conversion.options(args.png_compression),
        cache_size: args.cache_size,
        views: args.views,
        flat: args.flat,
        shared: args.mount_options.is_shared(),
        uid: args.mount_options.uid,
        gid: args.mount_options.gid,
    }
}

fn mount(
    args: &MountArgs,
    fs: Filesystem,
    source: &Path,
    mount_point: &Path,
) -> anyhow::Result<Session<Adapter>> {
    let mut config = fuser::Config::default();
    config.mount_options = args.mount_options.for_kernel(source.to_string_lossy().into_owned());
    config.acl = args.mount_options.access;
    config.n_threads = Some(WORKERS);
    // A daemon must not keep its working directory's filesystem busy.
    std::env::set_current_dir("/")?;
    let adapter = Adapter::new(fs, args.ttl);
    let notifier = adapter.notifier();
    let session = Session::new(adapter, mount_point, &config)
        .map_err(|error| point::explain(mount_point, &error))?;
    notifier.get_or_init(|| session.notifier());
    if args.mount_options.auto_unmount {
        watchdog::start(mount_point).context("cannot start the process for auto_unmount")?;
    }
    Ok(session)
}

fn serve(
    args: &MountArgs,
    mut session: Session<Adapter>,
    mut signals: Signals,
    source: &Path,
    mount_point: &Path,
) -> anyhow::Result<()> {
    let mut unmounter = session.unmount_callable();
    let own_device = point::device_at(mount_point);
    // Once our mount has been detached, another may take its place.
    let still_ours = || point::device_at(mount_point) == own_device;
    let wake = signals.handle();
    let workers = thread::spawn(move || {
        let outcome = session.run();
        wake.close();
        outcome
    });
    let announce = || {
        rustix::fs::statfs(mount_point)?;
        if !args.foreground {
            background::detach()?;
        }
        log::info!("mounted {} at {}", shown(source), shown(mount_point));
        notify(NotifyState::Ready);
        anyhow::Ok(())
    };
    let announced =
        announce().with_context(|| format!("{}: the mount does not answer", shown(mount_point)));
    let unmounted_by_others = announced.is_ok() && signals.forever().next().is_none();
    notify(NotifyState::Stopping);
    if unmounted_by_others {
        workers
            .join()
            .map_err(|_| anyhow!("a worker panicked"))?
            .context("cannot read requests from the kernel")?;
    } else if still_ours() {
        // The unmount is lazy. Programs that still have files open get errors once we have gone.
        unmounter.unmount().with_context(|| format!("cannot unmount {}", shown(mount_point)))?;
    }
    announced.inspect(|()| log::info!("unmounted {}", shown(mount_point)))
}

/// Tells systemd, if it started us.
fn notify(state: NotifyState) {
    if let Err(error) = sd_notify::notify(&[state]) {
        log::warn!("cannot notify the service manager: {error}");
    }
}
