//! Running programs, never without a time limit.

use std::os::unix::process::CommandExt;
use std::path::Path;
use std::process::{Child, Command, Output, Stdio};
use std::thread::sleep;
use std::time::{Duration, Instant};

use rustix::process::{Pid, Signal, kill_process, kill_process_group};

pub const BITMAPFS: &str = env!("CARGO_BIN_EXE_bitmapfs");

/// A bash script to run in `directory`. It finds the command under test as `bitmapfs`, and stops at
/// the first failure.
pub fn bash(directory: &Path, script: &str) -> Command {
    let path = format!(
        "{}:{}:/usr/sbin:/sbin",
        Path::new(BITMAPFS).parent().unwrap().display(),
        std::env::var("PATH").unwrap()
    );
    let mut command = Command::new("timeout");
    command.args([
        "--kill-after=5",
        "240",
        "bash",
        "-euo",
        "pipefail",
        "-c",
        script,
    ]);
    command
        .current_dir(directory)
        .env("PATH", path)
        .env("LC_ALL", "C")
        .env_remove("NOTIFY_SOCKET");
    command
}

pub fn try_sh(directory: &Path, script: &str) -> Output {
    bash(directory, script).output().unwrap()
}

/// The standard output of a script that must succeed.
#[track_caller]
pub fn sh_bytes(directory: &Path, script: &str) -> Vec<u8> {
    let output = try_sh(directory, script);
    let [out, err] = [&output.stdout, &output.stderr]
        .map(|bytes| String::from_utf8_lossy(&bytes[..bytes.len().min(4000)]));
    assert!(
        output.status.success(),
        "{script}\n{}\n{out}\n{err}",
        output.status
    );
    output.stdout
}

#[track_caller]
pub fn sh(directory: &Path, script: &str) -> String {
    String::from_utf8_lossy(&sh_bytes(directory, script)).into_owned()
}

/// The standard error of a script that must exit with `code`.
#[track_caller]
pub fn sh_fails(directory: &Path, code: i32, script: &str) -> String {
    let output = try_sh(directory, script);
    let message = String::from_utf8_lossy(&output.stderr).into_owned();
    assert_eq!(output.status.code(), Some(code), "{script}\n{message}");
    message
}

/// Waits for something that is bound to happen.
#[track_caller]
pub fn eventually(what: &str, mut done: impl FnMut() -> bool) {
    let deadline = Instant::now() + Duration::from_secs(30);
    while !done() {
        assert!(Instant::now() < deadline, "gave up waiting until {what}");
        sleep(Duration::from_millis(5));
    }
}

/// A process that is stopped when this is dropped.
pub struct Running(pub Child);

impl Running {
    pub fn signal(&self, signal: Signal) {
        kill_process(Pid::from_child(&self.0), signal).unwrap();
    }

    /// Waits for the process to end, and gives its exit code.
    pub fn exit_code(&mut self) -> Option<i32> {
        eventually("the process ends", || self.0.try_wait().unwrap().is_some());
        self.0.wait().unwrap().code()
    }
}

impl Drop for Running {
    fn drop(&mut self) {
        if let Ok(None) = self.0.try_wait() {
            self.signal(Signal::TERM);
            let deadline = Instant::now() + Duration::from_secs(10);
            while matches!(self.0.try_wait(), Ok(None)) && Instant::now() < deadline {
                sleep(Duration::from_millis(2));
            }
            let _ = self.0.kill();
            let _ = self.0.wait();
        }
    }
}

/// A process group that is killed when this is dropped.
pub struct Group(pub Child);

impl Group {
    pub fn succeeds(&mut self) -> bool {
        self.0.wait().unwrap().success()
    }
}

impl Drop for Group {
    fn drop(&mut self) {
        if let Ok(None) = self.0.try_wait() {
            let _ = kill_process_group(Pid::from_child(&self.0), Signal::KILL);
            let _ = self.0.wait();
        }
    }
}

/// A port on loopback that nothing listens on.
pub fn free_port() -> u16 {
    std::net::TcpListener::bind("127.0.0.1:0")
        .unwrap()
        .local_addr()
        .unwrap()
        .port()
}

/// Starts a server, and waits until it listens on `port` of loopback.
pub fn serve(command: &mut Command, port: u16) -> Running {
    // smbd signals its whole process group when it stops.
    let mut server = Running(
        command
            .process_group(0)
            .stdin(Stdio::null())
            .spawn()
            .unwrap(),
    );
    eventually("the server listens", || {
        assert!(
            server.0.try_wait().unwrap().is_none(),
            "{command:?} has ended"
        );
        std::net::TcpStream::connect(("127.0.0.1", port)).is_ok()
    });
    server
}
