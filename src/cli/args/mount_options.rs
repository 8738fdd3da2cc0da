//! The `-o` list, as users and mount(8) write it.

use crate::fuse::{Admitted, KernelOptions};
use crate::options::Formats;
use crate::view::Selection;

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
        let mut items = lists.iter().flat_map(|list| list.split(',')).peekable();
        // With this, mount(8) passes on all that the kernel shows of the mount.
        if items.clone().any(|item| item == "remount") {
            return Err(
                "a bitmapfs mount cannot be remounted; unmount it and mount it again".into()
            );
        }
        let (mut options, mut flags) = (Self::default(), Vec::new());
        while let Some(item) = items.next() {
            let (name, value) =
                item.split_once('=').map_or((item, None), |(name, value)| (name, Some(value)));
            let flag = name.replace('_', "-");
            let argument =
                command.get_arguments().find(|argument| argument.get_long() == Some(&flag));
            let Some(argument) = argument else {
                options.set(item, name, value)?;
                continue;
            };
            match (value, argument.get_action().takes_values()) {
                (None, _) | (Some("1" | "true" | "yes" | "on"), false) => {
                    flags.push(format!("--{flag}"))
                }
                (Some("0" | "false" | "no" | "off"), false) => {}
                (Some(value), _) => {
                    // The commas in `views=png,bmp` have split that list too.
                    let more = std::iter::from_fn(|| items.next_if(|item| continues(&flag, item)));
                    flags.push(
                        more.fold(format!("--{flag}={value}"), |flag, more| flag + "," + more),
                    );
                }
            }
        }
        Ok((options, flags))
    }

    /// Takes an option that is not one of our flags.
    fn set(&mut self, item: &str, name: &str, value: Option<&str>) -> Result<(), String> {
        let id = |value: &str| {
            value.parse().map_err(|_| format!("invalid mount option {item:?}: expected a number"))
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

/// Whether `item` is a further member of the list that `flag` takes.
fn continues(flag: &str, item: &str) -> bool {
    match flag {
        "views" => item.parse::<Selection>().is_ok(),
        "formats" => item.parse::<Formats>().is_ok(),
        _ => false,
    }
}
