//! Mounting, serving until a signal or an unmount, and stopping.

mod background;
mod first_look;
mod logging;
mod point;
pub(super) mod watchdog;

use std::io::{self, IsTerminal};
use std::path::Path;
use std::process::ExitCode;
use std::sync::Arc;
use std::thread;

use anyhow::{Context, anyhow, bail, ensure};
use rustix::process::{Resource, Rlimit};
use sd_notify::NotifyState;
use signal_hook::consts::{SIGHUP, SIGINT, SIGTERM};
use signal_hook::iterator::Signals;

use super::args::{MountArgs, hints, usage_error};
use super::report::{say, shown};
use super::signals::is_ignored;
use crate::allocator;
use crate::fs::{Config, Filesystem};
use crate::fuse::{Admitted, Session};
use crate::gallery;
use crate::settings::{Command, Settings};
use crate::source::{Tree, unmounted_in_fstab};
use crate::survey::FormatsOff;

pub(super) fn run(args: &MountArgs) -> anyhow::Result<ExitCode> {
    args.settings
        .check(Command::Mount)
        .unwrap_or_else(|message| usage_error(None, message));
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
    let signals = Signals::new(
        [SIGINT, SIGTERM]
            .into_iter()
            .chain((!is_ignored(SIGHUP)).then_some(SIGHUP)),
    )?;
    // This comes first, since the source may be the mount point.
    if point::recover(mount_point)? {
        log::warn!("{}: removed a dead mount", shown(mount_point));
    }
    let unusable = |error: io::Error| {
        let hint = hints::for_operands(&[source.as_os_str(), mount_point.as_os_str()]);
        let advice = hint.unwrap_or_else(|| "SOURCE must be a directory that you can read".into());
        anyhow!(
            "{}: cannot open the source: {error}; {advice}",
            shown(source)
        )
    };
    // No mount point is made for a source that is not there.
    Tree::fixed(source).map_err(unusable)?;
    if args.require_source {
        check_present(source).with_context(|| shown(source))?;
    }
    point::check_device()?;
    let mount_point = point::prepare(mount_point)?;
    let config = config(args);
    let tree = Tree::followed(source, &mount_point, config.audience).map_err(unusable)?;
    // This comes before the mount, which may cover the source.
    let advice = advice_on_formats(source, &args.settings);
    let title = Some(
        args.settings
            .title
            .clone()
            .unwrap_or_else(|| gallery::title_of(source)),
    );
    let fs = Filesystem::new(
        tree,
        config,
        Settings {
            title,
            ..*args.settings
        },
    )
    .map_err(unusable)?;
    let source = source.canonicalize().with_context(|| shown(source))?;
    // A daemon must not keep its working directory's filesystem busy.
    std::env::set_current_dir("/")?;
    let session = Session::mount(fs, &source, &mount_point, &args.mount_options.kernel)
        .map_err(|error| point::explain(&mount_point, &error))?;
    if args.mount_options.auto_unmount {
        watchdog::start(&mount_point).context("cannot start the process for auto_unmount")?;
    }
    if let Some(advice) = advice {
        say(advice);
    }
    serve(args, session, signals, &source, &mount_point)?;
    Ok(ExitCode::SUCCESS)
}

/// For someone at a terminal who has not chosen the formats, and may miss most of their pictures.
fn advice_on_formats(source: &Path, settings: &Settings) -> Option<String> {
    let mut options = settings.style.options;
    if !FormatsOff::are_wanted(&options) || !io::stderr().is_terminal() {
        return None;
    }
    if settings.gallery {
        options.formats = options.formats.with_web();
    }
    first_look::find_unread(source, options).advice("show at least")
}

/// Fails if the source may only be what its disk covers once that is mounted.
fn check_present(source: &Path) -> anyhow::Result<()> {
    if let Some(point) = unmounted_in_fstab(&source.canonicalize()?) {
        bail!(
            "the source is on {}, which is in /etc/fstab and is not mounted",
            shown(&point)
        );
    }
    let tree = Tree::fixed(source)?;
    let entries = tree.open_dir(&Arc::new(tree.root_dir()?.0))?.entries()?;
    ensure!(
        !entries.is_empty(),
        "the source is empty, so its disk may not be mounted (--require-source)"
    );
    Ok(())
}

fn config(args: &MountArgs) -> Config {
    Config {
        cache_size: args.cache_size,
        allows_path_options: args.path_options
            || args.mount_options.kernel.admitted != Admitted::Everyone,
        ttl: args.ttl,
        audience: args.mount_options.kernel.admitted.audience(),
        uid: args.mount_options.uid,
        gid: args.mount_options.gid,
        descriptors: descriptors_for_open_files(),
    }
}

/// Raises the limit on descriptors as far as it goes, and keeps half of it for requests under way.
fn descriptors_for_open_files() -> usize {
    /// Each may keep a small file in memory.
    const MOST: u64 = 8192;
    let limit = rustix::process::getrlimit(Resource::Nofile);
    let raised = rustix::process::setrlimit(
        Resource::Nofile,
        Rlimit {
            current: limit.maximum,
            ..limit
        },
    );
    let current = if raised.is_ok() {
        limit.maximum
    } else {
        limit.current
    };
    current.map_or(MOST, |current| MOST.min(current / 2)) as usize
}

fn serve(
    args: &MountArgs,
    mut session: Session,
    mut signals: Signals,
    source: &Path,
    mount_point: &Path,
) -> anyhow::Result<()> {
    let mut unmounter = session.unmounter();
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
        unmounter
            .unmount()
            .with_context(|| format!("cannot unmount {}", shown(mount_point)))?;
    }
    announced?;
    log::info!("unmounted {}", shown(mount_point));
    Ok(())
}

/// Tells systemd, if it started us.
fn notify(state: NotifyState) {
    if let Err(error) = sd_notify::notify(&[state]) {
        log::warn!("cannot notify the service manager: {error}");
    }
}
