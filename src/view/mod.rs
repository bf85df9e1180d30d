//! Layout, markers and exported maps.
