//! Headless Chromium, driven over a pipe by the DevTools protocol.

use std::io::{BufRead, BufReader, Write};
use std::process::{Child, Stdio};
use std::sync::mpsc::{Receiver, channel};

use serde_json::{Value, json};

use crate::minizinc::Workspace;
use crate::support::{HANG, is_installed, piped};

const FLAGS: &str = "--headless --disable-gpu --disable-quic --no-first-run \
    --disable-background-networking --disable-component-update --disable-sync \
    --remote-debugging-pipe";

pub struct Browser {
    process: Child,
    messages: Receiver<Value>,
    /// The tab's, once there is one.
    session: Option<Value>,
    calls: u64,
    /// Since the page was opened.
    events: Vec<Value>,
    folder: Workspace,
}

impl Browser {
    /// `None` where Chromium is missing, except in CI, where that is a failure.
    pub fn start() -> Option<Self> {
        if !is_installed("chromium") {
            return None;
        }
        let folder = Workspace::new();
        // The protocol runs on descriptors 3 and 4, which `Command` cannot set.
        let mut command = piped("sh");
        command.args(["-c", r#"exec chromium "$@" 3<&0 4>&1 </dev/null >/dev/null"#, "sh"]);
        command.args(FLAGS.split(' ')).stderr(Stdio::null());
        command.arg(format!("--user-data-dir={}/profile", folder.0.path().display()));
        // Chromium does not start as root otherwise.
        command.args(rustix::process::geteuid().is_root().then_some("--no-sandbox"));
        let mut process = command.spawn().unwrap();

        let (sender, messages) = channel();
        let output = BufReader::new(process.stdout.take().unwrap()).split(0).map_while(Result::ok);
        let mut output = output.map_while(|message| serde_json::from_slice(&message).ok());
        std::thread::spawn(move || output.try_for_each(|message| sender.send(message)));
        let mut browser =
            Self { process, messages, session: None, calls: 0, events: Vec::new(), folder };
        let tab = browser.call("Target.createTarget", json!({"url": "about:blank"}));
        let tab = json!({"targetId": tab["targetId"], "flatten": true});
        browser.session = Some(browser.call("Target.attachToTarget", tab)["sessionId"].take());
        for domain in ["Page", "Runtime", "Log", "Network"] {
            browser.call(&format!("{domain}.enable"), json!({}));
        }
        browser.resize(1200);
        Some(browser)
    }

    pub fn call(&mut self, method: &str, parameters: Value) -> Value {
        self.calls += 1;
        let mut request = json!({"id": self.calls, "method": method, "params": parameters});
        if let Some(session) = &self.session {
            request["sessionId"] = session.clone();
        }
        self.process.stdin.as_mut().unwrap().write_all(format!("{request}\0").as_bytes()).unwrap();
        loop {
            let mut message = self.receive();
            if message["id"] == self.calls {
                assert!(message["error"].is_null(), "{request} gave {message}");
                return message["result"].take();
            }
            self.events.push(message);
        }
    }

    fn receive(&self) -> Value {
        self.messages.recv_timeout(HANG).expect("Chromium has to answer")
    }

    /// Loads `html` from a file, as a user would.
    pub fn open(&mut self, html: &str) {
        let path = self.folder.file(&format!("page-{}.html", self.calls), html);
        self.events.clear();
        self.call("Page.navigate", json!({"url": format!("file://{}", path.display())}));
        // The load event of an earlier page may still be on its way.
        let has_loaded = |events: &[Value]| {
            let mut since = events.iter().skip_while(|e| e["method"] != "Page.frameNavigated");
            since.any(|event| event["method"] == "Page.loadEventFired")
        };
        while !has_loaded(&self.events) {
            self.events.push(self.receive());
        }
    }

    pub fn resize(&mut self, width: u32) {
        let size = json!({"width": width, "height": 800, "deviceScaleFactor": 1, "mobile": false});
        self.call("Emulation.setDeviceMetricsOverride", size);
    }

    /// The value of a JavaScript `expression`, once the charts have been drawn.
    #[track_caller]
    pub fn evaluate(&mut self, expression: &str) -> Value {
        let frame = "await new Promise(requestAnimationFrame);";
        let expression = format!("(async () => {{ {frame} {frame} return {expression}; }})()");
        let request =
            json!({"expression": expression, "awaitPromise": true, "returnByValue": true});
        let mut answer = self.call("Runtime.evaluate", request);
        assert!(answer["exceptionDetails"].is_null(), "{expression} gave {answer}");
        answer["result"]["value"].take()
    }

    /// The text of each element that `selector` matches.
    pub fn texts(&mut self, selector: &str) -> Vec<String> {
        let all =
            format!("[...document.querySelectorAll({selector:?})].map(e => e.textContent.trim())");
        serde_json::from_value(self.evaluate(&all)).unwrap()
    }

    /// Presses `key` in the first element that `selector` matches.
    #[track_caller]
    pub fn press(&mut self, selector: &str, key: &str) {
        self.evaluate(&format!("document.querySelector({selector:?}).focus()"));
        let (code, text) = match key {
            "Enter" => (13, "\r"),
            "End" => (35, ""),
            "ArrowRight" => (39, ""),
            "ArrowDown" => (40, ""),
            _ => panic!("no code for {key}"),
        };
        for kind in ["keyDown", "keyUp"] {
            let event =
                json!({"type": kind, "key": key, "windowsVirtualKeyCode": code, "text": text});
            self.call("Input.dispatchKeyEvent", event);
        }
    }

    /// Types `text` over what the field `selector` holds.
    pub fn type_into(&mut self, selector: &str, text: &str) {
        let field = format!("document.querySelector({selector:?})");
        self.evaluate(&format!("[{field}.focus(), {field}.select()]"));
        self.call("Input.insertText", json!({"text": text}));
    }

    /// Everything that the page has logged, thrown or requested, apart from its own file.
    pub fn complaints(&mut self) -> Vec<Value> {
        self.evaluate("0");
        let is_complaint = |event: &&Value| match event["method"].as_str().unwrap() {
            "Runtime.exceptionThrown" | "Runtime.consoleAPICalled" | "Log.entryAdded" => true,
            "Network.requestWillBeSent" => {
                let (request, page) =
                    (&event["params"]["request"], &event["params"]["documentURL"]);
                request["url"] != *page && request["url"] != "data:,"
            }
            _ => false,
        };
        self.events.iter().filter(is_complaint).cloned().collect()
    }
}

impl Drop for Browser {
    fn drop(&mut self) {
        // Chromium ends, with all its processes, when the pipe closes.
        drop(self.process.stdin.take());
        while self.messages.recv_timeout(HANG).is_ok() {}
        let _ = self.process.kill();
        let _ = self.process.wait();
    }
}
