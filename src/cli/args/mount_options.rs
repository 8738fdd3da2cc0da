//! The `-o` list, as users and mount(8) write it.

use crate::fuse::{Admitted, KernelOptions};
use crate::settings::{self, Item};

/// Options that mount(8) or systemd has acted on, or that change nothing on a mount that is always
/// read-only, `nosuid` and `nodev`.
#[rustfmt::skip]
const IGNORED: &[&str] = &[
    "", "_netdev", "async", "atime", "auto", "comment", "default_permissions", "defaults", "dev",
    "diratime", "dirsync", "group", "iversion", "lazytime", "loud", "mand", "noatime", "noauto",
    "nodev", "nodiratime", "nofail", "noiversion", "nolazytime", "nomand", "nonempty", "norelatime",
    "nostrictatime", "nosuid", "nouser", "owner", "relatime", "ro", "rw", "silent", "strictatime",
    "subtype", "suid", "sync", "user", "users",
];

/// What the list says beyond our own flags.
#[derive(Clone, Default)]
pub(in crate::cli) struct MountOptions {
    pub kernel: KernelOptions,
    pub auto_unmount: bool,
    pub uid: Option<u32>,
    pub gid: Option<u32>,
}

impl MountOptions {
    /// Also gives the flags of `command` that our own options in the lists stand for.
    pub fn parse(lists: &[String], command: &clap::Command) -> Result<(Self, Vec<String>), String> {
        let items: Vec<_> = settings::items(lists.iter().map(String::as_str)).collect();
        // With this, mount(8) passes on all that the kernel shows of the mount.
        if items.iter().any(|item| item.text == "remount") {
            return Err(
                "a bitmapfs mount cannot be remounted; unmount it and mount it again".into(),
            );
        }
        let mut options = Self::default();
        let mut flags = Vec::new();
        for Item { text, name, value } in items {
            let Some(argument) = command
                .get_arguments()
                .find(|argument| argument.get_long() == Some(&name))
            else {
                options.set(text, value.as_deref())?;
                continue;
            };
            let is_switch = !argument.get_action().takes_values();
            let is_on = if is_switch {
                settings::switch(value.as_deref())
            } else {
                None
            };
            match (is_on, value) {
                (Some(false), _) => {}
                (Some(true), _) | (_, None) => flags.push(format!("--{name}")),
                (None, Some(value)) => flags.push(format!("--{name}={value}")),
            }
        }
        Ok((options, flags))
    }

    /// Takes an option that is not one of our flags.
    fn set(&mut self, item: &str, value: Option<&str>) -> Result<(), String> {
        let name = item.split('=').next().unwrap_or(item);
        let id = |value: &str| {
            value
                .parse()
                .map_err(|_| format!("invalid mount option {item:?}: expected a number"))
        };
        match (name, value) {
            ("allow_other", None) => self.kernel.admitted = Admitted::Everyone,
            ("allow_root", None) => self.kernel.admitted = Admitted::OwnerAndRoot,
            ("auto_unmount", None) => self.auto_unmount = true,
            ("exec" | "noexec", None) => self.kernel.noexec = name == "noexec",
            ("symfollow" | "nosymfollow", None) => self.kernel.nosymfollow = name == "nosymfollow",
            ("uid", Some(value)) => self.uid = Some(id(value)?),
            ("gid", Some(value)) => self.gid = Some(id(value)?),
            ("fsname", Some(value)) => self.kernel.fsname = Some(value.to_owned()),
            _ if IGNORED.contains(&name) || name.starts_with("x-") || name.starts_with("X-") => {}
            _ => return Err(format!("unknown mount option {item:?}")),
        }
        Ok(())
    }
}
