//! A mount, from its making to its end.

use std::io;
use std::path::Path;

use fuser::{MountOption, SessionACL, SessionUnmounter};
use rustix::mount::MountFlags;

use super::adapter::Adapter;
use crate::fs::Filesystem;
use crate::source::Audience;
use crate::threads::CORES;

/// Whom the kernel lets into the mount.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(crate) enum Admitted {
    #[default]
    Owner,
    OwnerAndRoot,
    Everyone,
}

impl Admitted {
    pub fn audience(self) -> Audience {
        // To the kernel `allow_root` is `allow_other`, and it answers anyone from its caches.
        if self == Self::Owner {
            Audience::Owner
        } else {
            Audience::Others
        }
    }
}

/// What the kernel is told of a mount, which is always read-only, `nosuid` and `nodev`.
#[derive(Clone, Default)]
pub(crate) struct KernelOptions {
    pub admitted: Admitted,
    /// The name in the mount table, if not the source's path.
    pub fsname: Option<String>,
    pub noexec: bool,
    pub nosymfollow: bool,
}

pub(crate) struct Session(fuser::Session<Adapter>);

/// Ends a session from another thread.
pub(crate) struct Unmounter(SessionUnmounter);

impl Session {
    pub fn mount(
        fs: Filesystem,
        source: &Path,
        point: &Path,
        options: &KernelOptions,
    ) -> io::Result<Self> {
        // One more than can be busy at once is left to receive. More would only take turns, each
        // with cold caches.
        let receivers = (*CORES).clamp(2, 8) + 1;
        let mut config = fuser::Config::default();
        config.n_threads = Some(receivers);
        config.mount_options = mount_options(source, options);
        config.acl = match options.admitted {
            Admitted::Owner => SessionACL::Owner,
            Admitted::OwnerAndRoot => SessionACL::RootAndOwner,
            Admitted::Everyone => SessionACL::All,
        };
        let (adapter, shared) = Adapter::new(fs, receivers);
        let session = fuser::Session::new(adapter, point, &config)?;
        shared.notifier.get_or_init(|| session.notifier());
        if options.nosymfollow
            && let Err(error) = forbid_symlinks(point, options)
        {
            log::warn!("nosymfollow is not in effect, since only root can set it: {error}");
        }
        Ok(Self(session))
    }

    pub fn unmounter(&mut self) -> Unmounter {
        Unmounter(self.0.unmount_callable())
    }

    /// Answers requests until the mount is gone.
    pub fn run(self) -> io::Result<()> {
        self.0.run()
    }
}

impl Unmounter {
    /// The unmount is lazy. Programs that still have files open get errors once we have gone.
    pub fn unmount(&mut self) -> io::Result<()> {
        self.0.unmount()
    }
}

fn mount_options(source: &Path, options: &KernelOptions) -> Vec<MountOption> {
    let name = options
        .fsname
        .clone()
        .unwrap_or_else(|| source.to_string_lossy().into_owned());
    // `MountOption::Subtype` would reach the kernel only through fusermount3.
    let subtype = MountOption::CUSTOM("subtype=bitmapfs".into());
    let mut list = vec![MountOption::RO, MountOption::FSName(name), subtype];
    list.extend(options.noexec.then_some(MountOption::NoExec));
    // Alone, the owner gets just what the daemon can read. Others must be held to the modes.
    list.extend((options.admitted != Admitted::Owner).then_some(MountOption::DefaultPermissions));
    list
}

/// Neither `fuser` nor fusermount3 passes this flag on, so it is set afterwards.
fn forbid_symlinks(point: &Path, options: &KernelOptions) -> io::Result<()> {
    let mut flags = MountFlags::BIND | MountFlags::RDONLY | MountFlags::NOSUID | MountFlags::NODEV;
    flags.set(MountFlags::NOEXEC, options.noexec);
    Ok(rustix::mount::mount_remount(
        point,
        flags | MountFlags::NOSYMFOLLOW,
        "",
    )?)
}
