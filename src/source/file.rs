//! Reading one version of one file, through a descriptor.
//!
//! The file may be moved, replaced, removed, linked or given another mode meanwhile. Each read is
//! followed by a check that it has not been written to, so bytes of another version reach neither
//! a reader nor a cache: the read fails with `ESTALE`.

use std::ffi::OsStr;
use std::fs::File;
use std::io::{self, Read};
use std::os::fd::{AsFd, OwnedFd};
use std::os::unix::fs::{FileExt, FileTypeExt};
use std::path::{Path, PathBuf};
use std::sync::OnceLock;
use std::thread::sleep;
use std::time::{Duration, Instant};

use parking_lot::Mutex;
use rustix::fs::{Advice, CWD, Mode, OFlags, SeekFrom};
use rustix::io::Errno;

use super::bytes::Source;
use super::read_log::ReadLog;
use super::stat::{Audience, Kind, Stat, StatSync, proc_path};

/// The longest tick of the clock that stamps files. Two writes within one may get the same stamp.
const TICK: Duration = Duration::from_millis(10);
/// No single write is expected to take longer than this.
const LONGEST_WRITE: Duration = Duration::from_secs(60);
/// By default the kernel breaks a lease by force after 45 seconds.
const LONGEST_LEASE_BREAK: Duration = Duration::from_secs(50);
/// A file of up to this many bytes is read once and kept, which spares a server further requests.
const SMALL_FILE: u64 = 16 << 10;

pub(crate) struct SourceFile {
    file: File,
    /// As it was when it was opened.
    stat: Stat,
    /// As it was at the last change that left its bytes alone; `None` once it has been written to.
    latest: Mutex<Option<StatSnapshot>>,
    log: ReadLog,
    /// All of a small file, once it has been read.
    content: OnceLock<Vec<u8>>,
}

#[derive(Clone)]
struct StatSnapshot {
    stat: Stat,
    /// Its path, as the kernel has it.
    path: Option<PathBuf>,
    /// Whether any bytes are known to have been read from this version.
    has_been_read: bool,
}

impl StatSnapshot {
    /// Whether the file has been moved, linked, unlinked or given other permissions since `before`.
    fn explains_ctime(&self, before: &Self) -> bool {
        let status =
            |Stat { version, links, .. }: Stat| (version.mode, version.uid, version.gid, links);
        status(self.stat) != status(before.stat)
            || (before.path.is_some() && self.path != before.path)
            // It may have lost its name just before it was first described.
            || (!before.has_been_read && self.has_lost_its_name())
    }

    fn has_lost_its_name(&self) -> bool {
        let path = self.path.as_deref().map(Path::as_os_str);
        path.is_some_and(|path| path.as_encoded_bytes().ends_with(b" (deleted)"))
    }
}

impl SourceFile {
    /// Opens what the user has named, through any symlinks.
    pub fn open(path: &Path) -> io::Result<Self> {
        let file = open_for_reading(CWD, path.as_os_str(), OFlags::empty())?;
        Self::new(file, Audience::Owner, StatSync::Usual)
    }

    /// Like [`SourceFile::open`], but a FIFO is read to its end. Describes the file unless it is one.
    pub fn open_or_spool(path: &Path) -> io::Result<(Self, Option<Stat>)> {
        if path.metadata()?.file_type().is_fifo() {
            return Ok((Self::spool(File::open(path)?)?, None));
        }
        let file = Self::open(path)?;
        let stat = file.stat;
        Ok((file, Some(stat)))
    }

    /// Readers need to seek, so a pipe goes through a nameless temporary file.
    pub fn spool(mut pipe: impl Read) -> io::Result<Self> {
        let mut file = tempfile::tempfile()?;
        io::copy(&mut pipe, &mut file)?;
        Self::new(file.into(), Audience::Owner, StatSync::Usual)
    }

    /// Opens `name` in `dir`, unless it is a symlink.
    pub(super) fn open_at(
        dir: impl AsFd,
        name: &OsStr,
        audience: Audience,
        sync_mode: StatSync,
    ) -> io::Result<Self> {
        match open_for_reading(dir, name, OFlags::NOFOLLOW) {
            Err(Errno::NOENT | Errno::LOOP | Errno::NXIO) => Err(Errno::STALE.into()),
            file => Self::new(file?, audience, sync_mode),
        }
    }

    fn new(file: OwnedFd, audience: Audience, sync_mode: StatSync) -> io::Result<Self> {
        let stat = Stat::seen_by(audience, &file, sync_mode)?;
        if stat.kind != Kind::File {
            return Err(io::Error::new(
                io::ErrorKind::InvalidInput,
                "not a regular file",
            ));
        }
        let latest = Mutex::new(Some(StatSnapshot {
            stat,
            path: None,
            has_been_read: false,
        }));
        Ok(Self {
            file: file.into(),
            stat,
            latest,
            log: ReadLog::new(),
            content: OnceLock::new(),
        })
    }

    /// The file as it was when it was opened.
    pub fn stat(&self) -> &Stat {
        &self.stat
    }

    /// Gets ready for reads that come after the file may have been moved.
    pub fn keep(mut self) -> Self {
        // A small file is read now, and then needs no more checks.
        if self.small_content().is_none_or(|content| content.is_err()) {
            self.note_path();
        }
        self
    }

    /// Like [`SourceFile::keep`], for a file that is likely to be moved at any moment. Once this has
    /// succeeded, only a write makes it stale.
    pub(super) fn keep_changing(mut self) -> io::Result<Self> {
        self.note_path();
        if self.len() > 0 {
            self.read_exact_at(0, &mut [0])?;
        }
        Ok(self)
    }

    /// Whether it has been found written to.
    pub fn is_stale(&self) -> bool {
        self.latest.lock().is_none()
    }

    fn note_path(&mut self) {
        let path = self.current_path();
        if let Some(latest) = self.latest.get_mut() {
            latest.path = path;
        }
    }

    /// Runs `probe`, whose reads are checked all together at its end. They are not if `is_blank`
    /// says that it has found nothing: no byte is kept then, and a change leaves another version.
    pub fn examine<T, E: From<io::Error>>(
        &self,
        probe: impl FnOnce(&dyn Source) -> Result<T, E>,
        is_blank: impl FnOnce(&T) -> bool,
    ) -> Result<T, E> {
        if let Some(content) = self.content.get() {
            return probe(content);
        }
        self.settle();
        let mut small = (self.len() <= SMALL_FILE).then(|| vec![0; self.len() as usize]);
        let found = match &mut small {
            Some(content) => self
                .file
                .read_exact_at(content, 0)
                .map_err(E::from)
                .and_then(|()| probe(content)),
            None => self.without_read_ahead(|| probe(&self.unchecked())),
        };
        if !found.as_ref().is_ok_and(is_blank) {
            self.check()?;
            if let (Ok(_), Some(content)) = (&found, small) {
                let _ = self.content.set(content);
            }
        }
        found
    }

    /// Runs `probe` while the kernel reads only what is asked for. Of most files that is the start.
    fn without_read_ahead<T>(&self, probe: impl FnOnce() -> T) -> T {
        // Advice that is not taken costs only time.
        let _ = rustix::fs::fadvise(&self.file, 0, None, Advice::Random);
        let found = probe();
        let _ = rustix::fs::fadvise(&self.file, 0, None, Advice::Normal);
        found
    }

    /// Whatever bytes the file has at each read.
    pub fn unchecked(&self) -> impl Source {
        Unchecked(self)
    }

    /// Fails if the file has been written to since it was opened.
    fn check(&self) -> io::Result<()> {
        // A rename or a chmod stamps the file a moment before or after it takes effect.
        for is_last_look in [false, true] {
            let Some(before) = self.latest.lock().clone() else {
                break;
            };
            if is_last_look {
                sleep(TICK);
            }
            let stat = match Stat::of(&self.file, StatSync::Forced) {
                // A server that goes by names has none left for it, so nobody can write to it.
                Err(Errno::NOENT | Errno::STALE) => return Ok(()),
                stat => stat?,
            };
            let old = before.stat.version;
            let new = stat.version;
            if (old.size, old.mtime) != (new.size, new.mtime) {
                break;
            }
            if old.ctime == new.ctime {
                self.latest
                    .lock()
                    .iter_mut()
                    .for_each(|latest| latest.has_been_read = true);
                return Ok(());
            }
            // `cp -p` puts the mtime back after writing, so a new ctime needs another explanation.
            // A chmod that changes nothing leaves none, and then only the bytes can tell.
            let now = StatSnapshot {
                stat,
                path: self.current_path(),
                has_been_read: true,
            };
            if now.explains_ctime(&before)
                || (is_last_look && before.has_been_read && self.log.still_holds(&self.file)?)
            {
                self.latest
                    .lock()
                    .iter_mut()
                    .for_each(|latest| latest.clone_from(&now));
                return Ok(());
            }
        }
        *self.latest.lock() = None;
        Err(Errno::STALE.into())
    }

    fn current_path(&self) -> Option<PathBuf> {
        std::fs::read_link(proc_path(&self.file)).ok()
    }

    /// Waits until a fresh file can no longer change without its times changing too.
    fn settle(&self) {
        let Ok(age) = self.stat.version.ctime.elapsed() else {
            return;
        };
        sleep(TICK.saturating_sub(age));
        if age < LONGEST_WRITE {
            // A write stamps the file first and then copies, holding the inode's lock. A read does
            // not wait for that lock on ext4 or tmpfs, but this seek does.
            let _ = rustix::fs::seek(&self.file, SeekFrom::Data(0));
        }
    }

    fn read_checked(&self, offset: u64, buf: &mut [u8]) -> io::Result<()> {
        self.settle();
        let outcome = self.unchecked().read_exact_at(offset, buf);
        self.check().and(outcome)
    }

    fn small_content(&self) -> Option<io::Result<&Vec<u8>>> {
        let read = || {
            let mut content = vec![0; self.len() as usize];
            self.read_checked(0, &mut content)?;
            Ok(self.content.get_or_init(|| content))
        };
        (self.len() <= SMALL_FILE).then(|| self.content.get().map_or_else(read, Ok))
    }
}

impl Source for SourceFile {
    fn len(&self) -> u64 {
        self.stat.version.size
    }

    fn in_memory(&self) -> Option<&[u8]> {
        self.content.get().map(Vec::as_slice)
    }

    fn read_exact_at(&self, offset: u64, buf: &mut [u8]) -> io::Result<()> {
        match self.small_content() {
            Some(content) => content?.read_exact_at(offset, buf),
            None => self.read_checked(offset, buf),
        }
    }
}

struct Unchecked<'a>(&'a SourceFile);

impl Source for Unchecked<'_> {
    fn len(&self) -> u64 {
        self.0.len()
    }

    fn read_exact_at(&self, offset: u64, buf: &mut [u8]) -> io::Result<()> {
        self.0.file.read_exact_at(buf, offset)?;
        self.0.log.note(offset, buf);
        Ok(())
    }
}

fn open_for_reading(dir: impl AsFd, name: &OsStr, flags: OFlags) -> Result<OwnedFd, Errno> {
    // `NONBLOCK` and `NOCTTY` are for a FIFO or a device that has taken a file's place.
    let mut flags = flags
        | OFlags::RDONLY
        | OFlags::NONBLOCK
        | OFlags::NOCTTY
        | OFlags::NOATIME
        | OFlags::CLOEXEC;
    let deadline = Instant::now() + LONGEST_LEASE_BREAK;
    loop {
        match rustix::fs::openat(&dir, name, flags, Mode::empty()) {
            // Only its owner may read a file without changing its access time.
            Err(Errno::PERM) if flags.contains(OFlags::NOATIME) => flags -= OFlags::NOATIME,
            // Somebody, such as Samba, holds a lease and has now been asked to give it up.
            Err(Errno::AGAIN | Errno::INTR) if Instant::now() < deadline => sleep(TICK),
            opened => return opened,
        }
    }
}
