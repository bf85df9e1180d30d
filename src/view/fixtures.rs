//! Maps for the tests of this module.
