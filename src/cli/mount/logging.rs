//! The daemon's log: standard error at first, and syslog once it has left the terminal.

use std::ffi::CString;
use std::sync::atomic::{AtomicBool, Ordering};

use log::{Level, Log, Metadata, Record};

static TO_SYSLOG: AtomicBool = AtomicBool::new(false);

struct Logger(env_logger::Logger);

/// Starts logging, as far as `RUST_LOG` asks. Panics are logged too.
pub(super) fn start() {
    // `fuser` warns of each request that is left to its defaults.
    let environment = env_logger::Env::default().default_filter_or("error,bitmapfs=info");
    let logger = env_logger::Builder::from_env(environment)
        .format_target(false)
        .build();
    log::set_max_level(logger.filter());
    let _ = log::set_boxed_logger(Box::new(Logger(logger)));
    std::panic::set_hook(Box::new(|panic| {
        log::error!("{}", panic.to_string().replace('\n', " "))
    }));
}

#[expect(
    unsafe_code,
    reason = "only the C library knows how this system's syslog is reached"
)]
pub(super) fn switch_to_syslog() {
    // SAFETY: `openlog` keeps the pointer, which is to a static string that ends in NUL.
    unsafe { libc::openlog(c"bitmapfs".as_ptr(), libc::LOG_PID, libc::LOG_DAEMON) };
    TO_SYSLOG.store(true, Ordering::Release);
}

#[expect(
    unsafe_code,
    reason = "only the C library knows how this system's syslog is reached"
)]
fn syslog(record: &Record) {
    let priority = match record.level() {
        Level::Error => libc::LOG_ERR,
        Level::Warn => libc::LOG_WARNING,
        Level::Info => libc::LOG_INFO,
        Level::Debug | Level::Trace => libc::LOG_DEBUG,
    };
    let line = CString::new(record.args().to_string().replace('\0', "\\0")).unwrap_or_default();
    // SAFETY: the format takes one string, and `line` ends in NUL and outlives the call.
    unsafe { libc::syslog(priority, c"%s".as_ptr(), line.as_ptr()) };
}

impl Log for Logger {
    fn enabled(&self, metadata: &Metadata) -> bool {
        self.0.enabled(metadata)
    }

    fn log(&self, record: &Record) {
        if !TO_SYSLOG.load(Ordering::Acquire) {
            self.0.log(record);
        } else if self.0.matches(record) {
            syslog(record);
        }
    }

    fn flush(&self) {}
}
