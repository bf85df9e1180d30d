//! How a laser and its driver differ from an ideal one that keeps to its message.

/// The default is the ideal laser.
#[derive(Clone, Debug)]
pub struct Quirks {
    /// The angle of the first beam, unless the beams are centred on the laser's axis.
    pub angle_min: Option<f64>,
    /// The beams by which `angle_max` lies beyond the last one.
    pub missing_beams: f64,
    /// The nearest that the laser measures, and the nearest that it declares.
    pub least_range: f64,
    pub range_min: f64,
    /// The farthest that it declares, unless that is its reach.
    pub range_max: Option<f64>,
    /// Whether it writes the same for a lost beam and for too close as for no return.
    pub has_one_code: bool,
    /// Whether a scan begins at its first return, and ends at its last.
    pub crops: bool,
    /// The share of beams that are lost at the end of the reach. It grows as the range squared.
    pub fading: f64,
    /// The number of beams in each scan that return from nothing, close by.
    pub false_points: u32,
    /// The seconds from the end of a sweep to its message.
    pub lateness: f64,
    /// Whether the stamp is one period before the message, unless the sweep's direction decides.
    pub stamps_start: Option<bool>,
}

impl Default for Quirks {
    fn default() -> Self {
        Self {
            angle_min: None,
            missing_beams: 0.0,
            least_range: 0.05,
            range_min: 0.05,
            range_max: None,
            has_one_code: false,
            crops: false,
            fading: 0.0,
            false_points: 0,
            lateness: 0.0,
            stamps_start: None,
        }
    }
}
