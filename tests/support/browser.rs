//! Headless Chromium, driven through ChromeDriver. It can reach nothing but loopback.

use std::process::{Command, Stdio};

use serde_json::{Value, json};

use super::process::{Running, free_port, serve};

pub struct Browser {
    /// The address of the WebDriver session.
    session: String,
    _driver: Running,
    _profile: tempfile::TempDir,
}

impl Browser {
    pub fn start() -> Self {
        let port = free_port();
        let profile = tempfile::tempdir().unwrap();
        let driver = serve(
            Command::new("chromedriver")
                .arg(format!("--port={port}"))
                .stdout(Stdio::null()),
            port,
        );
        let flags = "--headless --disable-gpu --disable-quic --no-first-run --no-proxy-server \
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
        let started = request(
            "POST",
            &sessions,
            &json!({ "capabilities": { "alwaysMatch": wanted } }),
        );
        let session = format!("{sessions}/{}", started["sessionId"].as_str().unwrap());
        Self {
            session,
            _driver: driver,
            _profile: profile,
        }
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

fn request(method: &str, url: &str, body: &Value) -> Value {
    let output = curl(method, url)
        .args(["--data-raw", &body.to_string()])
        .output()
        .unwrap();
    assert!(
        output.status.success(),
        "{url}: {}",
        String::from_utf8_lossy(&output.stdout)
    );
    serde_json::from_slice::<Value>(&output.stdout).unwrap()["value"].take()
}
