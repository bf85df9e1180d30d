//! The keep-outs that the user gives: in parameters, on `keepout_filter_mask`, or by clicks in rviz.

use std::sync::Arc;

use anyhow::{Context, Result, ensure};
use r2r::geometry_msgs::msg::PointStamped;
use r2r::nav_msgs::msg::OccupancyGrid;

use super::config::Config;
use crate::laser::{Driver, Fences, KeepOuts};
use crate::plane::Point;
use crate::ros::endpoints::{Inbox, TriggerRequest, respond};
use crate::ros::geometry::{check_frame, floor_from};
use crate::ros::log::Log;
use crate::ros::node::Node;
use crate::ros::topics::{CLICKED_POINT, KEEPOUT_MASK, LATCHED, VOLATILE};
use crate::world::load_mask;

pub(super) struct KeepOutInputs {
    masks: Inbox<OccupancyGrid>,
    clicks: Inbox<PointStamped>,
    clear: Inbox<TriggerRequest>,
    /// The first end of a fence that is being clicked.
    pub(super) first_end: Option<Point>,
    frame_id: String,
    log: Log,
}

impl KeepOutInputs {
    /// Adds the parameters' keep-outs to any that `driver` has from its state file.
    pub(super) fn new(node: &mut Node, config: &Config, driver: &mut Driver) -> Result<Self> {
        let mut keep_outs = KeepOuts::clone(driver.keep_outs());
        if keep_outs != KeepOuts::default() {
            node.log
                .info("the keep-outs in the state file hold until ~/clear_keepouts");
        }
        if let Some(path) = &config.keepout {
            let mask = load_mask(path).context("parameter `keepout`")?;
            keep_outs = keep_outs.with_mask(&mask).context("parameter `keepout`")?;
        }
        driver.keep_out(keep_outs.with_fences(&config.fences));
        Ok(Self {
            masks: node.subscribe(KEEPOUT_MASK, LATCHED)?,
            clicks: node.subscribe(CLICKED_POINT, VOLATILE)?,
            clear: node.offer("~/clear_keepouts")?,
            first_end: None,
            frame_id: config.frame_id.clone(),
            log: node.log.clone(),
        })
    }

    /// Returns whether the keep-outs have changed.
    pub(super) fn receive(&mut self, driver: &mut Driver) -> bool {
        let before = Arc::clone(driver.keep_outs());
        for request in &mut self.clear {
            driver.keep_out(KeepOuts::default());
            self.first_end = None;
            respond(
                request,
                Ok("no mask and no fence is left".to_owned()),
                &self.log,
            );
        }
        if let Some(mask) = self.masks.by_ref().last() {
            self.report(KEEPOUT_MASK, self.take_mask(&mask, driver));
        }
        while let Some(click) = self.clicks.next() {
            let outcome = self.take_click(&click, driver);
            self.report(CLICKED_POINT, outcome);
        }
        !Arc::ptr_eq(&before, driver.keep_outs())
    }

    fn report(&self, topic: &str, outcome: Result<String>) {
        match outcome {
            Ok(news) => self.log.info(news),
            Err(why) => self.log.error(format_args!("ignoring {topic}: {why}")),
        }
    }

    fn take_mask(&self, message: &OccupancyGrid, driver: &mut Driver) -> Result<String> {
        check_frame(&message.header, &self.frame_id)?;
        let mask = floor_from(message).context("its size, origin or resolution is invalid")?;
        driver.keep_out(driver.keep_outs().with_mask(&mask)?);
        Ok(format!(
            "keeping out of a mask of {} by {} cells",
            mask.width(),
            mask.height()
        ))
    }

    fn take_click(&mut self, click: &PointStamped, driver: &mut Driver) -> Result<String> {
        check_frame(&click.header, &self.frame_id)?;
        let at = Point::new(click.point.x, click.point.y);
        ensure!(Fences::is_in_range(at), "it is too far from the start");
        let Some(first) = self.first_end.take() else {
            self.first_end = Some(at);
            return Ok(format!(
                "a fence begins at ({:.1}, {:.1}): click its other end",
                at.x, at.y
            ));
        };
        driver
            .keep_out(KeepOuts::clone(driver.keep_outs()).with_fences(&Fences(vec![[first, at]])));
        Ok(format!(
            "added the fence {:.2},{:.2},{:.2},{:.2}",
            first.x, first.y, at.x, at.y
        ))
    }
}
