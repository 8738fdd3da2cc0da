//! The `-o` list, as users and mount(8) write it.

use clap::CommandFactory;
use fuser::{MountOption, SessionACL};

use crate::cli::args::Cli;
use crate::view::Selection;

/// Options that mount(8) or systemd has acted on, or that change nothing on a mount that is always
/// read-only, `nosuid` and `nodev`.
const IGNORED: &[&str] = &[
    "",
    "_netdev",
    "async",
    "atime",
    "auto",
    "comment",
    "default_permissions",
    "defaults",
    "dev",
    "diratime",
    "dirsync",
    "group",
    "lazytime",
    "noatime",
    "noauto",
    "nodev",
    "nodiratime",
    "nofail",
    "nolazytime",
    "nonempty",
    "norelatime",
    "nosuid",
    "nouser",
    "owner",
    "relatime",
    "ro",
    "rw",
    "strictatime",
    "subtype",
    "suid",
    "sync",
    "user",
    "users",
];

/// What the list says beyond our own flags.
#[derive(Clone, Default)]
pub(in crate::cli) struct MountOptions {
    pub access: SessionACL,
    pub auto_unmount: bool,
    pub uid: Option<u32>,
    pub gid: Option<u32>,
    fsname: Option<String>,
    noexec: bool,
}

impl MountOptions {
    /// Also gives the flags that our own options in the lists stand for.
    pub fn parse(lists: &[String]) -> Result<(Self, Vec<String>), String> {
        let command = Cli::command();
        let is_ours =
            |flag: &str| command.get_arguments().any(|argument| argument.get_long() == Some(flag));
        let (mut options, mut flags) = (Self::default(), Vec::<String>::new());
        let mut items = lists.iter().flat_map(|list| list.split(',')).peekable();
        while let Some(item) = items.next() {
            let (name, value) =
                item.split_once('=').map_or((item, None), |(name, value)| (name, Some(value)));
            let id = |value: &str| {
                value
                    .parse()
                    .map(Some)
                    .map_err(|_| format!("invalid mount option {item:?}: expected a number"))
            };
            match (name, value, name.replace('_', "-")) {
                ("allow_other", None, _) => options.access = SessionACL::All,
                ("allow_root", None, _) => options.access = SessionACL::RootAndOwner,
                ("auto_unmount", None, _) => options.auto_unmount = true,
                ("exec" | "noexec", None, _) => options.noexec = name == "noexec",
                ("uid", Some(value), _) => options.uid = id(value)?,
                ("gid", Some(value), _) => options.gid = id(value)?,
                ("fsname", Some(value), _) => options.fsname = Some(value.to_owned()),
                ("salvage", Some("1" | "true" | "yes" | "on"), _) => flags.push("--salvage".into()),
                ("salvage", Some("0" | "false" | "no" | "off"), _) => {}
                ("views", Some(first), _) => {
                    // The commas in `views=png,bmp` have split that list too.
                    let more = std::iter::from_fn(|| {
                        items.next_if(|item| item.parse::<Selection>().is_ok())
                    });
                    flags.push(
                        more.fold(format!("--views={first}"), |flag, view| flag + "," + view),
                    );
                }
                (_, Some(value), flag) if is_ours(&flag) => flags.push(format!("--{flag}={value}")),
                (_, None, flag) if is_ours(&flag) => flags.push(format!("--{flag}")),
                _ if IGNORED.contains(&name)
                    || name.starts_with("x-")
                    || name.starts_with("X-") => {}
                _ => return Err(format!("unknown mount option {item:?}")),
            }
        }
        Ok((options, flags))
    }

    /// Whether users other than the one who mounts have access.
    pub fn is_shared(&self) -> bool {
        // To the kernel `allow_root` is `allow_other`, and it answers anyone from its caches.
        self.access != SessionACL::Owner
    }

    /// The options for the kernel. `source` names the mount unless `fsname` does.
    pub fn for_kernel(&self, source: String) -> Vec<MountOption> {
        // `MountOption::Subtype` would reach the kernel only through fusermount3.
        let subtype = MountOption::CUSTOM("subtype=bitmapfs".into());
        let mut options = vec![
            MountOption::RO,
            MountOption::FSName(self.fsname.clone().unwrap_or(source)),
            subtype,
        ];
        options.extend(self.noexec.then_some(MountOption::NoExec));
        // Alone, the owner gets just what the daemon can read. Others must be held to the modes.
        options.extend(self.is_shared().then_some(MountOption::DefaultPermissions));
        options
    }
}
