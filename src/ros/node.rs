//! Starting, spinning and stopping a node.

use std::mem;
use std::time::{Duration, Instant};

use anyhow::{Context, Result, anyhow};
use r2r::{QosProfile, ServiceRequest, WrappedServiceTypeSupport, WrappedTypesupport};

use super::arguments::Arguments;
use super::endpoints::{Headers, Inbox, Outbox};
use super::log::Log;
use super::parameters::{self, Override, Parameters};
use super::signals::Signals;
use super::{files, panics};

/// A signal cannot interrupt a spin, so this bounds how long one goes unnoticed.
const MAX_SPIN_TIME: Duration = Duration::from_millis(100);

/// An r2r node with checked parameters, which notices the signals that end it.
///
/// The caller's thread spins the node and handles messages itself, since a hop to another thread
/// would add much to each round trip. Signals and the parameter services run on a tokio thread.
pub(super) struct Node {
    pub(super) ros: r2r::Node,
    pub(super) log: Log,
    arguments: Arguments,
    /// The parameter overrides, until [`Node::configure`] takes them.
    overrides: Vec<Override>,
    pub(super) signals: Signals,
    started: Instant,
}

impl Node {
    pub(super) fn start(name: &str, arguments: Arguments) -> Result<Self> {
        let signals = Signals::watch().context("cannot handle signals")?;
        let overrides = Override::read_all(&arguments)?;
        let mut ros =
            r2r::Node::create(create_context()?, name, "").context("cannot create the node")?;
        Ok(Self {
            log: Log::new(&mut ros, &arguments)?,
            overrides,
            ros,
            arguments,
            signals,
            started: Instant::now(),
        })
    }

    /// Reads and checks the parameters, and offers them to `ros2 param`.
    pub(super) fn configure<C>(&mut self, read: fn(&mut Parameters) -> C) -> Result<C> {
        let (ros, arguments) = (&mut self.ros, &self.arguments);
        let mut parameters =
            Parameters::new(mem::take(&mut self.overrides), ros.fully_qualified_name()?);
        let config = read(&mut parameters);
        let use_sim_time = parameters.flag(
            "use_sim_time",
            false,
            "Stamp messages with the time on /clock.",
        );
        files::check(&parameters, arguments.parameter_files())?;
        let ours = super::all_parameters();
        for warning in parameters.near_misses(&ours) {
            self.log.warn(warning);
        }
        parameters::serve(
            ros,
            &self.signals.runtime,
            &self.log,
            parameters.finish(&ours)?,
        )?;
        if use_sim_time {
            ros.get_time_source().enable_sim_time(ros)?;
        }
        Ok(config)
    }

    /// Whether a signal has told the node to end.
    pub(super) fn is_stopping(&self) -> bool {
        self.signals.has_arrived()
    }

    /// Steady time since the start. Timeouts concern the network, so they ignore simulated time.
    pub(super) fn now(&self) -> Duration {
        self.started.elapsed()
    }

    /// Waits for a message, at most until `deadline`, and may return early. Empty every [`Inbox`]
    /// afterwards, since r2r drops the messages that do not fit into one.
    pub(super) fn spin_until(&mut self, deadline: Option<Duration>) {
        let left = deadline.map_or(MAX_SPIN_TIME, |at| at.saturating_sub(self.now()));
        self.ros.spin_once(left.min(MAX_SPIN_TIME));
    }

    /// The fully qualified name of `topic`, after remapping.
    pub(super) fn resolve(&self, topic: &str) -> Result<String> {
        let (namespace, name) = (self.ros.namespace()?, self.ros.name()?);
        Ok(self.arguments.resolve(topic, &namespace, &name))
    }

    pub(super) fn subscribe<T>(&mut self, topic: &str, qos: QosProfile) -> Result<Inbox<T>>
    where
        T: WrappedTypesupport + 'static,
    {
        let stream = self.ros.subscribe(topic, qos);
        Ok(Inbox::new(
            stream.with_context(|| format!("cannot subscribe to {topic}"))?,
        ))
    }

    pub(super) fn advertise<T>(&mut self, topic: &str, qos: QosProfile) -> Result<Outbox<T>>
    where
        T: WrappedTypesupport + 'static,
    {
        let publisher = self.ros.create_publisher(topic, qos);
        Ok(Outbox {
            publisher: publisher.with_context(|| format!("cannot publish on {topic}"))?,
            topic: self.resolve(topic)?,
            log: self.log.clone(),
        })
    }

    /// Creates a server for `service`.
    pub(super) fn offer<S>(&mut self, service: &str) -> Result<Inbox<ServiceRequest<S>>>
    where
        S: WrappedServiceTypeSupport + 'static,
    {
        let requests = self
            .ros
            .create_service(service, QosProfile::services_default());
        requests
            .map(Inbox::new)
            .with_context(|| format!("cannot offer {service}"))
    }

    pub(super) fn headers(&self, frame_id: &str) -> Headers {
        Headers {
            clock: self.ros.get_ros_clock(),
            frame_id: frame_id.to_owned(),
        }
    }
}

/// r2r panics on arguments that rcl refuses. This turns the panic into an error.
fn create_context() -> Result<r2r::Context> {
    let context = panics::catch(r2r::Context::create).map_err(|panic| {
        let cause = panic.to_string();
        // rcl appends the source locations that the error passed through, which help no user.
        anyhow!("{}", cause.split(", at ").next().unwrap_or(&cause).trim())
    });
    context
        .and_then(|context| Ok(context?))
        .context("cannot start ROS")
}
