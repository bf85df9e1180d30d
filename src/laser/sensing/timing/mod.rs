//! When each beam of a scan was taken.
//!
//! A `LaserScan` says that its first beam is taken at its stamp, and the others in their order.
//! Most cheap lasers sweep the other way, and many stamp the end. So the message is not believed.
//! `pair` measures the timing on two scans, and the `estimator` combines such measurements.

mod estimator;
mod pair;

pub(super) use estimator::TimingEstimator;
