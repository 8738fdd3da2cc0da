//! Headless Chromium, driven through ChromeDriver. It can reach nothing but loopback.

use std::fs::{self, File};
use std::os::unix::process::CommandExt;
use std::path::Path;
use std::process::{Command, Stdio};
use std::thread::sleep;
use std::time::{Duration, Instant};

use serde_json::{Value, json};

use super::process::Running;

pub struct Browser {
    /// The address of the WebDriver session.
    session: String,
    _driver: Running,
    _profile: tempfile::TempDir,
}

/// On a busy machine Chromium may not come up in time.
const ATTEMPTS: usize = 4;

impl Browser {
    pub fn start() -> Self {
        let mut failures = Vec::new();
        while failures.len() < ATTEMPTS {
            match Self::try_to_start() {
                Ok(browser) => return browser,
                Err(failure) => failures.push(failure),
            }
        }
        panic!("Chromium did not start:\n{}", failures.join("\n"));
    }

    fn try_to_start() -> Result<Self, String> {
        let profile = tempfile::tempdir().unwrap();
        let (driver, port) = start_driver(&profile.path().join("driver.log"))?;
        let flags = "--headless --disable-dev-shm-usage --disable-gpu --disable-quic --no-first-run --no-proxy-server \
            --disable-background-networking --disable-component-update --disable-sync \
            --allow-file-access-from-files";
        let mut arguments = Vec::from_iter(flags.split(' ').map(String::from));
        arguments.push("--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1".into());
        arguments.push(format!("--user-data-dir={}", profile.path().display()));
        // As root it does not start with its sandbox.
        arguments.extend(
            rustix::process::geteuid()
                .is_root()
                .then(|| "--no-sandbox".into()),
        );
        let wanted = json!({ "goog:chromeOptions": { "args": arguments }, "timeouts": { "script": 120_000 } });
        let sessions = format!("http://127.0.0.1:{port}/session");
        let started = try_request(
            "POST",
            &sessions,
            &json!({ "capabilities": { "alwaysMatch": wanted } }),
        )?;
        let session = format!("{sessions}/{}", started["sessionId"].as_str().unwrap());
        Ok(Self {
            session,
            _driver: driver,
            _profile: profile,
        })
    }

    pub fn visit(&self, url: &str) {
        request(
            "POST",
            &format!("{}/url", self.session),
            &json!({ "url": url }),
        );
    }

    pub fn resize(&self, width: u32, height: u32) {
        let metrics =
            json!({ "width": width, "height": height, "deviceScaleFactor": 1, "mobile": false });
        let command = json!({ "cmd": "Emulation.setDeviceMetricsOverride", "params": metrics });
        request(
            "POST",
            &format!("{}/goog/cdp/execute", self.session),
            &command,
        );
    }

    /// Runs the body of an async function in the page, and gives its result.
    pub fn evaluate(&self, body: &str) -> Value {
        let script =
            json!({ "script": format!("return (async () => {{ {body} }})()"), "args": [] });
        request("POST", &format!("{}/execute/sync", self.session), &script)
    }
}

impl Drop for Browser {
    fn drop(&mut self) {
        let _ = curl("DELETE", &self.session).output();
    }
}

/// Gives the port that the driver has chosen, once it says that it listens there.
fn start_driver(log: &Path) -> Result<(Running, u16), String> {
    let output = File::create(log).unwrap();
    let mut command = Command::new("chromedriver");
    command.arg("--port=0").stdin(Stdio::null());
    command.stdout(output.try_clone().unwrap()).stderr(output);
    let mut driver = Running(command.process_group(0).spawn().unwrap());
    let deadline = Instant::now() + Duration::from_secs(60);
    loop {
        let said = fs::read_to_string(log).unwrap();
        if let Some((_, rest)) = said.split_once("started successfully on port ")
            && let Some((port, _)) = rest.split_once('.')
        {
            return Ok((driver, port.parse().unwrap()));
        }
        if driver.0.try_wait().unwrap().is_some() || Instant::now() > deadline {
            return Err(format!("ChromeDriver does not listen: {said}"));
        }
        sleep(Duration::from_millis(10));
    }
}

fn curl(method: &str, url: &str) -> Command {
    let mut curl = Command::new("curl");
    curl.args([
        "--noproxy",
        "*",
        "-sS",
        "--fail-with-body",
        "--max-time",
        "150",
        "-X",
        method,
        url,
    ]);
    curl
}

#[track_caller]
fn request(method: &str, url: &str, body: &Value) -> Value {
    try_request(method, url, body).unwrap_or_else(|failure| panic!("{failure}"))
}

fn try_request(method: &str, url: &str, body: &Value) -> Result<Value, String> {
    let output = curl(method, url)
        .args(["--data-raw", &body.to_string()])
        .output()
        .unwrap();
    if !output.status.success() {
        let error = String::from_utf8_lossy(&output.stderr);
        let answer = String::from_utf8_lossy(&output.stdout);
        return Err(format!("{url}: {}: {error}{answer}", output.status));
    }
    Ok(serde_json::from_slice::<Value>(&output.stdout).unwrap()["value"].take())
}
