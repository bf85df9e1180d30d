//! What the benchmarks over ROS 2 share.

use std::process::{self, Child, Command, Stdio};
use std::time::Duration;

use anyhow::Result;
use futures::{FutureExt, Stream, StreamExt};
use r2r::QosProfile;

pub const LATCHED: QosProfile = QosProfile::default().transient_local().keep_last(1);
pub const SPIN: Duration = Duration::from_millis(100);

pub fn take<T>(stream: &mut (impl Stream<Item = T> + Unpin)) -> Option<T> {
    stream.next().now_or_never().flatten()
}

pub fn namespace(name: &str) -> String {
    format!("/bench_{}_{name}", process::id())
}

/// A process that ends when this is dropped.
pub struct Helper(Child);

impl Helper {
    pub fn start(command: &mut Command, namespace: &str) -> Result<Self> {
        command.args(["--ros-args", "--log-level", "error", "-r"]);
        command
            .arg(format!("__ns:={namespace}"))
            .stdout(Stdio::null());
        Ok(Self(command.spawn()?))
    }
}

impl Drop for Helper {
    fn drop(&mut self) {
        // Both fail only if it has ended already.
        let _ = self.0.kill();
        let _ = self.0.wait();
    }
}
