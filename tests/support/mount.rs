//! A scratch directory with `src` and `mnt` in it, and real mounts there.

use std::ffi::OsStr;
use std::fs::{self, File, Permissions};
use std::os::unix::fs::PermissionsExt;
use std::os::unix::process::CommandExt;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::mpsc;
use std::time::Duration;

use rustix::mount::UnmountFlags;
use rustix::process::{Pid, Signal, kill_process};

use super::process::{self, BITMAPFS, Group, Running, eventually};
use super::specimens::samples_dir;

/// The samples that release 0.1.0 came with.
const FIRST_SAMPLES: &str = "arrow compass.xbm mandelbrot.rle planet.bit plasma.bmf report.fax \
    ripples.bit robot.1 spiral-x10 sunset.bmp tiles.bmp waves.bmf wheel-os2.bmp";

/// Whatever is still mounted in it is unmounted when it is dropped.
pub struct Scratch(tempfile::TempDir);

impl Scratch {
    pub fn new() -> Self {
        // Other users and servers' workers have to get through it.
        let directory = tempfile::Builder::new()
            .prefix("bitmapfs-test")
            .tempdir()
            .unwrap();
        fs::set_permissions(&directory, Permissions::from_mode(0o755)).unwrap();
        fs::create_dir(directory.path().join("src")).unwrap();
        Self(directory)
    }

    /// `src` holds thirteen bitmaps, all in default formats.
    pub fn with_samples() -> Self {
        let scratch = Self::new();
        for name in FIRST_SAMPLES.split(' ') {
            scratch.put(name, fs::read(samples_dir().join(name)).unwrap());
        }
        scratch
    }

    pub fn path(&self, within: impl AsRef<Path>) -> PathBuf {
        self.0.path().join(within)
    }

    /// Writes a file under `src`.
    pub fn put(&self, name: impl AsRef<Path>, content: impl AsRef<[u8]>) {
        let path = self.path("src").join(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, content).unwrap();
    }

    #[track_caller]
    pub fn read(&self, within: impl AsRef<Path>) -> Vec<u8> {
        fs::read(self.path(within)).unwrap()
    }

    #[track_caller]
    pub fn text(&self, within: impl AsRef<Path>) -> String {
        String::from_utf8(self.read(within)).unwrap()
    }

    /// The names in a directory, sorted and joined by blanks.
    #[track_caller]
    pub fn list(&self, within: impl AsRef<Path>) -> String {
        let entries = self.path(within).read_dir().unwrap();
        let mut names: Vec<_> = entries
            .map(|entry| entry.unwrap().file_name().to_string_lossy().into_owned())
            .collect();
        names.sort();
        names.join(" ")
    }

    #[track_caller]
    pub fn sh(&self, script: &str) -> String {
        process::sh(self.0.path(), script)
    }

    #[track_caller]
    pub fn sh_fails(&self, code: i32, script: &str) -> String {
        process::sh_fails(self.0.path(), code, script)
    }

    /// Mounts `src` at `mnt`.
    pub fn mount(&self, options: &str) -> Mount {
        self.mount_at("src", "mnt", options)
    }

    pub fn mount_at(&self, source: impl AsRef<OsStr>, point: &str, options: &str) -> Mount {
        let mut command = Command::new(BITMAPFS);
        command
            .arg("-f")
            .arg(source)
            .arg(point)
            .args(options.split_whitespace());
        self.start(command.env_remove("NOTIFY_SOCKET"), point)
    }

    /// Starts a daemon in the foreground, and waits until it says that it has mounted `point`.
    pub fn start(&self, command: &mut Command, point: &str) -> Mount {
        let log = tempfile::NamedTempFile::new().unwrap();
        let stderr = File::options().append(true).open(&log).unwrap();
        let daemon = Running(
            command
                .current_dir(&self.0)
                .env_remove("RUST_LOG")
                .stderr(stderr)
                .spawn()
                .unwrap(),
        );
        // Killing the daemon fails whatever hangs on its mount.
        let (alive, dropped) = mpsc::channel::<()>();
        let pid = Pid::from_child(&daemon.0);
        std::thread::spawn(move || {
            if dropped.recv_timeout(Duration::from_secs(300))
                == Err(mpsc::RecvTimeoutError::Timeout)
            {
                let _ = kill_process(pid, Signal::KILL);
            }
        });
        let mut mount = Mount {
            daemon,
            point: self.path(point),
            log,
            _alive: alive,
        };
        eventually("the mount answers", || {
            assert!(
                mount.daemon.0.try_wait().unwrap().is_none(),
                "{}",
                mount.log()
            );
            mount.log().contains("] mounted ")
        });
        mount
    }

    /// Starts another FUSE daemon in the foreground, and waits until it has mounted `point`.
    pub fn start_other(&self, command: &mut Command, point: &str) -> Running {
        fs::create_dir_all(self.path(point)).unwrap();
        let mut daemon = Running(command.current_dir(&self.0).spawn().unwrap());
        eventually("the other filesystem is mounted", || {
            assert!(
                daemon.0.try_wait().unwrap().is_none(),
                "{command:?} has ended"
            );
            self.mounts()
                .iter()
                .any(|line| line.contains(&format!("/{point} fuse")))
        });
        daemon
    }

    /// Starts a script that is not waited for. Its processes are killed when this is dropped.
    pub fn background(&self, script: &str) -> Group {
        Group(
            process::bash(self.0.path(), script)
                .process_group(0)
                .spawn()
                .unwrap(),
        )
    }

    /// The lines of `/proc/mounts` for what is mounted in here.
    pub fn mounts(&self) -> Vec<String> {
        let here = self.0.path().canonicalize().unwrap();
        let table =
            String::from_utf8_lossy(&fs::read("/proc/mounts").unwrap_or_default()).into_owned();
        table
            .lines()
            .filter(|line| {
                line.split(' ')
                    .nth(1)
                    .is_some_and(|point| Path::new(point).starts_with(&here))
            })
            .map(String::from)
            .collect()
    }
}

impl Drop for Scratch {
    fn drop(&mut self) {
        for line in self.mounts().iter().rev() {
            let point = line.split(' ').nth(1).unwrap();
            if rustix::mount::unmount(point, UnmountFlags::DETACH).is_err() {
                let _ = Command::new("fusermount3").args(["-uz", point]).output();
            }
        }
    }
}

pub struct Mount {
    pub daemon: Running,
    point: PathBuf,
    log: tempfile::NamedTempFile,
    _alive: mpsc::Sender<()>,
}

impl Mount {
    pub fn log(&self) -> String {
        fs::read_to_string(&self.log).unwrap()
    }

    /// A figure from the daemon's `/proc/PID/status`.
    pub fn status(&self, key: &str) -> u64 {
        self.figure("status", key)
    }

    /// The most memory that the daemon has held, in MiB.
    pub fn peak_memory(&self) -> u64 {
        self.status("VmHWM") >> 10
    }

    /// How many bytes the daemon has read, from any file and from the kernel.
    pub fn bytes_read(&self) -> u64 {
        self.figure("io", "rchar")
    }

    fn figure(&self, file: &str, key: &str) -> u64 {
        let lines = fs::read_to_string(format!("/proc/{}/{file}", self.daemon.0.id())).unwrap();
        let value = lines
            .lines()
            .find_map(|line| line.strip_prefix(key)?.strip_prefix(':'));
        value
            .unwrap()
            .split_whitespace()
            .next()
            .unwrap()
            .parse()
            .unwrap()
    }

    /// A figure from `.bitmapfs-stats`.
    pub fn stat(&self, key: &str) -> u64 {
        let stats = fs::read_to_string(self.point.join(".bitmapfs-stats")).unwrap();
        stats
            .lines()
            .find_map(|line| line.strip_prefix(key)?.strip_prefix(": ")?.parse().ok())
            .unwrap()
    }
}
